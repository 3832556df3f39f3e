// Operators on values that carry errors.
#pragma once

#include <span>

#include "engine/checking/estimate.h"
#include "engine/model/expression.h"

namespace ratebound {

// Applies the operator of `node`. The result's error covers every choice of operands within their errors, so
// a comparison that could go either way is kUndecided. Throws InputError where exact operands have no result.
[[nodiscard]] Estimate apply_to_estimates(const Node& node, std::span<const Estimate> operands);

// Covers both.
[[nodiscard]] Estimate hull(const Estimate& a, const Estimate& b);

[[nodiscard]] inline Estimate gains_minus_losses(const Estimate& gains, const Estimate& losses) {
  return {gains.value - losses.value, gains.error + losses.error, gains.proved && losses.proved};
}

}  // namespace ratebound
