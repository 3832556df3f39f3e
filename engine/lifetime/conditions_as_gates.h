// A condition on several elements, such as "A_failed" & !"B_failed", is one more static gate.
#pragma once

#include "engine/model/problem.h"

namespace ratebound {

// The same problem, whose tree has gained those gates as outputs.
[[nodiscard]] Problem with_conditions_as_gates(Problem problem);

}  // namespace ratebound
