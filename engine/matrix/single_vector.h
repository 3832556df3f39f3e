// A vector of kLanes lanes in single precision. It takes half the time to sweep over, and serves for guesses
// that doubles then check.
#pragma once

#include "engine/matrix/lanes.h"

namespace ratebound {

class SingleVector {
 public:
  SingleVector() = default;
  SingleVector(std::size_t rows, float value);
  explicit SingleVector(const LaneVector& doubles);  // Of width kLanes, and within the range of a float.

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] float* begin() { return data_.get(); }
  [[nodiscard]] const float* begin() const { return data_.get(); }
  [[nodiscard]] const float* operator[](std::size_t row) const { return data_.get() + row * kLanes; }

  [[nodiscard]] PerLane lane_sums() const;
  [[nodiscard]] LaneVector doubles() const;

 private:
  std::size_t rows_ = 0;
  RowMemory<float> data_;
};

}  // namespace ratebound
