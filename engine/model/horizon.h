// Recognises measures that are points of one curve over time.
#pragma once

#include <optional>

#include "engine/model/problem.h"

namespace ratebound {

// Two horizons against each other say more than a band of one step.
inline constexpr std::size_t kLeastCurvePoints = 3;

// Measure::point if it is set, and else the horizon of a single time-bounded P or R operator; nothing for
// any other measure.
[[nodiscard]] std::optional<Horizon> horizon_of(const Problem& problem, const Measure& measure);

}  // namespace ratebound
