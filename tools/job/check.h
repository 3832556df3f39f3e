// The command `check`.
#pragma once

#include "tools/job/findings.h"
#include "tools/job/job_log.h"

namespace ratebound {

// Ordinary model checking, with every constant set. It writes the job's vector_file, which must be no input.
[[nodiscard]] Findings check(const Job& job, const Problem& problem, const std::vector<InputFile>& inputs,
                             JobLog& log);

// The error for constants that are needed and have no value, or null.
[[nodiscard]] std::exception_ptr missing_values(const Problem& problem);

}  // namespace ratebound
