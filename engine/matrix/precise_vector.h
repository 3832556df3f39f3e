// A vector in lanes whose entries are DoubleDoubles.
#pragma once

#include <algorithm>

#include "engine/matrix/lanes.h"

namespace ratebound {

struct PreciseVector {
  PreciseVector() = default;
  PreciseVector(std::size_t rows, std::size_t width) : head(rows, width), tail(rows, width) {}

  void clear() {
    std::ranges::fill(head, 0.);
    std::ranges::fill(tail, 0.);
  }
  // Of the same size. Unlike an assignment, it allocates nothing.
  void copy(const PreciseVector& other) {
    std::ranges::copy(other.head, head.begin());
    std::ranges::copy(other.tail, tail.begin());
  }

  LaneVector head, tail;
};

}  // namespace ratebound
