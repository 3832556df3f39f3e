// What a product y = A x can do besides, while a row of y is still in a register.
#pragma once

#include "engine/matrix/lanes.h"

namespace ratebound {

struct RowUpdate {
  // sum += weight * y
  double weight = 0;
  LaneVector* sum = nullptr;
  // With a momentum m > 0, y becomes (1 + m) A x - m y, and the product returns the negative mass of each
  // lane, Σ max(-y, 0). Otherwise it returns 0.
  double momentum = 0;
};

}  // namespace ratebound
