// A list of properties with its constants and labels: a property file, or the text of one option or cell.
#pragma once

#include "parsers/text/parsed_model.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Adds the definitions and named properties to `scope`, which must outlive the result.
// Throws InputError for a syntax error in a definition. All errors of a property wait for its
// NamedProperty::formula, so that they do not keep others from being selected.
[[nodiscard]] std::vector<NamedProperty> parse_properties(const Source& source, Scope& scope);

}  // namespace ratebound
