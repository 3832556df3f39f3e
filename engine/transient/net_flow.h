// How much of a chain's motion runs one way. No bound rests on it.
#pragma once

#include "engine/transient/forward.h"

namespace ratebound {

// About Σ max(f(i, j) - f(j, i), 0) over all pairs of states, where f is the flow of the first lane, for
// each unit of its mass. It is 0 where a reversible chain has settled.
[[nodiscard]] double net_flow(const RateLayout& layout, const LaneVector& table,
                              const MassVector& distribution);

}  // namespace ratebound
