#include "engine/model/range.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

constexpr Range kEither{0, 1};

bool is_point(const Range& range) { return range.low == range.high; }
bool has_zero(const Range& range) { return range.low <= 0 && 0 <= range.high; }
Range hull(const Range& a, const Range& b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

Range unary(Op op, const Range& a) {
  if (op == Op::kSin || op == Op::kCos) return {-1, 1};
  const auto at = [&](double x) { return *apply_operator(op, Type::kReal, std::array{x}); };
  const auto [low, high] = std::minmax({at(a.low), at(a.high)});
  return {op == Op::kAbs && has_zero(a) ? 0 : low, high};
}

// For an operator that is monotone in each operand while the other is fixed.
Range corners(Op op, const Range& a, const Range& b) {
  Range result{kInfinity, -kInfinity};
  for (const double x : {a.low, a.high}) {
    for (const double y : {b.low, b.high}) {
      // An infinite end stands for large finite values here, so that 0 times it is 0.
      const bool vanishes = op == Op::kMultiply && (x == 0 || y == 0);
      const double value = vanishes ? 0 : *apply_operator(op, Type::kReal, std::array{x, y});
      if (std::isnan(value)) return {};
      result = hull(result, {value, value});
    }
  }
  return result;
}

Range power(const Range& base, const Range& exponent) {
  if (base.low >= 0) return corners(Op::kPower, base, exponent);
  if (!is_point(exponent) || exponent.low != std::floor(exponent.low)) return {};
  const Range ends = corners(Op::kPower, base, exponent);
  if (!has_zero(base)) return ends;
  return exponent.low >= 0 ? hull(ends, {0, 0}) : Range{};
}

Range binary(Op op, const Range& a, const Range& b) {
  if (is_point(a) && is_point(b)) return corners(op, a, b);
  switch (op) {
    case Op::kIff:
    case Op::kEqual:
    case Op::kNotEqual: return a.high < b.low || b.high < a.low ? corners(op, a, b) : kEither;
    case Op::kDivide: return has_zero(b) ? Range{} : corners(op, a, b);
    case Op::kPower: return power(a, b);
    case Op::kLog: return b.low <= 1 && 1 <= b.high ? Range{} : corners(op, a, b);
    case Op::kModulo:
      if (is_point(b) && std::floor(a.low / b.low) == std::floor(a.high / b.low) && b.low > 0) {
        return corners(op, a, b);
      }
      return {0, std::max(-b.low, b.high)};
    default: return corners(op, a, b);
  }
}

Range transient_range(int index, const Model& model, std::span<const double> parameters) {
  Range range = range_of(model.transient_defaults[index], model, parameters);
  for (const Module& module : model.modules) {
    for (const Command& command : module.commands) {
      for (const Branch& branch : command.branches) {
        for (const Assignment& assignment : branch.transients) {
          if (assignment.variable == index)
            range = hull(range, range_of(assignment.value, model, parameters));
        }
      }
    }
  }
  return range;
}

}  // namespace

Range apply_to_ranges(Op op, std::span<const Range> operands) {
  if (op == Op::kRequire) return operands[1];
  if (op == Op::kIf) {
    return is_point(operands[0]) ? operands[operands[0].low != 0 ? 1 : 2] : hull(operands[1], operands[2]);
  }
  Range range = operands.size() == 1 ? unary(op, operands[0]) : operands[0];
  for (const Range& operand : operands.subspan(1)) range = binary(op, range, operand);
  return range;
}

Range range_of(const Expr& expr, const Model& model, std::span<const double> parameters,
               std::span<const Range> variables) {
  if (is_literal(expr)) return {expr->number, expr->number};
  if (expr->type == Type::kBool && (variables.empty() || expr->has_query)) return kEither;
  if (expr->has_query) return {};
  if (expr->op == Op::kParameter) {
    return parameters.empty() ? Range{} : Range{parameters[expr->index], parameters[expr->index]};
  }
  if (expr->op == Op::kProfile) return {0, kInfinity};
  if (expr->op == Op::kTransient) return transient_range(expr->index, model, parameters);
  if (expr->op == Op::kVariable) {
    if (!variables.empty()) return variables[expr->index];
    const Variable& variable = model.variables[expr->index];
    return {variable.low ? range_of(variable.low, model, parameters).low : -kInfinity,
            variable.high ? range_of(variable.high, model, parameters).high : kInfinity};
  }
  std::vector<Range> operands;
  for (const Expr& operand : expr->operands)
    operands.push_back(range_of(operand, model, parameters, variables));
  Range range = apply_to_ranges(expr->op, operands);
  if (expr->op == Op::kModulo && expr->type == Type::kInt && operands[1].low > 0)
    range.high = std::min(range.high, operands[1].high - 1);
  return range;
}

bool earns_nothing_negative(const Model& model, int reward) {
  if (reward == kTimeReward) return true;
  const RewardStructure& structure = model.rewards[reward];
  const auto is_safe = [&](const Expr& value) { return !value || range_of(value, model, {}).low >= 0; };
  return is_safe(structure.per_transition) &&
         std::ranges::all_of(structure.state_items, is_safe, &RewardItem::value) &&
         std::ranges::all_of(structure.transition_items, is_safe, &RewardItem::value);
}

}  // namespace ratebound
