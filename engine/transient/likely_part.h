// A forward pass on the part of a chain that holds nearly all of its mass.
//
// A dependable system has many states with several faults at once, which it can reach but hardly ever does.
// The pass leaves them out, and reads how much mass has flowed towards them. Whatever that mass would have
// done, it is added to the error like any lost mass. This is the finite state projection of Munsky and
// Khammash (2006). The choice of the part is a guess, and no bound rests on it.
#pragma once

#include "engine/transient/forward.h"

namespace ratebound {

// As solve_forward(), which it falls back on where no small part keeps the mass.
[[nodiscard]] Solved<LaneEstimates> solve_forward_where_likely(const RateLayout& layout,
                                                               const LaneVector& table,
                                                               const MassVector& start,
                                                               const ForwardPass& pass,
                                                               const TransientOptions& options);

}  // namespace ratebound
