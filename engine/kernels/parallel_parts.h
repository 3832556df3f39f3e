// How the kernels use threads and the floating-point unit.
#pragma once

#include <cstddef>
#include <functional>

#include "engine/matrix/lanes.h"

namespace ratebound {

struct Part {
  std::size_t begin = 0, end = 0;
};

// While it lives, this thread has work of its own, and short loops of other threads do not wait for its help.
class BusyThread {
 public:
  BusyThread();
  BusyThread(const BusyThread&) = delete;
  BusyThread& operator=(const BusyThread&) = delete;
  ~BusyThread();
};

// Runs `work` on parts of the items 0 to count, on all threads and with subnormals flushed. Returns the sum
// of its results, added in the order of the parts. Those depend only on the multiply-adds of all the items.
PerLane run_parts_in_parallel(std::size_t count, std::size_t operations,
                              const std::function<PerLane(Part)>& work);

// The same if that can pay, and else one plain call.
template <class Work>
PerLane sum_over_parts(std::size_t count, std::size_t operations, const Work& work) {
  // Half of these take about as long as handing them over. Tuned.
  constexpr std::size_t kFewestToShare = 8000;
  return operations < kFewestToShare ? work(Part{0, count})
                                     : run_parts_in_parallel(count, operations, std::cref(work));
}

template <class Work>
void in_parallel_parts(std::size_t count, std::size_t operations, const Work& work) {
  sum_over_parts(count, operations, [&](Part part) {
    work(part);
    return PerLane{};
  });
}

// Runs both, on two threads if `shares` and one is free. Where both throw, the first one's exception counts.
void run_both(const std::function<void()>& first, const std::function<void()>& second, bool shares = true);

// The same for the numbers from `begin` to before `end`.
void run_each(std::size_t begin, std::size_t end, const std::function<void(std::size_t)>& work);

// While it lives, this thread rounds subnormal results to 0. They would be a hundred times slower.
class FlushSubnormals {
 public:
  FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  ~FlushSubnormals();

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace ratebound
