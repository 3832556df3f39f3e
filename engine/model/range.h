// Interval arithmetic: what an expression can be, given intervals for its operands.
#pragma once

#include <span>

#include "engine/model/model.h"
#include "engine/system/infinity.h"

namespace ratebound {

// For a Boolean, [0, 1] means that it may be either.
struct Range {
  double low = -kInfinity;
  double high = kInfinity;
};

// Encloses apply_operator over all operands in the given ranges, rounding aside.
[[nodiscard]] Range apply_to_ranges(Op op, std::span<const Range> operands);

// Encloses an expression over all values that the variables' declarations allow. `parameters` may be empty,
// and then a parameter can be anything. If there are `variables`, they take the place of the declarations.
[[nodiscard]] Range range_of(const Expr& expr, const Model& model, std::span<const double> parameters,
                             std::span<const Range> variables = {});

// Whether the declarations show that a reward structure, or kTimeReward, is never negative.
[[nodiscard]] bool earns_nothing_negative(const Model& model, int reward);

}  // namespace ratebound
