// The range, scale and ticks of one axis of a plot.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace ratebound {

struct Tick {
  double value = 0;
  std::string label;  // Empty for a minor tick.
};

struct Axis {
  std::string label;
  double low = 0;  // Less than `high`; positive on a logarithmic axis.
  double high = 1;
  bool logarithmic = false;
  std::vector<Tick> categories;  // If there are any, they are the ticks.

  // From 0 at `low` to 1 at `high`. What lies outside is clamped, such as 0 on a logarithmic axis.
  [[nodiscard]] double fraction(double value) const;

  [[nodiscard]] double value_at(double fraction) const;

  // About `wanted` ticks at round numbers, with distinct labels, and at least two.
  [[nodiscard]] std::vector<Tick> ticks(int wanted) const;
};

// An axis around the given finite values, with a margin. It is logarithmic if none is negative and a
// linear scale would hide their orders of magnitude, as for rare events.
[[nodiscard]] Axis fit_axis(std::string label, std::span<const double> values);

}  // namespace ratebound
