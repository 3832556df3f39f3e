// What a product y = A x can do besides, while a row of y is still in a register or its threads are at hand.
#pragma once

#include "engine/kernels/sweeps.h"

namespace ratebound {

struct RowUpdate {
  // sum += weight * y
  double weight = 0;
  LaneVector* sum = nullptr;
  // With a momentum m > 0, y becomes (1 + m) A x - m y, and the product returns the negative mass of each
  // lane, Σ max(-y, 0). Otherwise it returns 0.
  double momentum = 0;
  std::span<SparseDot> dots;  // With x.
};

// Calls `multiply` on parts of the items 0 to count. Its first and last thread take a half of
// each dot product.
template <class Multiply>
PerLane multiply_in_parts(std::size_t count, std::size_t operations, const LaneVector& x,
                          const RowUpdate& update, const Multiply& multiply) {
  return sum_over_parts(count, operations, [&](Part part) {
    if (part.begin == part.end && count > 0) return PerLane{};
    for (SparseDot& dot : update.dots)
      dot.take_halves({part.begin == 0 ? 0U : 1U, part.end == count ? 2U : 1U}, x);
    return multiply(part);
  });
}

}  // namespace ratebound
