// A forward pass by the plain solver. It shares no loop with forward.h, which makes it that
// solver's reference.
#pragma once

#include "engine/transient/forward.h"

namespace ratebound {

// Has the contract of solve_forward, for a table of width 1.
[[nodiscard]] Solved<LaneEstimates> solve_textbook(const RateLayout& layout, const LaneVector& table,
                                                   const MassVector& start, const ForwardPass& pass,
                                                   const TransientOptions& options);

}  // namespace ratebound
