#include "tools/cli/command_line.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/cli/arguments.h"
#include "tools/job/commands.h"

namespace ratebound {
namespace {

std::string files_text(const Job& job, const std::vector<std::string>& written) {
  if (written.size() > 1) return fmt::format("Wrote {} to {}\n", fmt::join(written, ", "), job.out.string());
  if (!written.empty()) return fmt::format("Wrote {}\n", job.out.string());
  return job.command != JobKind::kExplain ? ""
                                          : "\n--out DIR also writes the chain as DOT, .tra, .sta and .lab, "
                                            "its distribution over time, and a "
                                            "figure of the Poisson weights.\n";
}

}  // namespace

int with_exit_status(Console& console, const std::function<int()>& work) {
  try {
    return work();
  } catch (const std::exception&) {
    const Failure failure = failure_of(std::current_exception());
    console.error(failure.message);
    return failure.is_bad_input ? kExitBadInput : kExitLimit;
  }
}

int run_job(const Job& job, Console& console) {
  console.set_quiet(job.quiet);
  return with_exit_status(console, [&] {
    const std::jthread heartbeat = console.start_heartbeat();
    const Findings findings = carry_out(job, console);
    console.result(job.json ? findings.json() : findings.text() + files_text(job, findings.written));
    if (findings.shortfall) std::rethrow_exception(findings.shortfall);
    return findings.study && findings.study->answers.verdict().value_or(Verdict::kMet) != Verdict::kMet
               ? kExitNotMet
               : kExitDone;
  });
}

int run_command_line(const std::vector<std::string>& arguments, Console& console) {
  return with_exit_status(console, [&] {
    const std::variant<Job, std::string> request = parse_arguments(arguments);
    if (const Job* job = std::get_if<Job>(&request)) return run_job(*job, console);
    console.result(std::get<std::string>(request));
    return kExitDone;
  });
}

}  // namespace ratebound
