// One statement of a Galileo file as an element whose inputs are still names.
#pragma once

#include "parsers/faulttree/statements.h"
#include "parsers/faulttree/tree_builder.h"
#include "parsers/text/scope.h"

namespace ratebound {

// `parameters` resolves the names in values. Throws InputError, naming the element, for what is
// wrong or not supported.
[[nodiscard]] WrittenElement read_element(const GalileoStatement& statement, Scope& parameters);

}  // namespace ratebound
