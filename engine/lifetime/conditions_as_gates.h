// A condition on several elements, such as "A_failed" & !"B_failed", is one more static gate.
#pragma once

#include "engine/model/problem.h"

namespace ratebound {

// The states that earn 1 in a unit of time, if the structure is no more than that. Otherwise null.
[[nodiscard]] Expr earning_states(const Model& model, int structure);

// The same problem, whose tree has gained those gates as outputs. A reward that is a probability
// is written as one.
[[nodiscard]] Problem with_conditions_as_gates(Problem problem);

}  // namespace ratebound
