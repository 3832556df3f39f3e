// Storm's JSON for fault trees says what a Galileo file does, node by node.
#pragma once

#include "parsers/faulttree/statements.h"

namespace ratebound {

// The statements of the same tree. Their words keep their places in the JSON. Throws
// InputError or LimitError.
[[nodiscard]] std::vector<GalileoStatement> statements_of_json(const Source& source);

}  // namespace ratebound
