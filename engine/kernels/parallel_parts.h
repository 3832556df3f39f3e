// How the kernels use threads and the floating-point unit.
#pragma once

#include <cstddef>
#include <functional>

#include "engine/matrix/lanes.h"

namespace ratebound {

struct Part {
  std::size_t begin = 0, end = 0;
};

// Runs `work` on each of these many parts of the items 0 to count, on all threads and with subnormals
// flushed. Returns the sum of its results, added in the order of the parts.
PerLane run_parts_in_parallel(std::size_t count, std::size_t parts, const std::function<PerLane(Part)>& work);

// The same if the items together take enough multiply-adds for that to pay, and else one plain call.
template <class Work>
PerLane sum_over_parts(std::size_t count, std::size_t operations, const Work& work) {
  constexpr std::size_t kOperationsPerPart = 40'000;  // Well above the cost of handing out a task.
  if (operations < 2 * kOperationsPerPart) return work(Part{0, count});
  return run_parts_in_parallel(count, operations / kOperationsPerPart, work);
}

template <class Work>
void in_parallel_parts(std::size_t count, std::size_t operations, const Work& work) {
  sum_over_parts(count, operations, [&](Part part) {
    work(part);
    return PerLane{};
  });
}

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
