// Carries out a job.
#pragma once

#include "tools/job/findings.h"
#include "tools/job/job_log.h"

namespace ratebound {

// Notices and progress go to the log, and the files to the job's `out` if it has one. That place is locked
// before the work starts. Throws InputError, LimitError or Cancelled.
[[nodiscard]] Findings carry_out(Job job, JobLog& log);

}  // namespace ratebound
