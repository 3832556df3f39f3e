#include "engine/model/evaluation.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

namespace ratebound {
namespace {

constexpr double kExactIntegers = 0x1p53;

double euclidean_remainder(double a, double b) {
  const double remainder = std::fmod(a, b);
  return remainder < 0 ? remainder + std::abs(b) : remainder;
}

// Exact at the powers of the base, where floor(log(x, b)) would otherwise be off by one.
double logarithm(double x, double base) {
  const double quotient = std::log(x) / std::log(base);
  const double nearest = std::round(quotient);
  return std::isfinite(quotient) && std::pow(base, nearest) == x ? nearest : quotient;
}

double unary(Op op, double a) {
  switch (op) {
    case Op::kNot: return a == 0 ? 1 : 0;
    case Op::kNegate: return 0 - a;  // Not -a, which would make a negative zero.
    case Op::kFloor: return std::floor(a);
    case Op::kCeil: return std::ceil(a) + 0;
    case Op::kRound: return std::floor(a) + (a - std::floor(a) >= 0.5 ? 1 : 0);
    case Op::kTruncate: return std::trunc(a) + 0;
    case Op::kAbs: return std::abs(a);
    case Op::kSign: return a == 0 || std::isnan(a) ? a : std::copysign(1, a);
    case Op::kSin: return std::sin(a);
    case Op::kCos: return std::cos(a);
    default: return a;
  }
}

double binary(Op op, double a, double b) {
  switch (op) {
    case Op::kAnd: return a != 0 && b != 0;
    case Op::kOr: return a != 0 || b != 0;
    case Op::kImplies: return a == 0 || b != 0;
    case Op::kIff:
    case Op::kEqual: return a == b;
    case Op::kNotEqual: return a != b;
    case Op::kLess: return a < b;
    case Op::kLessEqual: return a <= b;
    case Op::kGreater: return a > b;
    case Op::kGreaterEqual: return a >= b;
    case Op::kAdd: return a + b;
    case Op::kMultiply: return a * b;
    case Op::kDivide: return a / b;
    case Op::kPower: return std::pow(a, b);
    case Op::kModulo: return euclidean_remainder(a, b);
    case Op::kLog: return logarithm(a, b);
    case Op::kMin: return std::isnan(b) ? b : std::min(a, b);
    case Op::kMax: return std::isnan(b) ? b : std::max(a, b);
    default: assert(false); return NAN;
  }
}

}  // namespace

std::optional<double> apply_operator(Op op, Type type, std::span<const double> operands) {
  if (op == Op::kIf) return operands[operands[0] != 0 ? 1 : 2];
  if (op == Op::kRequire) return operands[0] != 0 ? std::optional(operands[1]) : std::nullopt;
  double value = operands.size() == 1 ? unary(op, operands[0]) : operands[0];
  for (const double operand : operands.subspan(1)) value = binary(op, value, operand);
  if (type == Type::kInt && (!(std::abs(value) < kExactIntegers) || (op == Op::kPower && operands[1] < 0))) {
    return std::nullopt;
  }
  return value;
}

double apply_or_throw(const Node& node, std::span<const double> operands) {
  if (const std::optional<double> value = apply_operator(node.op, node.type, operands)) return *value;
  if (node.op == Op::kRequire) throw InputError(node.where, node.name);
  throw InputError(node.where, fmt::format("'{}' of {} has no integer value (undefined, or beyond 2^53)",
                                           symbol(node.op), fmt::join(operands, " and ")));
}

double evaluate(const Node& node, std::span<const double> variables) {
  assert(!node.has_parameter && !node.has_transient && !node.has_query);
  const auto operand = [&](std::size_t i) { return evaluate(*node.operands[i], variables); };
  const auto holds = [&](const Expr& condition) { return evaluate(*condition, variables) != 0; };
  switch (node.op) {
    case Op::kLiteral: return node.number;
    case Op::kVariable: return variables[node.index];
    case Op::kAnd: return std::ranges::all_of(node.operands, holds);
    case Op::kOr: return std::ranges::any_of(node.operands, holds);
    case Op::kImplies: return operand(0) == 0 || operand(1) != 0;
    case Op::kIf: return operand(operand(0) != 0 ? 1 : 2);
    default: break;
  }
  std::array<double, 2> values{operand(0), 0};
  if (node.operands.size() == 1) return apply_or_throw(node, std::span(values).first(1));
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    values[1] = operand(i);
    values[0] = apply_or_throw(node, values);
  }
  return values[0];
}

}  // namespace ratebound
