#include "engine/csl/quantity.h"

#include <algorithm>

#include "engine/csl/directed_rounding.h"

namespace ratebound {

Origin& Origin::operator+=(const Origin& other) {
  return *this = {std::max(truncated_share, other.truncated_share), std::min(evidence, other.evidence),
                  is_exact && other.is_exact, has_likely_event || other.has_likely_event};
}

Quantity unknown_quantity(Type type, const Origin& origin) {
  if (type == Type::kBool) return {{0.5}, {0}, {1}, origin};
  return {{NAN}, {-kInfinity}, {kInfinity}, origin};
}

Quantity quantity_of(const Estimate& estimate, double truncation) {
  const auto& [value, error, evidence] = estimate;
  if (error == 0 || std::isinf(value)) return {{value}, {value}, {value}, {.evidence = evidence}};
  constexpr double kNoDigits = 1e30;  // Within the range of a float.
  const double share = truncation > 0 ? std::min(truncation / std::abs(value), kNoDigits) : 0;
  const Origin origin{static_cast<float>(share), evidence, false};
  if (!std::isfinite(std::abs(value) + error)) return unknown_quantity(Type::kReal, origin);
  return {{value}, exact_sum(value, -error), exact_sum(value, error), origin};
}

Quantity quantity_of(double value, const ErrorBound& error) {
  return quantity_of({value, error.at(value), proved_unless(error.is_estimated)}, error.absolute);
}

Quantity quantity_of(const LaneEstimate& estimate, std::size_t lane) {
  return quantity_of({estimate.value[lane], estimate.error[lane], proved_unless(estimate.is_estimated)},
                     estimate.truncation[lane]);
}

Quantity as_probability(const Quantity& quantity) {
  const bool is_inside = !(quantity.low.head < 0 || quantity.high.head >= 1);
  const auto cut = [&](const DoubleDouble& end) { return is_inside ? end : std::clamp(end, {0}, {1}); };
  const DoubleDouble centre = cut(quantity.centre), low = cut(quantity.low), high = cut(quantity.high);
  const auto [truncated_share, evidence, is_exact, was_likely] = quantity.origin;
  return {centre, low, high, {truncated_share, evidence, is_exact, low != high && centre.head > 0.5}};
}

Quantity from_both_sides(const Quantity& probability, const Quantity& complement) {
  const bool is_smaller = probability.is_point() || probability.centre <= complement.centre;
  const auto one_minus = [](const DoubleDouble& x, Round round) { return rounded_sum({1}, -x, round); };
  Quantity both = is_smaller ? probability : complement;
  both.low = std::max(probability.low, one_minus(complement.high, Round::kDown));
  both.high = std::max(both.low, std::min(probability.high, one_minus(complement.low, Round::kUp)));
  both.centre =
      std::clamp(is_smaller ? both.centre : one_minus(both.centre, Round::kNearest), both.low, both.high);
  both.origin.evidence = std::min(probability.origin.evidence, complement.origin.evidence);
  both.origin.has_likely_event = false;
  return both;
}

Quantity hull(const Quantity& a, const Quantity& b) {
  Quantity both{a.centre, std::min(a.low, b.low), std::max(a.high, b.high), a.origin};
  both.origin += b.origin;
  if (a.centre == b.centre) return both;
  both.origin.is_exact = false;
  both.centre = {a.centre.head / 2 + b.centre.head / 2};
  return both;
}

Estimate estimate_of(const Quantity& quantity) {
  const double value = quantity.centre.head;
  const Evidence evidence = quantity.origin.evidence;
  if (!std::isfinite(value))
    return {value, quantity.is_point() || quantity.origin.is_exact ? 0 : kInfinity, evidence};
  // The heads' difference is exact where it cancels. Otherwise it and the sum round once each, as
  // does the product.
  const double above = (quantity.high.head - value) + quantity.high.tail,
               below = (value - quantity.low.head) - quantity.low.tail;
  return {value, std::max(above, below) * (1 + roundings(4)), evidence};
}

Range range_of(const Quantity& quantity) {
  return {to_double(quantity.low, Round::kDown), to_double(quantity.high, Round::kUp)};
}

}  // namespace ratebound
