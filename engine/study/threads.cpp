#include "engine/study/threads.h"

#include <fmt/core.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <exception>
#include <mutex>

namespace ratebound {

void with_threads(std::size_t threads, const std::function<void()>& work) {
  if (threads == 0) return work();
  if (threads > kMaxThreads) {
    throw InputError(fmt::format("{} threads were asked for, but the limit is {}", threads, kMaxThreads));
  }
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

void execute_on_threads(const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
  std::mutex mutex;  // Guards the sink and these three:
  std::size_t next = 0;
  std::size_t first_failed = workload.size;
  std::exception_ptr error;

  // Batches start in order, so when one fails all lower ones are under way, and their errors are seen too.
  const auto work_through_batches = [&](std::size_t /*worker*/) {
    std::unique_lock lock(mutex);
    while (next < first_failed) {
      const std::size_t position = next++;
      lock.unlock();
      try {
        // Isolated, so that a thread that waits inside the solver's own loops does not pick up this one.
        const SolvedBatch solved =
            tbb::this_task_arena::isolate([&] { return solver.solve(workload.batch(position)); });
        lock.lock();
        sink(solved);
      } catch (...) {
        if (!lock.owns_lock()) lock.lock();
        if (position < first_failed) {
          first_failed = position;
          error = std::current_exception();
        }
      }
    }
  };
  const std::size_t workers = std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), workload.size);
  tbb::parallel_for(std::size_t{0}, workers, work_through_batches, tbb::simple_partitioner());
  if (error) std::rethrow_exception(error);
}

}  // namespace ratebound
