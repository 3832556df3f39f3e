#include "tools/report/text/number_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace ratebound {
namespace {

constexpr double kLeastDigits = 4, kExactDigits = 17;

std::string rounded_text(double value, int digits, Rounding rounding) {
  const auto print = [&](double number) { return fmt::format("{:.{}g}", number, digits); };
  if (!std::isnormal(value)) return fmt::format("{}", value);
  const double sign = static_cast<int>(rounding);
  const auto is_safe = [&](const std::string& text) {
    return sign * (std::strtod(text.c_str(), nullptr) - value) >= 0;
  };
  const double last_place = std::pow(10.0, std::floor(std::log10(std::abs(value))) + 1 - digits);
  for (const double shift : {0.0, 0.5, 1.0}) {
    if (std::string text = print(value + sign * shift * last_place); is_safe(text)) return text;
  }
  return fmt::format("{}", value);
}

}  // namespace

std::string distinct_text(double value, std::span<const double> neighbours, Rounding rounding) {
  double nearest = value != 1 ? std::abs(value - 1) : HUGE_VAL;
  for (const double other : neighbours) {
    if (other != value) nearest = std::min(nearest, std::abs(value - other));
  }
  // Two of the gap.
  const double needed = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(nearest)) + 2;
  return rounded_text(value,
                      static_cast<int>(needed > kLeastDigits ? std::min(needed, kExactDigits) : kLeastDigits),
                      rounding);
}

std::string percent_text(double share, Rounding rounding) {
  const double distance = std::min(share, 1 - share);
  const int decimals =
      distance > 0 ? static_cast<int>(std::clamp(std::ceil(-std::log10(distance)) - 1, 1.0, 12.0)) : 0;
  // The double next to a decimal such as 0.95 stands for that decimal.
  std::string nearest = fmt::format("{:.{}f}", 100 * share, decimals);
  if (std::strtod((nearest + "e-2").c_str(), nullptr) == share)
    return (nearest.ends_with(".0") ? nearest.substr(0, nearest.size() - 2) : nearest) + '%';
  const double steps = 100 * std::pow(10.0, decimals), scaled = share * steps;
  const double whole = rounding == Rounding::kDown ? std::floor(scaled)
                       : rounding == Rounding::kUp ? std::ceil(scaled)
                                                   : std::round(scaled);
  return fmt::format("{:.{}f}%", 100 * whole / steps, decimals);
}

std::string count_text(std::size_t count) {
  return count < 1000 ? std::to_string(count)
                      : fmt::format("{},{:03}", count_text(count / 1000), count % 1000);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string confidence_text(double beta) { return fmt::format("{:.10g}% confidence", 100 * beta); }

}  // namespace ratebound
