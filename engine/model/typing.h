#pragma once

#include "engine/model/expression.h"

namespace ratebound {

// The type of a node whose operands are typed. Throws InputError for an operand of the wrong type or number.
[[nodiscard]] Type infer_type(const Node& node);

}  // namespace ratebound
