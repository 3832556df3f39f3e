// Reads reactions as people write them, such as "S + I -> 2 I; beta*S*I/N". The notation is that of Smith et
// al., "Antimony: a modular model definition language", 2009, without its modules.
#pragma once

#include "parsers/reactions/network.h"

namespace ratebound {

// Throws InputError.
[[nodiscard]] Network read_reaction_text(const Source& source, const Notify& notify);

}  // namespace ratebound
