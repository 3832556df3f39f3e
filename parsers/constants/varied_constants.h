// How far a constant of the rates may be varied.
#pragma once

#include <vector>

#include "engine/model/problem.h"

namespace ratebound {

// By parameter, the amount of which a share is added or taken away; 0 for one that must stay as it is.
// `values` has the parameters' own values, and NaN for any that is not varied.
//
// That amount is the value itself, except for a probability: a constant that its reader calls one, or that
// the model takes from 1, as in (1 - coverage) * rate. There it is the smaller of p and 1 - p. So a
// probability stays one, and a coverage of 0.99 varies just as an escape probability of 0.01 would.
[[nodiscard]] std::vector<double> room_to_vary(const Problem& problem, std::span<const double> values);

}  // namespace ratebound
