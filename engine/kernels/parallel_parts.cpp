#include "engine/kernels/parallel_parts.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <vector>

#ifdef __SSE__
#include <tbb/task_group.h>
#include <xmmintrin.h>
#endif

namespace ratebound {

namespace {

constexpr std::size_t kOperationsPerPart = 40'000;  // Well above the cost of handing out a task.

std::atomic<int> busy_threads = 0;

// Waiting for a busy thread would cost a short loop more than its help could save.
bool is_a_thread_free() { return std::max<int>(busy_threads, 1) < tbb::this_task_arena::max_concurrency(); }

}  // namespace

BusyThread::BusyThread() { ++busy_threads; }
BusyThread::~BusyThread() { --busy_threads; }

PerLane run_parts_in_parallel(std::size_t count, std::size_t operations,
                              const std::function<PerLane(Part)>& work) {
  const std::size_t parts = std::max<std::size_t>(2, std::min(count, operations / kOperationsPerPart));
  std::vector<PerLane> results(parts);
  const auto run = [&](std::size_t part) {
    const FlushSubnormals flush;
    results[part] = work({count * part / parts, count * (part + 1) / parts});
  };
  if (parts == 2 && !is_a_thread_free()) {
    run(0);
    run(1);
  } else {
    // Isolation keeps a thread that waits here from starting another whole batch.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, parts, run); });
  }
  PerLane sum{};
  for (const PerLane& result : results) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += result[lane];
  }
  return sum;
}

void run_both(const std::function<void()>& first, const std::function<void()>& second, bool shares) {
  if (!shares || !is_a_thread_free()) {
    first();
    return second();
  }
  std::exception_ptr failure;
  tbb::this_task_arena::isolate([&] {
    tbb::task_group other;
    other.run([&] {
      try {
        second();
      } catch (...) {
        failure = std::current_exception();
      }
    });
    other.run_and_wait(first);
  });
  if (failure) std::rethrow_exception(failure);
}

void run_each(std::size_t begin, std::size_t end, const std::function<void(std::size_t)>& work) {
  if (end - begin == 1) work(begin);
  if (end - begin <= 1) return;
  const std::size_t middle = std::midpoint(begin, end);
  run_both([&] { run_each(begin, middle, work); }, [&] { run_each(middle, end, work); });
}

#ifdef __SSE__
FlushSubnormals::FlushSubnormals() : saved_(_MM_GET_FLUSH_ZERO_MODE()) {
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
}
FlushSubnormals::~FlushSubnormals() { _MM_SET_FLUSH_ZERO_MODE(saved_); }
#else  // Other processors handle subnormals at full speed.
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

}  // namespace ratebound
