// A table of profiles: a column `time`, and a column of factors for each constant.
#pragma once

#include "engine/model/schedule.h"
#include "parsers/text/input.h"

namespace ratebound {

// The rows may come in any order. Throws InputError.
[[nodiscard]] std::vector<Profile> read_profile_table(const Input& input);

}  // namespace ratebound
