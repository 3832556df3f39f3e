#include "engine/matrix/lanes.h"

#include <algorithm>

namespace ratebound {
namespace {

template <std::size_t kWidth>
PerLane sums_of_rows(const double* rows, std::size_t count) {
  PerLane sums{};
  if (count > kLeafTerms) {
    const PerLane first = sums_of_rows<kWidth>(rows, count / 2);
    sums = sums_of_rows<kWidth>(rows + count / 2 * kWidth, count - count / 2);
    for (std::size_t lane = 0; lane < kWidth; ++lane) sums[lane] += first[lane];
    return sums;
  }
  for (std::size_t row = 0; row < count; ++row) {
    for (std::size_t lane = 0; lane < kWidth; ++lane) sums[lane] += rows[row * kWidth + lane];
  }
  return sums;
}

}  // namespace

LaneVector::LaneVector(std::size_t rows, std::size_t width, double value)
    : rows_(rows), width_(width), data_(allocate_rows(rows * width)) {
  // Fresh pages are zero, and take no memory until they are used.
  if (value != 0 || data_.get_deleter().mapped_bytes == 0) std::fill(begin(), end(), value);
}

LaneVector::LaneVector(const LaneVector& other)
    : rows_(other.rows_), width_(other.width_), data_(allocate_rows(rows_ * width_)) {
  std::copy(other.begin(), other.end(), begin());
}

PerLane LaneVector::lane_sums() const {
  return width_ == 1 ? sums_of_rows<1>(begin(), rows_) : sums_of_rows<kLanes>(begin(), rows_);
}

PerLane LaneVector::lane_maxima() const {
  PerLane maxima{};
  for (std::size_t row = 0; row < rows_; ++row) {
    for (std::size_t lane = 0; lane < width_; ++lane)
      maxima[lane] = std::max(maxima[lane], (*this)[row][lane]);
  }
  return maxima;
}

LaneVector LaneVector::lane(std::size_t lane) const {
  LaneVector single(rows_, 1);
  for (std::size_t row = 0; row < rows_; ++row) *single[row] = (*this)[row][lane];
  return single;
}

}  // namespace ratebound
