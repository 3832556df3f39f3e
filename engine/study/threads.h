// Running batches on this process's threads.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>

#include "engine/study/batch.h"

namespace ratebound {

inline constexpr std::size_t kMaxThreads = 4096;

// The least of the CPU affinity, the cgroups' quotas and SLURM_CPUS_PER_TASK.
[[nodiscard]] std::size_t usable_cpus();

// Runs `work`, and all parallel loops inside it, on this many threads; 0 means usable_cpus(). It takes
// fewer if the system grants no more, or if they would crowd a limited address space.
// Throws InputError above kMaxThreads.
void with_threads(std::size_t threads, const std::function<void()>& work);

// Calls `work` for 0 to count - 1, on the threads of with_threads().
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work);
// While this thread waits inside `work`, it takes up no other task.
void run_isolated(const std::function<void()>& work);

// Hands out a workload's batches in order, and none after a failure. When one fails, all earlier ones are
// thus under way, and their errors are seen too. Any thread may use it.
class BatchQueue {
 public:
  BatchQueue(const Workload& workload, const BatchSink& sink) : sink_(sink), end_(workload.size) {}

  [[nodiscard]] std::optional<std::size_t> take();
  [[nodiscard]] bool is_exhausted();
  // Passes the batch that `result` returns to the sink, or keeps what either throws.
  void finish(std::size_t position, const std::function<SolvedBatch()>& result);
  void rethrow_first_error() const;

 private:
  const BatchSink& sink_;
  std::mutex mutex_;
  std::size_t next_ = 0, end_;
  std::exception_ptr error_;
};

// How many batches of this stage can be solved at once, by the memory and the threads of with_threads().
// Builds the stage's solver. Throws LimitError if not even one fits.
[[nodiscard]] std::size_t concurrent_batches(const BatchSolver& solver, Stage stage);

// Keeps to concurrent_batches() where batches arrive one by one, with stages that are not known beforehand.
class BatchGate {
 public:
  explicit BatchGate(const BatchSolver& solver) : solver_(solver) {}

  // Waits until there is room. Any thread may call it.
  [[nodiscard]] SolvedBatch solve(const Batch& batch);

 private:
  const BatchSolver& solver_;
  std::mutex mutex_;
  std::condition_variable has_room_;
  std::size_t running_ = 0;
};

// Solves batches from the queue on as many threads as the memory allows, until none is left.
void work_through(BatchQueue& queue, const Workload& workload, const BatchSolver& solver);

// The default BatchExecutor.
void execute_on_threads(const Workload& workload, const BatchSolver& solver, const BatchSink& sink);

}  // namespace ratebound
