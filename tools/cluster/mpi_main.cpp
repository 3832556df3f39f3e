// ratebound-mpi: the commands of ratebound, with the batches of `run` and `solve` spread over MPI ranks.
#include <algorithm>
#include <csignal>
#include <iostream>
#include <sstream>
#include <thread>

#include "tools/cli/arguments.h"
#include "tools/cli/command_line.h"
#include "tools/cli/commands.h"
#include "tools/cli/job_inputs.h"
#include "tools/cluster/ranks.h"

namespace ratebound {
namespace {

// Runs a step on all ranks. If it fails anywhere, the first such rank reports it, and all get its status.
int together(const Ranks& ranks, const std::function<void()>& step) {
  std::ostringstream message;
  Console held(message, message, false);
  const std::vector<int> statuses = ranks.gather(with_exit_status(held, step));
  const auto failed = std::ranges::find_if(statuses, [](int status) { return status != kExitDone; });
  if (failed == statuses.end()) return kExitDone;
  if (failed - statuses.begin() == ranks.rank())
    std::cerr << (ranks.rank() > 0 ? "rank " + std::to_string(ranks.rank()) + ": " : "") << message.str();
  return *failed;
}

// Ranks that are not bound to CPUs of their own share the node's.
std::size_t default_threads(const Ranks& ranks) {
  const std::size_t usable = usable_cpus();
  return usable < std::thread::hardware_concurrency()
             ? usable
             : std::max<std::size_t>(1, usable / ranks.ranks_on_this_node());
}

void serve(const Ranks& ranks, const Invocation& invocation, const JobInputs& job) {
  const SampleSource source(job.problem, job.plan);
  const BatchSolver solver(job.problem, source, solver_factory(job.problem, invocation.study));
  with_threads(invocation.study.threads, [&] {
    try {
      static_cast<void>(solver.solver(invocation.study.precision.gap ? Stage::kPartial : Stage::kExact));
    } catch (const std::exception&) {  // This only builds ahead. The first batch meets the error again, and
                                       // reports it.
    }
    ranks.serve(solver, invocation.study.threads);
  });
}

int run_on(Ranks& ranks, const std::vector<std::string>& arguments) {
  Invocation invocation;
  JobInputs job;
  const auto is_spread = [&] {
    return invocation.subcommand == Subcommand::kRun || invocation.subcommand == Subcommand::kSolve;
  };
  int status = together(ranks, [&] {
    invocation = parse_arguments(arguments);
    if (!is_spread()) return;
    job = load_job(invocation);
    static_cast<void>(SampleSource(job.problem, job.plan));
  });
  const std::string expected = ranks.from_rank_zero(job.identity.fingerprint);
  if (status == kExitDone) {
    status = together(ranks, [&] {
      if (job.identity.fingerprint != expected)
        throw InputError("this rank reads other input files than rank 0");
    });
  }
  if (status != kExitDone) return status;

  if (invocation.study.threads == 0) invocation.study.threads = default_threads(ranks);
  ranks.start(is_spread() ? invocation.study.threads : 0);
  if (ranks.rank() > 0) {
    if (is_spread()) serve(ranks, invocation, job);
    return kExitDone;
  }
  invocation.study.executor = [&](const auto&... work) { ranks.execute(work...); };
  Console console(std::cout, std::cerr, false);
  status = with_exit_status(console, [&] { execute(invocation, console); });
  ranks.dismiss();
  return status;
}

}  // namespace
}  // namespace ratebound

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);
  ratebound::Ranks ranks(argc, argv);
  return ratebound::run_on(ranks, {argv + 1, argv + argc});
}
