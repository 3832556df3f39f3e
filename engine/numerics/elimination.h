// Direct solution by eliminating one state after another, in all lanes at once.
// Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for Markov chains",
// 1985.
//
// A state's exit rate is always summed from its remaining edges, never found by subtraction. With
// non-negative input, every result then has a small relative error, however stiff the chain. If a double
// over- or underflows, the work is repeated in WideFloat.
#pragma once

#include "engine/numerics/elimination_plan.h"
#include "engine/numerics/rate_table.h"

namespace ratebound {

// Solves exit(s) x(s) = b(s) + Σ rate(s, t) x(t) over the subchain, for each b >= 0, in place.
// Every state must have a path out of the subchain.
void solve_by_elimination(const Subchain& part, const EliminationPlan& plan, const LaneVector& table,
                          std::span<LaneVector> sides);

// The stationary distribution of a subchain that is strongly connected and has no leaks.
[[nodiscard]] LaneVector stationary_by_elimination(const Subchain& part, const EliminationPlan& plan,
                                                   const LaneVector& table);

// The allowance for the relative rounding error of either.
[[nodiscard]] double elimination_rounding(const EliminationPlan& plan);

}  // namespace ratebound
