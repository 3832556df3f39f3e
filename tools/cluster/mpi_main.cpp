// ratebound-mpi: the commands of ratebound, with the batches of a job spread over MPI ranks.
#include <algorithm>
#include <csignal>
#include <iostream>
#include <sstream>

#include "engine/study/cut_set_study.h"
#include "engine/study/importance_study.h"
#include "engine/system/memory.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command_line.h"
#include "tools/cluster/node_share.h"
#include "tools/cluster/ranks.h"
#include "tools/job/job_inputs.h"

namespace ratebound {
namespace {

// Runs a step on all ranks. If it fails anywhere, the first such rank reports it, and all get its status.
int together(const Ranks& ranks, const std::function<void()>& step) {
  std::ostringstream message;
  Console held(message, message, false);
  const std::vector<int> statuses = ranks.gather(with_exit_status(held, [&] {
    step();
    return kExitDone;
  }));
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

void serve(const Ranks& ranks, const Job& job, const JobInputs& inputs) {
  NoticeOutbox notices;
  StudyOptions options = job.study;
  options.solver.notify = [&](const std::string& text) { notices.add(text); };
  const SampleSource source(inputs.problem, inputs.plan);
  const BatchSolver solver(inputs.problem, source,
                           job.command == JobKind::kImportance
                               ? importance_factory(inputs.problem, options.solver)
                           : job.command == JobKind::kCutSets
                               ? cut_set_factory(inputs.problem, inputs.plan, options.solver, job.cut_sets)
                               : solver_factory(inputs.problem, options));
  with_threads(options.threads, [&] {
    std::size_t concurrent = 1;
    try {
      concurrent = concurrent_batches(solver, options.first_stage());
    } catch (const std::exception&) {  // The first batch meets the error again, and reports it.
    }
    ranks.serve(solver, concurrent, notices);
  });
}

void refuse_pipes(const Job& job) {
  for (const Input& input : job.inputs) {
    if (std::error_code missing; std::filesystem::is_fifo(input.path(), missing))
      throw InputError(input.name() + ": is a pipe, but every rank must read it; save it to a file first");
  }
}

int run_on(Ranks& ranks, const std::vector<std::string>& arguments) {
  std::optional<Job> spread;
  JobInputs inputs;
  int status = together(ranks, [&] {
    const std::variant<Job, std::string> request = parse_arguments(arguments);
    const Job* job = std::get_if<Job>(&request);
    if (job == nullptr || !job->has_batches()) return;
    if (ranks.size() > 1) refuse_pipes(*job);
    inputs = load_job(spread.emplace(*job));
    static_cast<void>(SampleSource(inputs.problem, inputs.plan));
  });
  const std::string expected = ranks.from_rank_zero(inputs.identity.fingerprint);
  if (status == kExitDone) {
    status = together(ranks, [&] {
      if (inputs.identity.fingerprint != expected)
        throw InputError("this rank reads other input files than rank 0");
    });
  }
  if (status != kExitDone) return status;

  Console console(std::cout, std::cerr, false);
  if (!spread) return ranks.rank() == 0 ? run_command_line(arguments, console) : kExitDone;
  take_share_of_node(ranks, spread->study);
  ranks.start(spread->study.threads);
  if (ranks.rank() > 0) {
    serve(ranks, *spread, inputs);
    return kExitDone;
  }
  spread->study.executor = [&](const auto&... work) {
    ranks.execute(work..., [&](const std::string& text) { console.notice(text); });
  };
  status = run_job(*spread, console);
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
