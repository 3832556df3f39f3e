#include "tools/report/figures/axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string_view>

namespace ratebound {
namespace {

constexpr double kMargin = 0.04;
constexpr double kLeastLogRatio = 50;
constexpr double kLargestLogRatio = 1e24;  // A few values near underflow must not squash all others.
constexpr double kRare = 1e-2;
constexpr double kLeastRelativeSpan = 1e-9;  // Tick labels that differ in later digits would not fit.
constexpr double kTiny = 1e-280;             // Keeps ticks and margins clear of underflow,
constexpr double kHuge = 1e300;              // and of overflow.

int decade(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-12)); }

std::string power_of_ten(int exponent) {
  constexpr std::array<std::string_view, 10> kRaised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char digit : std::to_string(exponent)) text += digit == '-' ? "⁻" : kRaised.at(digit - '0');
  return text;
}

// The least of 1, 2 or 5 times a power of ten that is not under `least`.
double round_step(double least) {
  const double power = std::pow(10.0, decade(least));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::vector<Tick> linear_ticks(const Axis& axis, int wanted) {
  const double step = round_step((axis.high - axis.low) / (wanted + 2));
  const int magnitude = decade(std::max(std::abs(axis.low), std::abs(axis.high)));
  const int exponent = magnitude < -3 || magnitude > 5 ? magnitude : 0;
  const int decimals = std::max(0, exponent - decade(step));
  std::vector<Tick> ticks;
  for (auto i = std::llround(std::ceil(axis.low / step - 1e-6)); i * step <= axis.high + 1e-6 * step; ++i) {
    const double value = i * step;
    std::string label = fmt::format("{:.{}f}", value / std::pow(10.0, exponent), decimals);
    if (exponent != 0) label = i == 0 ? "0" : fmt::format("{}×{}", label, power_of_ten(exponent));
    ticks.push_back({value, label});
  }
  return ticks;
}

std::vector<Tick> logarithmic_ticks(const Axis& axis, int wanted) {
  const int first = decade(axis.low);
  const int last = decade(axis.high);
  const int stride = std::max(1, (last - first + wanted) / (wanted + 1));
  std::vector<Tick> ticks;
  for (int exponent = first; exponent <= last; ++exponent) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10.0, exponent);
      if (value < axis.low || value > axis.high) continue;
      std::string label;
      if (digit == 1 && exponent % stride == 0) label = power_of_ten(exponent);
      if (digit == 3 && last - first <= 2) label = "3×" + power_of_ten(exponent);
      ticks.push_back({value, label});
    }
  }
  return ticks;
}

}  // namespace

double Axis::fraction(double value) const {
  value = std::clamp(value, low, high);
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

double Axis::value_at(double fraction) const {
  return logarithmic ? low * std::pow(high / low, fraction) : std::lerp(low, high, fraction);
}

std::vector<Tick> Axis::ticks(int wanted) const {
  constexpr int kSurelyEnough = 30;  // One for each decade of the longest logarithmic axis.
  if (!categories.empty()) return categories;
  const std::vector<Tick> found =
      logarithmic ? logarithmic_ticks(*this, wanted) : linear_ticks(*this, wanted);
  const bool shows_scale =
      std::ranges::count_if(found, [](const Tick& tick) { return !tick.label.empty(); }) >= 2;
  return shows_scale || wanted >= kSurelyEnough ? found : ticks(wanted + 1);
}

Axis fit_axis(std::string label, std::span<const double> values) {
  if (values.empty()) return {std::move(label)};
  const double low = std::clamp(std::ranges::min(values), -kHuge, kHuge);
  const double high = std::clamp(std::ranges::max(values), -kHuge, kHuge);
  double least_positive = std::numeric_limits<double>::infinity();
  std::size_t squashed = 0;
  for (const double value : values) {
    if (value > kTiny) least_positive = std::min(least_positive, value);
    if (value > kTiny && value < 0.02 * high) ++squashed;
  }
  const bool wide = low >= 0 && high >= kLeastLogRatio * least_positive;
  if (wide && (high < kRare || 2 * squashed > values.size())) {
    const double bottom = std::max(least_positive, high / kLargestLogRatio);
    const double margin = std::pow(high / bottom, kMargin);
    return {std::move(label), bottom / margin, high * margin, true};
  }
  const double size = std::max(std::abs(low), std::abs(high));
  if (size < kTiny) return {std::move(label), -1, 1};
  const double margin = high - low > kLeastRelativeSpan * size ? kMargin * (high - low) : 0.1 * size;
  return {std::move(label), low - margin, high + margin};
}

}  // namespace ratebound
