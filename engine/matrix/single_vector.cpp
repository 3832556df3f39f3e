#include "engine/matrix/single_vector.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <utility>

namespace ratebound {
namespace {

// The whole pages among these bytes go back to the system.
void release_pages(void* first, std::size_t bytes) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, first, bytes) != nullptr) madvise(first, bytes / page * page, MADV_DONTNEED);
}

}  // namespace

SingleVector::SingleVector(std::size_t rows, float value)
    : rows_(rows), data_(allocate_rows<float>(rows * kLanes)) {
  std::fill_n(begin(), rows * kLanes, value);
}

SingleVector::SingleVector(const LaneVector& doubles) : SingleVector(doubles.rows(), 0) {
  std::ranges::transform(doubles, begin(), [](double value) { return static_cast<float>(value); });
}

PerLane SingleVector::lane_sums() const {
  PerLane sums{};
  for (std::size_t row = 0; row < rows_; ++row) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += (*this)[row][lane];
  }
  return sums;
}

LaneVector SingleVector::doubles() && {
  constexpr std::size_t kAtATime = 250'000;  // As doubles, they fill just under a huge page.
  LaneVector result(rows_, kLanes);
  for (std::size_t done = 0, count = rows_ * kLanes; done < count; done += kAtATime) {
    std::copy_n(begin() + done, std::min(kAtATime, count - done), result.begin() + done);
    if (done + kAtATime < count) release_pages(begin() + done, kAtATime * sizeof(float));
  }
  return result;
}

PackedFloats::PackedFloats(LaneVector numbers) : memory_(std::move(numbers)) {
  auto* const first = reinterpret_cast<std::byte*>(memory_.begin());
  std::size_t bytes = 0;
  for (const double number : memory_) {
    const auto rounded = static_cast<float>(number);
    std::memcpy(first + bytes, &rounded, sizeof(float));
    bytes += sizeof(float);
  }
  release_pages(first + bytes, bytes);  // The second half is as long as the first.
}

}  // namespace ratebound
