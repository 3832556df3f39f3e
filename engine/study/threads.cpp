#include "engine/study/threads.h"

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <latch>
#include <system_error>
#include <thread>

#include "engine/kernels/parallel_parts.h"
#include "engine/system/cgroup.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// Bytes a state: of the chain with its analyses, and of one batch's vectors at least and usually.
constexpr double kChainBytes = 150, kLeastBatchBytes = 130, kUsualBatchBytes = 450;

// That of a main thread on Linux, so that an expression that can be read can also be evaluated on any thread.
constexpr std::size_t kStackBytes = std::size_t{8} << 20U;
// The address space that glibc's malloc reserves for a thread on a 64-bit system.
constexpr std::size_t kThreadHeapBytes = std::size_t{64} << 20U;

// TBB ends the process if it cannot start a thread, so this tries how many the system grants. They get at
// most a quarter of the address space, a choice that leaves most of it to the chain.
std::size_t threads_granted(std::size_t wanted) {
  wanted = std::min(wanted, 1 + address_space_limit() / 4 / (kStackBytes + kThreadHeapBytes));
  std::latch tried(1);
  std::vector<std::jthread> others;
  others.reserve(wanted);
  try {
    while (others.size() + 1 < wanted) others.emplace_back([&] { tried.wait(); });
  } catch (const std::system_error&) {  // Those that did start will do.
  }
  tried.count_down();
  return others.size() + 1;
}

// Isolated, so that a thread that waits inside the solver's own loops does not pick up another batch.
SolvedBatch solve_isolated(const BatchSolver& solver, const Batch& batch) {
  const BusyThread busy;
  return tbb::this_task_arena::isolate([&] { return solver.solve(batch); });
}

}  // namespace

std::size_t usable_cpus() {
  double cpus = tbb::info::default_concurrency();
  for (const ResourcePool& quota : cgroup_cpu_quotas()) cpus = std::min(cpus, std::ceil(quota.size));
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
  // The threads end with the work, since a process that forks would lose them in its child.
  struct Threads {
    tbb::task_scheduler_handle handle{tbb::attach()};
    ~Threads() { tbb::finalize(handle, std::nothrow); }
  } started;
  const std::size_t granted = threads_granted(threads);
  const tbb::global_control stacks(tbb::global_control::thread_stack_size, kStackBytes),
      most(tbb::global_control::max_allowed_parallelism,
           std::max<std::size_t>(granted, tbb::info::default_concurrency()));
  tbb::task_arena(static_cast<int>(granted)).execute(work);
}

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work) {
  tbb::parallel_for(std::size_t{0}, count, work, tbb::simple_partitioner());
}

void run_isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

std::size_t concurrent_batches(const BatchSolver& solver, Stage stage) {
  const Solver& chosen = solver.solver(stage);
  const auto states = static_cast<double>(chosen.states());
  require_memory(states * (kChainBytes + (chosen.uses_lanes() ? kLeastBatchBytes : 0)),
                 fmt::format("solving {} states", chosen.states()));
  const double room = static_cast<double>(memory_limit()) - 2 * kChainBytes * states;
  const double threads = tbb::this_task_arena::max_concurrency();
  return static_cast<std::size_t>(std::clamp(room / (kUsualBatchBytes * states + 1), 1., threads));
}

SolvedBatch BatchGate::solve(const Batch& batch) {
  const std::size_t most = concurrent_batches(solver_, batch.stage);
  struct Place {
    BatchGate& gate;
    ~Place() {
      const std::lock_guard lock(gate.mutex_);
      --gate.running_;
      gate.has_room_.notify_all();
    }
  };
  {
    std::unique_lock lock(mutex_);
    has_room_.wait(lock, [&] { return running_ < most; });
    ++running_;
  }
  const Place held{*this};
  return solve_isolated(solver_, batch);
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
      queue.finish(*position, [&] { return solve_isolated(solver, workload.batch(*position)); });
    }
  };
  const std::size_t workers = std::min(workload.size, concurrent_batches(solver, workload.batch(0).stage));
  for_each_in_parallel(workers, work);
}

void execute_on_threads(const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
  BatchQueue queue(workload, sink);
  work_through(queue, workload, solver);
  queue.rethrow_first_error();
}

}  // namespace ratebound
