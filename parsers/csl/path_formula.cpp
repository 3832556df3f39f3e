#include "parsers/csl/path_formula.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/system/infinity.h"
#include "parsers/text/expression_parser.h"

namespace ratebound {
namespace {

bool has_time_bound(const Expr& path) { return path->op == Op::kPathUntil && path->operands.size() > 2; }

// What no negation could make co-safe, or null.
Expr refusal_of(const Expr& path) {
  if (!path->is_path) return nullptr;
  if (has_time_bound(path)) {
    return unsupported(
        "a time bound is not supported where path formulas are nested or combined; an operator such "
        "as P>0.9 [ F<=t ... ] may stand inside another",
        path->where);
  }
  const Op op = path->op;
  if (!is_temporal(op) && op != Op::kNot && op != Op::kAnd && op != Op::kOr && op != Op::kImplies &&
      op != Op::kIff) {
    return unsupported(
        fmt::format("'{}' cannot take a path formula; combine those with !, &, |, => and <=>", symbol(op)),
        path->where);
  }
  for (const Expr& operand : path->operands) {
    if (Expr refusal = refusal_of(operand)) return refusal;
  }
  return nullptr;
}

// Of the formula or its negation; null if that is not co-safe.
Expr positive_form(const Expr& path, bool is_negated) {
  if (!path->is_path) return is_negated ? negated_syntax(path) : path;
  const std::vector<Expr>& operands = path->operands;
  const auto implies = [&](const Expr& a, const Expr& b) {
    return syntax(Op::kOr, {negated_syntax(a), b}, path->where);
  };
  if (path->op == Op::kNot) return positive_form(operands[0], !is_negated);
  if (path->op == Op::kImplies) return positive_form(implies(operands[0], operands[1]), is_negated);
  if (path->op == Op::kIff) {
    return positive_form(
        syntax(Op::kAnd, {implies(operands[0], operands[1]), implies(operands[1], operands[0])}, path->where),
        is_negated);
  }
  if (path->op == Op::kPathUntil && is_negated) return nullptr;
  std::vector<Expr> parts;
  for (const Expr& operand : operands) {
    if (!parts.emplace_back(positive_form(operand, is_negated))) return nullptr;
  }
  const Op dual = path->op == Op::kAnd ? Op::kOr : Op::kAnd;
  return syntax(is_negated && !is_temporal(path->op) ? dual : path->op, std::move(parts), path->where);
}

bool is_lone_operator(const Expr& path) {
  return is_temporal(path->op) &&
         std::ranges::none_of(path->operands, [](const Expr& each) { return each->is_path; });
}

}  // namespace

Expr unsupported(std::string message, const Location& where) {
  return make_untyped(Node{.op = Op::kUnsupported, .name = std::move(message), .where = where});
}

Expr negated_syntax(const Expr& formula) { return syntax(Op::kNot, {formula}, formula->where); }

Expr path_probability(const Expr& path, const Location& where) {
  if (!path->is_path)
    return syntax(Op::kUntil, {boolean(false), path, literal(0), literal(kInfinity)}, where);
  Expr inner = path;
  bool is_negated = false;
  for (; inner->op == Op::kNot; inner = inner->operands[0]) is_negated = !is_negated;
  if (is_lone_operator(inner)) {
    std::vector<Expr> operands = inner->operands;
    if (inner->op == Op::kPathNext) return syntax(Op::kNext, {positive_form(operands[0], is_negated)}, where);
    if (!has_time_bound(inner)) operands.insert(operands.end(), {literal(0), literal(kInfinity)});
    return syntax(is_negated ? Op::kNotUntil : Op::kUntil, std::move(operands), where);
  }
  if (Expr refusal = refusal_of(path)) return refusal;
  if (Expr event = positive_form(path, false)) return syntax(Op::kCoSafe, {event}, where);
  if (Expr opposite = positive_form(path, true)) return syntax(Op::kNotCoSafe, {opposite}, where);
  return unsupported(
      "this LTL formula is not supported: it or its negation must be co-safe, that is, made of X, U, F, & "
      "and | over state formulas",
      where);
}

Expr path_reward(const Expr& path, Node reward) {
  if (has_time_bound(path))
    return unsupported("a time bound on a reward's F or U is not supported; C<=t accumulates up to a time",
                       path->where);
  if (Expr refusal = refusal_of(path)) return refusal;
  const Expr event = positive_form(path, false);
  if (!event) {
    return unsupported(
        "a reward over this LTL formula is not supported: it accumulates until the formula is met, "
        "which must be co-safe, that is, made of X, U, F, & and | over state formulas",
        path->where);
  }
  const bool is_goal = is_lone_operator(event) && event->op == Op::kPathUntil &&
                       is_literal(event->operands[0], 1) && event->operands[0]->type == Type::kBool;
  reward.op = is_goal ? Op::kRewardUntil : Op::kRewardCoSafe;
  reward.operands.insert(reward.operands.begin(), is_goal ? event->operands[1] : event);
  return make_untyped(std::move(reward));
}

}  // namespace ratebound
