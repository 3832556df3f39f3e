// Short names for a chain's states that still tell them apart.
#pragma once

#include <string>

#include "engine/explore/chain.h"

namespace ratebound {

// All variables, such as "x=1, busy=true", if they are few. Otherwise those that differ from state 0.
[[nodiscard]] std::string state_name(const Chain& chain, StateId state);

// What a reader must know about those names, or "".
[[nodiscard]] std::string state_names_key(const Chain& chain);

}  // namespace ratebound
