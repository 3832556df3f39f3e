#include "engine/simulation/slots.h"

#include <fmt/format.h>

#include <cmath>

namespace ratebound {
namespace {

constexpr double kHighestExpandedPower = 8;

// Whether a function of the time only jumps from one constant to the next.
bool is_stepwise(const Expr& factor) {
  if (!factor->has_variable || factor->type != Type::kReal) return true;
  return factor->op != Op::kVariable && std::ranges::all_of(factor->operands, is_stepwise);
}

using Ends = std::pair<Expr, Expr>;

// For an operator that is monotone in each operand while the others are fixed.
Ends over_corners(const Node& node, std::span<const Ends> operands) {
  std::vector<std::vector<Expr>> corners(1);
  for (const auto& [low, high] : operands) {
    const std::size_t count = corners.size();
    for (std::size_t i = 0; i < count; ++i) {
      corners[i].push_back(low);
      if (low == high) continue;
      corners.push_back(corners[i]);
      corners.back().back() = high;
    }
  }
  std::vector<Expr> values;
  values.reserve(corners.size());
  for (std::vector<Expr>& corner : corners)
    values.push_back(
        make(Node{.op = node.op, .name = node.name, .operands = std::move(corner), .where = node.where}));
  if (values.size() == 1) return {values[0], values[0]};
  const bool is_truth = node.type == Type::kBool;
  return {make(is_truth ? Op::kAnd : Op::kMin, values), make(is_truth ? Op::kOr : Op::kMax, values)};
}

}  // namespace

Slots::Slots(const Problem& problem)
    : variables_(static_cast<int>(problem.model.variables.size())),
      first_profile_(variables_ + static_cast<int>(problem.parameters.size()) + 1),
      size_(profile(static_cast<int>(problem.model.schedule.profiles.size()))) {
  for (const Profile& each : problem.model.schedule.profiles)
    is_smooth_.push_back(each.factor && !is_stepwise(each.factor));
  for (const TimedAction& timed : problem.model.schedule.actions) {
    if (!marks_.contains(timed.action)) marks_[timed.action] = add();
  }
}

Expr Slots::read(int slot, Type type) {
  return reference(Op::kVariable, slot, type, fmt::format("slot{}", slot));
}

Expr Slots::bound(const Expr& expr) const {
  return rewrite(expr, [&](const Expr& part) -> Expr {
    if (!part->has_parameter) return part;
    if (part->op == Op::kParameter) return read(parameter(part->index), part->type);
    if (part->op == Op::kProfile) return read(profile(part->index));
    return part->op == Op::kInstant ? read(mark(part->index)) : nullptr;
  });
}

bool Slots::is_smooth(const Expr& expr) const {
  if (expr->op == Op::kProfile) return is_smooth_[expr->index];
  return expr->has_parameter &&
         std::ranges::any_of(expr->operands, [&](const Expr& each) { return is_smooth(each); });
}

Enclosed Slots::enclosed(const Expr& expr) const {
  const auto [low, high] = ends_of(expr);
  return {low == high ? low : bound(expr), low, high};
}

// Interval arithmetic on expressions.
std::pair<Expr, Expr> Slots::ends_of(const Expr& expr) const {
  if (!is_smooth(expr)) {
    const Expr exact = bound(expr);
    return {exact, exact};
  }
  const std::vector<Expr>& operands = expr->operands;
  switch (expr->op) {
    case Op::kProfile: return {read(profile(expr->index) + 1), read(profile(expr->index) + 2)};
    case Op::kAbs: return ends_of(make(Op::kMax, {operands[0], make(Op::kNegate, {operands[0]})}));
    case Op::kSin:
    case Op::kCos: return {literal(-1), literal(1)};
    case Op::kEqual:
    case Op::kNotEqual:
    case Op::kIff: return {boolean(false), boolean(true)};
    case Op::kModulo: throw InputError(expr->where, "a smooth profile inside mod cannot be simulated");
    case Op::kPower:  // Its base may be negative.
      if (const double power = operands[1]->number; is_literal(operands[1]) && power >= 2 &&
                                                    power <= kHighestExpandedPower &&
                                                    power == std::floor(power))
        return ends_of(make(Op::kMultiply, std::vector(static_cast<std::size_t>(power), operands[0])));
      break;
    default: break;
  }
  std::vector<Ends> ends;
  std::vector<Expr> lows, highs, sharp;
  for (const Expr& operand : expr->op == Op::kMultiply ? operands_of(Op::kMultiply, expr) : operands) {
    const Ends own = ends_of(operand);
    lows.push_back(own.first);
    highs.push_back(own.second);
    expr->op == Op::kMultiply&& own.first == own.second ? sharp.push_back(own.first) : ends.push_back(own);
  }
  if (expr->op == Op::kNegate) return {make(Op::kNegate, highs), make(Op::kNegate, lows)};
  const bool rises = expr->op == Op::kAdd || expr->op == Op::kMin || expr->op == Op::kMax ||
                     expr->op == Op::kAnd || expr->op == Op::kOr ||
                     (expr->op == Op::kIf && lows[0] == highs[0]);
  if (rises) return {make(expr->op, lows, expr->where), make(expr->op, highs, expr->where)};
  if (expr->op != Op::kMultiply) return over_corners(*expr, ends);
  if (!sharp.empty()) {
    const Expr factor = make(Op::kMultiply, std::move(sharp));
    ends.emplace_back(factor, factor);
  }
  Ends product = ends[0];
  for (const Ends& factor : std::span(ends).subspan(1))
    product = over_corners(*expr, std::vector{product, factor});
  return product;
}

}  // namespace ratebound
