// A bound on the relative error of every entry of a stationary vector, however weakly the chain is coupled.
//
// Under a positive vector p, each edge carries the flow p(s) rate, and each state has some imbalance. Take a
// spanning tree of the strongest flows. Changing the flow of each of its edges by the imbalance of the
// subtree below balances all states, so p is exactly stationary for a chain whose rates differ on those
// edges, by relative amounts δ(e). By the Markov chain tree theorem (see elimination.h), the two chains'
// vectors then differ by a factor within 2 Σ δ(e).
#pragma once

#include "engine/matrix/subchain.h"

namespace ratebound {

// For one lane of a p over a strongly connected subchain without leaks. Infinite unless p is positive.
[[nodiscard]] double stationary_error(const Subchain& part, const LaneVector& table, const LaneVector& p,
                                      std::size_t lane);

}  // namespace ratebound
