// A model without a clock, for bounds on what a scheduled one can earn in states that are never built.
#pragma once

#include <span>

#include "engine/model/problem.h"

namespace ratebound {

// For one sample, up to the horizons of the problem's timed rewards. A profile becomes its least value plus
// its spread times a new variable from 0 to 1, which such bounds take as an interval. Each transition of a
// timed action gets a rate that is at least the action's instants up to any horizon, over that horizon.
[[nodiscard]] Model envelope_of(const Problem& problem, std::span<const double> parameters);

}  // namespace ratebound
