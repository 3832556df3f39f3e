// A problem that begins later, and in other states.
#pragma once

#include "engine/explore/chain.h"
#include "engine/model/problem.h"

namespace ratebound {

// These states of a chain, with these probabilities.
[[nodiscard]] StartDistribution start_in(const Chain& chain, std::span<const StateId> states,
                                         std::span<const double> weights);

// Its time 0 is `time` on the clock of its schedule, which must then read no parameter. A tree must be ready
// to become one chain.
[[nodiscard]] Problem restarted(Problem problem, StartDistribution start, double time);

}  // namespace ratebound
