// The spelling of words and numbers in cells.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ratebound {

// Without white space at either end, no-break spaces included.
[[nodiscard]] std::string_view trimmed(std::string_view text);

// Changes ASCII letters only.
[[nodiscard]] std::string lower_case(std::string_view text);

// In single quotes for a message, and shortened if long.
[[nodiscard]] std::string in_quotes(std::string_view text);

// The whole text as a number with a decimal point or comma, or an infinity, or NaN.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

// TRUE, 1 or yes and their opposites, also as the spreadsheets of some other languages write them.
[[nodiscard]] std::optional<bool> parse_boolean(std::string_view text);

}  // namespace ratebound
