#include "engine/checking/estimate_arithmetic.h"

#include <algorithm>
#include <vector>

#include "engine/model/evaluation.h"
#include "engine/model/range.h"
#include "engine/numerics/lanes.h"

namespace ratebound {
namespace {

Range range_of(const Estimate& estimate) {
  if (std::isinf(estimate.error)) return {};
  return {estimate.value - estimate.error, estimate.value + estimate.error};
}

}  // namespace

Estimate apply_to_estimates(const Node& node, std::span<const Estimate> operands) {
  std::vector<double> values;
  for (const Estimate& operand : operands) values.push_back(operand.value);
  const bool proved = std::ranges::all_of(operands, &Estimate::proved);
  if (std::ranges::all_of(operands, [](const Estimate& operand) { return operand.error == 0; })) {
    return {apply_or_throw(node, values), 0, proved};
  }
  std::vector<Range> ranges;
  for (const Estimate& operand : operands) ranges.push_back(range_of(operand));
  const Range range = apply_to_ranges(node.op, ranges);
  if (node.type == Type::kBool) return {(range.low + range.high) / 2, (range.high - range.low) / 2, proved};
  const double value = apply_operator(node.op, Type::kReal, values).value_or(NAN);
  if (range.low == range.high) return {range.low, 0, proved};
  const double error = std::max(range.high - value, value - range.low) + kRounding * std::abs(value);
  return {value, std::isfinite(error) ? error : kInfinity, proved};
}

Estimate hull(const Estimate& a, const Estimate& b) {
  if (a.value == b.value) return {a.value, std::max(a.error, b.error), a.proved && b.proved};
  const double low = std::min(range_of(a).low, range_of(b).low),
               high = std::max(range_of(a).high, range_of(b).high);
  if (!std::isfinite(high - low)) return {0, kInfinity, a.proved && b.proved};
  return {(low + high) / 2, (high - low) / 2, a.proved && b.proved};
}

}  // namespace ratebound
