#pragma once

#include "parsers/text/parsed_model.h"

namespace ratebound {

// Reads a model of type "ctmc" in JANI, version 1. Throws InputError with the place of a mistake, or
// LimitError. For CSL properties, each Boolean transient variable is also a label, and each numeric one a
// reward structure.
[[nodiscard]] ParsedModel parse_jani(const Source& source, const Overrides& overrides);

}  // namespace ratebound
