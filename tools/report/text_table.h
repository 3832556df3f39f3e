#pragma once

#include <string>
#include <vector>

namespace ratebound {

using TextRow = std::vector<std::string>;

// Columns are aligned to the right. Every character counts as one column wide.
[[nodiscard]] std::string align(const std::vector<TextRow>& rows);

}  // namespace ratebound
