// A forward pass under a schedule: solve_forward() of transient/forward.h, for a chain with timed
// actions and profiles.
//
// A reading at an instant sees the state before its actions. Its time may also be infinite; see for_ever.h.
#pragma once

#include "engine/schedule/scheduled_chain.h"
#include "engine/transient/forward.h"

namespace ratebound {

// The pass begins at time `begin` of the schedule, and its own times count from there. An observable's
// entries name values of the chain, which may be negative; its table is not read. Throws LimitError if the
// pass needs too many steps, and InputError for a fault of the schedule.
[[nodiscard]] Solved<LaneEstimates> solve_scheduled(const ScheduledBatch& batch, double begin,
                                                    const MassVector& start, const ForwardPass& pass,
                                                    const TransientOptions& options,
                                                    bool is_textbook = false);

}  // namespace ratebound
