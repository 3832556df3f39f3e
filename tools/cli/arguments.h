// From a command line to a job.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "tools/job/job.h"

namespace ratebound {

// Takes the arguments without the program's name. Returns the job, or else the help or the version that they
// ask for. Reads no file. Throws InputError.
[[nodiscard]] std::variant<Job, std::string> parse_arguments(const std::vector<std::string>& arguments);

}  // namespace ratebound
