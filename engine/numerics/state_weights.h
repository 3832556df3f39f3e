#pragma once

#include <vector>

#include "engine/explore/chain.h"
#include "engine/numerics/lanes.h"

namespace ratebound {

// A non-negative number for each state and lane: table[row_of[state]]. A view; few rows serve many states.
struct StateWeights {
  std::span<const std::uint32_t> row_of;
  const LaneVector* table = nullptr;

  [[nodiscard]] const double* operator[](StateId state) const { return (*table)[row_of[state]]; }
};

// One value for each lane, with its proved error.
struct LaneEstimate {
  PerLane value{}, error{};
};

}  // namespace ratebound
