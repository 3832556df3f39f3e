// Transient analysis backwards: one observable, one horizon, and the answer from every state at once.
// Nested formulas and filters need that. It works on one sample, since their state sets differ
// between samples.
//
// As in forward.h, time is cut into intervals, and uniformisation or a cheaper method covers each of them.
#pragma once

#include "engine/system/summary.h"
#include "engine/transient/uniformisation.h"

namespace ratebound {

// exp(Q t) r, or with `cumulative` its integral over [0, t], where Q is the generator restricted to `live`.
// r >= 0 and the result have a row for each state of the chain, and are taken as 0 outside `live`.
// The proved error is about options.goal. There is no result if it needs too many steps.
[[nodiscard]] Solved<BoundedVector> solve_backward(const RateLayout& layout, const LaneVector& table,
                                                   const StateSet& live, const LaneVector& r, double time,
                                                   bool cumulative, const TransientOptions& options);

}  // namespace ratebound
