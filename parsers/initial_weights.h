// An initial distribution: a table with a column `weight`. A row picks its initial states by a
// condition in a column `state`, by values in columns named after variables, or by both.
#pragma once

#include <vector>

#include "parsers/text/input.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Throws InputError.
[[nodiscard]] std::vector<InitialWeight> read_initial_weights(const Input& input, Scope& scope);

}  // namespace ratebound
