// Readings at an infinite time, under a schedule that repeats.
//
// Seen at the starts of the periods, the chain is one in discrete time, and begins anew whenever it is in a
// chosen *reference* state. So a class's long-run average is what an *excursion* from its reference earns
// until it returns, over the time that takes. A likely state outside the classes is a reference too: what it
// earns for good is what one excursion earns, over the probability of not returning. That keeps its digits
// where the way out is rare. Ross, "Stochastic Processes", 1996, section 3.6.
//
// An excursion is followed until hardly any mass is left. That rest, and the mass lost on the way, can earn
// for N more periods. If J periods leave less than 1/(2n) of a mass that is spread evenly over all n states,
// they end at least half of the paths from each, and N is at most 2 J.
#pragma once

#include "engine/schedule/periods.h"
#include "engine/schedule/phases.h"

namespace ratebound {

// As read_for_ever(), for a passage that ends at the start of a period. No reading may be infinite.
[[nodiscard]] LaneEstimates by_renewal(PassSetting& setting, const Recurrence& recurrence,
                                       const Passage& passage, std::span<const Reading> readings);

}  // namespace ratebound
