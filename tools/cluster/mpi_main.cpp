// ratebound-mpi: the commands of ratebound, with the batches of `run`, `solve` and `sensitivity`
// spread over MPI ranks.
#include <algorithm>
#include <csignal>
#include <iostream>
#include <sstream>

#include "engine/system/memory.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command_line.h"
#include "tools/cli/commands.h"
#include "tools/cli/job_inputs.h"
#include "tools/cluster/node_share.h"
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

// Collective.
void take_share_of_node(const Ranks& ranks, StudyOptions& options) {
  const ProcessResources own = ProcessResources::of_this_process();
  const NodeShare share = share_of_node(own, ranks.gather_on_node(own.pool_names()));
  set_memory_share(share.memory);
  if (options.threads == 0) options.threads = std::min(share.threads, usable_cpus());
}

void serve(const Ranks& ranks, StudyOptions options, const JobInputs& job) {
  NoticeOutbox notices;
  options.solver.notify = [&](const std::string& text) { notices.add(text); };
  const SampleSource source(job.problem, job.plan);
  const BatchSolver solver(job.problem, source, solver_factory(job.problem, options));
  with_threads(options.threads, [&] {
    std::size_t concurrent = 1;
    try {
      concurrent = concurrent_batches(solver, options.precision.gap ? Stage::kPartial : Stage::kExact);
    } catch (const std::exception&) {  // The first batch meets the error again, and reports it.
    }
    ranks.serve(solver, concurrent, notices);
  });
}

int run_on(Ranks& ranks, const std::vector<std::string>& arguments) {
  Invocation invocation;
  InputFiles files(ranks.size() > 1 ? PipeRule::kRefuse : PipeRule::kCopy);
  JobInputs job;
  const auto is_spread = [&] {
    return invocation.subcommand == Subcommand::kRun || invocation.subcommand == Subcommand::kSolve ||
           invocation.subcommand == Subcommand::kSensitivity;
  };
  int status = together(ranks, [&] {
    invocation = parse_arguments(arguments);
    if (!is_spread()) return;
    files.with_users_names([&] {
      job = load_job(invocation, files);
      static_cast<void>(SampleSource(job.problem, job.plan));
    });
  });
  const std::string expected = ranks.from_rank_zero(job.identity.fingerprint);
  if (status == kExitDone) {
    status = together(ranks, [&] {
      if (job.identity.fingerprint != expected)
        throw InputError("this rank reads other input files than rank 0");
    });
  }
  if (status != kExitDone) return status;

  if (is_spread()) take_share_of_node(ranks, invocation.study);
  ranks.start(is_spread() ? invocation.study.threads : 0);
  if (ranks.rank() > 0) {
    if (is_spread()) serve(ranks, invocation.study, job);
    return kExitDone;
  }
  Console console(std::cout, std::cerr, false);
  invocation.study.executor = [&](const auto&... work) {
    ranks.execute(work..., [&](const std::string& text) { console.notice(text); });
  };
  status = with_exit_status(
      console, [&] { is_spread() ? execute(invocation, files, console) : execute(invocation, console); });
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
