// Text as characters: counting, breaking, abridging, escaping and aligning them.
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

// Makes any bytes safe as XML text. What XML cannot hold (control characters, broken UTF-8) is replaced.
[[nodiscard]] std::string escape_xml(std::string_view text);

// At most `characters` characters of a UTF-8 text, with an ellipsis in its middle if it was longer.
[[nodiscard]] std::string abridge(std::string_view text, std::size_t characters);

}  // namespace ratebound
