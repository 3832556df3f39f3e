#include "engine/study/threads.h"

#include <fmt/core.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "engine/model/cgroup.h"
#include "engine/model/memory.h"

namespace ratebound {
namespace {

// Bytes a state: of the chain with its analyses, and of one batch's vectors at least and usually.
constexpr double kChainBytes = 150, kLeastBatchBytes = 130, kUsualBatchBytes = 450;

std::size_t batches_that_fit(const Solver& solver) {
  const auto states = static_cast<double>(solver.states());
  require_memory(states * (kChainBytes + (solver.uses_lanes() ? kLeastBatchBytes : 0)),
                 fmt::format("solving {} states", solver.states()));
  const double room = static_cast<double>(memory_limit()) - 2 * kChainBytes * states;
  return static_cast<std::size_t>(
      std::clamp(room / (kUsualBatchBytes * states + 1), 1., static_cast<double>(kMaxThreads)));
}

}  // namespace

std::size_t usable_cpus() {
  double cpus = tbb::info::default_concurrency();
  for (const std::filesystem::path& folder : cgroup_folders("cpu")) {
    double quota = 0, period = 0;
    const bool is_read = std::ifstream(folder / "cpu.max") >> quota >> period ||
                         (std::ifstream(folder / "cpu.cfs_quota_us") >> quota &&
                          std::ifstream(folder / "cpu.cfs_period_us") >> period);
    if (is_read && quota > 0 && period > 0) cpus = std::min(cpus, std::ceil(quota / period));
  }
  const char* granted = std::getenv("SLURM_CPUS_PER_TASK");
  const long slurm = granted == nullptr ? 0 : std::strtol(granted, nullptr, 10);
  return static_cast<std::size_t>(slurm > 0 ? std::min(cpus, static_cast<double>(slurm)) : cpus);
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  static const std::size_t usable = usable_cpus();
  if (threads == 0) threads = usable;
  if (threads > kMaxThreads) {
    throw InputError(fmt::format("{} threads were asked for, but the limit is {}", threads, kMaxThreads));
  }
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

std::optional<std::size_t> BatchQueue::take() {
  const std::lock_guard lock(mutex_);
  return next_ < end_ ? std::optional(next_++) : std::nullopt;
}

bool BatchQueue::is_exhausted() {
  const std::lock_guard lock(mutex_);
  return next_ >= end_;
}

void BatchQueue::finish(std::size_t position, const std::function<SolvedBatch()>& result) {
  try {
    const SolvedBatch solved = result();
    const std::lock_guard lock(mutex_);
    sink_(solved);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (position > end_) return;
    end_ = position;
    error_ = std::current_exception();
  }
}

void BatchQueue::rethrow_first_error() const {
  if (error_) std::rethrow_exception(error_);
}

void work_through(BatchQueue& queue, const Workload& workload, const BatchSolver& solver) {
  if (workload.size == 0) return;
  const auto work = [&](std::size_t /*worker*/) {
    while (const std::optional<std::size_t> position = queue.take()) {
      // Isolated, so that a thread that waits inside the solver's own loops does not pick up this one.
      queue.finish(*position, [&] {
        return tbb::this_task_arena::isolate([&] { return solver.solve(workload.batch(*position)); });
      });
    }
  };
  const std::size_t workers =
      std::min({static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()), workload.size,
                batches_that_fit(solver.solver(workload.batch(0).stage))});
  tbb::parallel_for(std::size_t{0}, workers, work, tbb::simple_partitioner());
}

void execute_on_threads(const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
  BatchQueue queue(workload, sink);
  work_through(queue, workload, solver);
  queue.rethrow_first_error();
}

}  // namespace ratebound
