#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ratebound {

using TextRow = std::vector<std::string>;

// Of a UTF-8 text.
[[nodiscard]] std::size_t characters_in(std::string_view text);

// Breaks a text at spaces, and within a word that is longer than a line.
[[nodiscard]] std::vector<std::string> wrap(std::string_view text, std::size_t characters);

// Columns are aligned to the right. Every character counts as one column wide.
[[nodiscard]] std::string align(const std::vector<TextRow>& rows);

}  // namespace ratebound
