// A vector of kLanes lanes in single precision. It takes half the time to sweep over, and serves for guesses
// that doubles then check.
#pragma once

#include <cstring>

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
  [[nodiscard]] LaneVector doubles() &&;  // Gives its memory back as it goes.

 private:
  std::size_t rows_ = 0;
  RowMemory<float> data_;
};

// A vector of any width, rounded to floats in its own memory, so that the two never exist side by side.
class PackedFloats {
 public:
  PackedFloats() = default;
  // Rounds to the nearest, and gives the pages that are left over back to the system.
  explicit PackedFloats(LaneVector numbers);

  // They are counted row after row.
  [[nodiscard]] float operator[](std::size_t i) const {
    float number = 0;
    std::memcpy(&number, reinterpret_cast<const std::byte*>(memory_.begin()) + i * sizeof(float),
                sizeof(float));
    return number;
  }

 private:
  LaneVector memory_;
};

}  // namespace ratebound
