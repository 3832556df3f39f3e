#include "engine/csl/effort.h"

#include <fmt/format.h>

#include <algorithm>

namespace ratebound {
namespace {

// Rounding leaves a few hundred operations at the one, and underflow little at the other.
constexpr Tolerance kTightest{1e-13, 1e-300};
// Looser goals would save next to nothing, and an absolute one below the default may well not be needed.
constexpr Tolerance kLoosest{0.01, 1e-3};
constexpr double kLeastFirstFloor = Accuracy{}.floor;
constexpr double kSolversShare = 0.8;    // Of the accuracy. The rest is for rounding.
constexpr double kExpectedValue = 1e-3;  // The first attempt bets that values are at least this.
constexpr double kOvershoot = 4;  // A round aims this far below the need, so that one more is seldom needed.

}  // namespace

void Shortfall::add(double own_excess, const Origin& origin, const Effort& effort) {
  excess = std::max(excess, own_excess);
  truncation_excess =
      std::max(truncation_excess,
               std::min(own_excess, origin.truncated_share / (effort.goal.relative * (1 - kSolversShare))));
  has_likely_event |= origin.has_likely_event;
}

Effort first_effort(const SolverOptions& options) {
  const auto [epsilon, floor] = options.accuracy;
  return {{std::clamp(kSolversShare * epsilon, kTightest.relative, kLoosest.relative),
           std::min(kSolversShare * std::max(floor, kLeastFirstFloor), kLoosest.absolute)},
          options.method,
          options.max_steps,
          kExpectedValue * epsilon,
          false,
          options.monitor};
}

bool raise_effort(Effort& effort, const Shortfall& shortfall) {
  Tolerance& goal = effort.goal;
  effort.droppable = 0;
  if (shortfall.truncation_excess > 1 && goal.absolute > kTightest.absolute) {
    // Without a digit the excess says little, and the exponent is doubled instead.
    goal.absolute = std::max({goal.absolute / (kOvershoot * shortfall.truncation_excess),
                              goal.absolute * std::min(goal.absolute, kLeastFirstFloor), kTightest.absolute});
  } else if (shortfall.has_likely_event && !effort.both_sides) {
    effort.both_sides = true;
  } else if (goal.relative > kTightest.relative) {
    // At least two digits a round, and at most four, so that an undecided threshold is not overpaid.
    goal = goal / std::clamp(kOvershoot * shortfall.excess, 100., 1e4);
    goal = {std::max(goal.relative, kTightest.relative), std::max(goal.absolute, kTightest.absolute)};
  } else {
    return false;
  }
  return true;
}

double excess_of(const Quantity& result, Type type, const Accuracy& accuracy) {
  const Estimate estimate = estimate_of(result);
  if (estimate.error == 0) return 0;
  if (type == Type::kBool || !std::isfinite(estimate.error)) return kInfinity;
  return accuracy.met_by(estimate) ? 0 : estimate.error / accuracy.allowed(estimate.value);
}

Estimate accepted_estimate(const Measure& measure, const Quantity& result, const Accuracy& accuracy) {
  const Estimate estimate = estimate_of(result);
  if (measure.formula->type == Type::kBool) return estimate;
  if (std::isnan(estimate.value) && estimate.error == 0)
    throw InputError(measure.formula->where,
                     fmt::format("'{}' has no value: it is 0/0 or inf-inf", measure.label));
  if (std::isfinite(estimate.error) && accuracy.met_by(estimate)) return estimate;
  const Range range = range_of(result);
  throw LimitError(fmt::format(
      "the accuracy was not met for '{}': it lies between {:.9g} and {:.9g}, {}({}, {}); "
      "rounding, cancellation, an "
      "undefined operation or an undecided threshold inside it prevents more",
      measure.label, range.low, range.high,
      std::isfinite(estimate.error) ? fmt::format("an error of {:.2g} where {:.2g} is allowed ",
                                                  estimate.error, accuracy.allowed(estimate.value))
                                    : "which is too wide ",
      mention(Option::kEpsilon), mention(Option::kFloor)));
}

}  // namespace ratebound
