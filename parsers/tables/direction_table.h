#pragma once

#include <string>
#include <vector>

#include "parsers/text/input.h"

namespace ratebound {

// A row for each direction, and a column for each measure that has a share in one. The result's entries are
// in the order of `measures`. Throws InputError for a column that is no measure, or a row of zeros.
[[nodiscard]] std::vector<std::vector<double>> read_direction_table(const Input& input,
                                                                    const std::vector<std::string>& measures);

}  // namespace ratebound
