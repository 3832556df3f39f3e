// Numbers for people: short, yet never on the wrong side of a bound.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace ratebound {

enum class Rounding : std::int8_t { kDown = -1, kNearest = 0, kUp = 1 };

// With four significant digits, or as many as tell it from its `neighbours` and from 1.
[[nodiscard]] std::string distinct_text(double value, std::span<const double> neighbours, Rounding rounding);

// A share such as "96.6%", with more decimals near 0 and 1.
[[nodiscard]] std::string percent_text(double share, Rounding rounding);

// Such as "1,000".
[[nodiscard]] std::string count_text(std::size_t count);

// Such as "1 state" or "2 states".
[[nodiscard]] std::string counted(std::size_t count, std::string_view noun);

// Such as "99% confidence".
[[nodiscard]] std::string confidence_text(double beta);

}  // namespace ratebound
