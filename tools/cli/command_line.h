// The whole program as a function, for executables and tests.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/cli/console.h"
#include "tools/job/job.h"

namespace ratebound {

inline constexpr int kExitDone = 0;
inline constexpr int kExitLimit = 1;  // The accuracy or a resource limit was not met.
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitNotMet = 3;  // Or undecided.

// These report any error on the console, and return the exit status.
[[nodiscard]] int with_exit_status(Console& console, const std::function<int()>& work);
[[nodiscard]] int run_job(const Job& job, Console& console);

// Takes the arguments without the program's name.
[[nodiscard]] int run_command_line(const std::vector<std::string>& arguments, Console& console);

}  // namespace ratebound
