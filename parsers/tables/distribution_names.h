// The names that users give to families of distributions and to their arguments.
#pragma once

#include <string_view>
#include <vector>

#include "engine/sampling/distribution.h"

namespace ratebound {

// Ignores letter case, hyphens, underscores and spaces. Throws InputError, without a place.
[[nodiscard]] const FamilySyntax& family_named(std::string_view name);

// The lower-case spellings of one of FamilySyntax::arguments, its own first.
[[nodiscard]] std::vector<std::string_view> argument_spellings(std::string_view argument);

}  // namespace ratebound
