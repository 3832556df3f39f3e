#pragma once

#include <cstring>

#include "engine/matrix/lanes.h"

namespace ratebound {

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
