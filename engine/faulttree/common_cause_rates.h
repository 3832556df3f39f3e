// The two readings of a common cause, which has a share of its group's failures.
//
// Open-PSA defines only probabilities at a time: the cause is failed with its share of the group's Q(t). In a
// chain that is a coin at time 0, which says whether the cause can fail at all. Such a coin is wrong about
// anything that unfolds over time: a tree might never fail, and a repaired cause would always be the same
// one. For those measures, the shares split the failure rate instead. The readings agree to first order in Q.
#pragma once

#include "engine/model/problem.h"

namespace ratebound {

// Whether the problem has common causes, and the measure is not one that their probabilities define.
[[nodiscard]] bool needs_split_rates(const Problem& problem, const Measure& measure);

[[nodiscard]] Problem with_split_rates(Problem problem);

// The problem with split rates if one of its measures needs them, and else as it is.
[[nodiscard]] Problem with_common_causes_read(Problem problem);

}  // namespace ratebound
