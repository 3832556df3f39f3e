// Readings at an infinite time, under a schedule that ends or repeats.
//
// The mass first walks to the onset. If the schedule ends there, the rest is an ordinary chain, for
// engine/longrun. Otherwise see renewal.h.
#pragma once

#include "engine/schedule/passage.h"

namespace ratebound {

// For a mass that stands at time `begin`. A cumulative reading is the integral over all time; unless it is an
// outflow, it is infinite if any mass may stay live for ever. Any other is the long-run average. Throws
// InputError if the schedule neither ends nor repeats, and LimitError if no method gets there.
[[nodiscard]] LaneEstimates read_for_ever(PassSetting& setting, double begin, Passage passage,
                                          std::span<const Reading> readings);

}  // namespace ratebound
