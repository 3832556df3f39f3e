#include "engine/model/typing.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

namespace ratebound {
namespace {

using Operands = std::span<const Expr>;

[[noreturn]] void reject(const Node& node, const Expr& operand, const char* wanted) {
  throw InputError(operand->where.source ? operand->where : node.where,
                   fmt::format("type error: '{}' needs {} here, but this is of type {}", symbol(node.op),
                               wanted, type_name(operand->type)));
}

Type booleans(const Node& node, Operands operands) {
  for (const Expr& operand : operands) {
    if (operand->type != Type::kBool) reject(node, operand, "a bool");
  }
  return Type::kBool;
}

// Integer if all operands are.
Type numbers(const Node& node, Operands operands) {
  Type type = Type::kInt;
  for (const Expr& operand : operands) {
    if (operand->type == Type::kBool) reject(node, operand, "a number");
    type = std::max(type, operand->type);
  }
  return type;
}

Type alike(const Node& node, Operands operands) {
  return operands[0]->type == Type::kBool ? booleans(node, operands) : numbers(node, operands);
}

void time_bounds(const Node& node, Operands bounds) {
  numbers(node, bounds);
  for (const Expr& bound : bounds) {
    if (bound->has_variable || bound->has_query) {
      throw InputError(bound->where, "a time bound must be constant: it cannot depend on the state");
    }
    if (is_literal(bound) && !(bound->number >= 0)) {
      throw InputError(bound->where.source ? bound->where : node.where,
                       fmt::format("a time bound must not be negative, but is {}", bound->number));
    }
  }
  if (bounds.size() == 2 && is_literal(bounds[0]) && is_literal(bounds[1]) &&
      bounds[0]->number > bounds[1]->number) {
    throw InputError(node.where,
                     fmt::format("the time interval [{}, {}] is empty: its lower bound is the larger",
                                 bounds[0]->number, bounds[1]->number));
  }
}

Type filter_type(const Node& node) {
  const Operands values = Operands(node.operands).first(1);
  booleans(node, Operands(node.operands).last(1));
  switch (static_cast<Filter>(node.index)) {
    case Filter::kForAll:
    case Filter::kExists: return booleans(node, values);
    case Filter::kCount: booleans(node, values); return Type::kInt;
    case Filter::kFirst:
    case Filter::kPrint:
    case Filter::kState: return values[0]->type;
    case Filter::kAverage: numbers(node, values); return Type::kReal;
    case Filter::kArgMin:
    case Filter::kArgMax: numbers(node, values); return Type::kBool;
    default: return numbers(node, values);
  }
}

}  // namespace

Type infer_type(const Node& node) {
  const Operands operands = node.operands;
  switch (node.op) {
    case Op::kUnsupported: throw InputError(node.where, node.name);
    case Op::kNot:
    case Op::kAnd:
    case Op::kOr:
    case Op::kImplies:
    case Op::kIff:
    case Op::kPathNext:
    case Op::kPathUntil:
    case Op::kEntries:
    case Op::kInitial:
    case Op::kDeadlock:
    case Op::kFrontier: return booleans(node, operands);
    case Op::kEqual:
    case Op::kNotEqual: alike(node, operands); return Type::kBool;
    case Op::kLess:
    case Op::kLessEqual:
    case Op::kGreater:
    case Op::kGreaterEqual: numbers(node, operands); return Type::kBool;
    case Op::kNegate:
    case Op::kAdd:
    case Op::kMultiply:
    case Op::kPower:
    case Op::kModulo:
    case Op::kMin:
    case Op::kMax:
    case Op::kAbs: return numbers(node, operands);
    case Op::kDivide:
    case Op::kLog:
    case Op::kSin:
    case Op::kCos:
    case Op::kToReal: numbers(node, operands); return Type::kReal;
    case Op::kFloor:
    case Op::kCeil:
    case Op::kRound:
    case Op::kTruncate:
    case Op::kSign: numbers(node, operands); return Type::kInt;
    case Op::kIf:
    case Op::kRequire: booleans(node, operands.first(1)); return alike(node, operands.subspan(1));
    case Op::kUntil:
    case Op::kNotUntil:
      booleans(node, operands.first(2));
      time_bounds(node, operands.last(2));
      return Type::kReal;
    case Op::kNext:
    case Op::kLongRun:
    case Op::kCoSafe:
    case Op::kNotCoSafe:
    case Op::kRewardCoSafe:
    case Op::kRewardUntil:
    case Op::kRewardLongRun: booleans(node, operands); return Type::kReal;
    case Op::kRewardAt:
    case Op::kRewardPeak:
    case Op::kRewardPeakTime:
    case Op::kRewardUpTo: time_bounds(node, operands); return Type::kReal;
    case Op::kLimit: return Type::kReal;
    case Op::kFilter: return filter_type(node);
    default: return node.type;  // A leaf states its own.
  }
}

}  // namespace ratebound
