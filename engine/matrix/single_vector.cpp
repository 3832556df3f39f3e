#include "engine/matrix/single_vector.h"

#include <algorithm>

namespace ratebound {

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

LaneVector SingleVector::doubles() const {
  LaneVector result(rows_, kLanes);
  std::copy_n(begin(), rows_ * kLanes, result.begin());
  return result;
}

}  // namespace ratebound
