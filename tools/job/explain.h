// The command `explain`.
#pragma once

#include "tools/job/findings.h"
#include "tools/job/job_log.h"

namespace ratebound {

// One transient analysis step by step. If a rate has no value, the findings are only the files of the graph.
[[nodiscard]] Findings explain(const Job& job, const Problem& problem, JobLog& log);

}  // namespace ratebound
