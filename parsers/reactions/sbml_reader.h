// Reads SBML through libSBML. Hucka et al., "The Systems Biology Markup Language: Language Specification for
// Level 3 Version 2 Core", 2019.
#pragma once

#include "parsers/reactions/network.h"

namespace ratebound {

// Throws InputError for a broken file, and for what no Markov chain can do.
[[nodiscard]] Network read_sbml(const Source& source);

}  // namespace ratebound
