// A table of profiles: a column `time`, and a column of factors for each constant.
#pragma once

#include <span>

#include "engine/model/schedule.h"
#include "parsers/text/input.h"

namespace ratebound {

// The rows may come in any order. A header may name one of the `constants` in another letter case, and any
// other column that begins with text is a remark. Throws InputError.
[[nodiscard]] std::vector<Profile> read_profile_table(const Input& input,
                                                      std::span<const std::string> constants);

}  // namespace ratebound
