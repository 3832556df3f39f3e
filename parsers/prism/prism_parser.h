#pragma once

#include "parsers/text/parsed_model.h"

namespace ratebound {

// Reads a CTMC in the PRISM language. Throws InputError with the place of a mistake, or LimitError.
[[nodiscard]] ParsedModel parse_prism(const Source& source, const Overrides& overrides);

}  // namespace ratebound
