// A reversible reaction's law is its net rate, but a Markov chain needs the rate of each direction: 5 - 3 and
// 1002 - 1000 have the same mean and not the same noise. So the law is taken apart as it is written.
#pragma once

#include "parsers/reactions/symbol_table.h"

namespace ratebound {

struct DirectedLaws {
  Expr forward, backward;  // Syntax. The second is null if the reaction goes one way.
};

// Throws InputError if the reaction may go backward, and its law does not show how fast.
[[nodiscard]] DirectedLaws directions_of(const Network::Reaction& reaction, SymbolTable& symbols);

}  // namespace ratebound
