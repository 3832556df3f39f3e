#include "engine/schedule/pieces.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <optional>

#include "engine/model/evaluation.h"
#include "engine/model/schedule.h"
#include "engine/schedule/taylor.h"

namespace ratebound {
namespace {

constexpr double kShortestPiece = 1e-100;
constexpr std::size_t kMostIntervals = 1'000'000;  // About a second.
constexpr double kBrief = 1e-9;  // A function may have no value for this share of the time, as at a pole.

Expr opposite(const Expr& a) { return make(Op::kNegate, {a}); }
Expr shifted(const Expr& a, double shift) { return make(Op::kAdd, {a, literal(shift)}); }

// Finds the first time at which a smooth function has a sign beyond all rounding, by bisection.
class SignSearch {
 public:
  SignSearch(const Expr& function, int sign) : function_(function), sign_(sign) {}

  std::optional<double> first(double from, double to) {
    if (++intervals_ > kMostIntervals)
      throw LimitError(
          fmt::format("it cannot be told where a profile jumps or turns negative after time {:.9g}; simplify "
                      "its expression",
                      from));
    const Range start = values(from, from);
    if (start.low > 0) return from;
    if (from > 0 && start.high > 0 && std::isinf(start.high - start.low) &&
        std::isinf(magnitude_of(values(to, to))) && to > from * (1 + kBrief))
      throw InputError(function_->where,
                       fmt::format("a profile overflows or has no value after time {:.9g}", from));
    const double middle = from + (to - from) / 2, most = values(from, to).high;
    if (most <= 0) return std::nullopt;
    if (const Range there = values(middle, middle);
        most <= 4 * std::min(there.high - there.low, start.high - start.low))
      return std::nullopt;
    if (!(from < middle && middle < to) || to < kShortestPiece)
      return values(to, to).low > 0 ? std::optional(to) : std::nullopt;
    const std::optional<double> early = first(from, middle);
    return early ? early : first(middle, to);
  }

 private:
  [[nodiscard]] Range values(double from, double to) const {
    const Range plain = values_of(*function_, {from, to});
    return sign_ > 0 ? plain : Range{-plain.high, -plain.low};
  }

  const Expr& function_;
  int sign_;
  std::size_t intervals_ = 0;
};

}  // namespace

int PieceFinder::sign_of(const Expr& function) {
  if (is_literal(function)) return function->number > 0 ? 1 : function->number < 0 ? -1 : 0;
  const double from = just_after(begin_);
  if (is_instant_) {
    const Range values = values_of(*function, {begin_ * (1 - kTimeResolution), from});
    return values.low > 0 ? 1 : values.high < 0 ? -1 : 0;
  }
  end_ = std::max(end_, from);
  const std::optional<double> negative = SignSearch(function, -1).first(from, end_);
  if (negative != from && SignSearch(function, 1).first(from, negative.value_or(end_))) {
    end_ = negative.value_or(end_);
    return 1;
  }
  if (!negative) return 0;
  end_ = SignSearch(function, 1).first(*negative, end_).value_or(end_);
  return -1;
}

int PieceFinder::order_of(const Expr& a, const Expr& b) { return sign_of(make(Op::kAdd, {a, opposite(b)})); }

Expr PieceFinder::absolute(const Expr& function) {
  return sign_of(function) < 0 ? opposite(function) : function;
}

double PieceFinder::floor_of(const Expr& function) {
  const double nearest = std::round(evaluate(*function, std::array{just_after(begin_)}));
  const bool is_below = sign_of(shifted(function, -nearest)) < 0;
  static_cast<void>(sign_of(shifted(function, -(is_below ? nearest - 1 : nearest + 1))));
  return is_below ? nearest - 1 : nearest;
}

// The operands are smooth, and not all are constant.
Expr PieceFinder::decided(const Node& node, std::vector<Expr> operands) {
  const Expr a = operands.front(), b = operands.back();
  const auto whole = [](double value) { return literal(value + 0, Type::kInt); };
  if (is_comparison(node.op))
    return boolean(apply_or_throw(node, std::array{static_cast<double>(order_of(a, b)), 0.}) != 0);
  switch (node.op) {
    case Op::kMin:
    case Op::kMax: {
      Expr best = a;
      for (const Expr& other : std::span(operands).subspan(1))
        best = (order_of(other, best) > 0) == (node.op == Op::kMax) ? other : best;
      return best;
    }
    case Op::kAbs: return absolute(a);
    case Op::kSign: return whole(sign_of(a));
    case Op::kFloor: return whole(floor_of(a));
    case Op::kCeil: return whole(-floor_of(opposite(a)));
    case Op::kRound: return whole(floor_of(shifted(a, 0.5)));
    case Op::kTruncate: return whole(sign_of(a) * floor_of(absolute(a)));
    case Op::kModulo: {
      const Expr size = absolute(b);
      return make(Op::kAdd,
                  {a, make(Op::kMultiply, {literal(-floor_of(make(Op::kDivide, {a, size}))), size})});
    }
    case Op::kRequire: return a->number != 0 ? b : throw InputError(node.where, node.name);
    default: break;
  }
  const bool is_whole_power = node.op == Op::kPower && is_literal(b) && b->number == std::floor(b->number);
  const bool needs_sign = node.op == Op::kLog || (node.op == Op::kPower && !is_whole_power);
  if (needs_sign && (sign_of(a) < 0 || (node.op == Op::kLog && sign_of(b) < 0)))
    throw InputError(
        node.where,
        fmt::format("this takes a root or logarithm of a negative number after time {:.9g}", begin_));
  return make(node.op, std::move(operands), node.where);
}

Expr PieceFinder::smooth(const Expr& function) {
  const Node& node = *function;
  if (node.op == Op::kVariable) return node.index == 0 ? function : literal(variables_[node.index]);
  if (!node.has_variable) return is_literal(function) ? function : literal(evaluate(node, {}), node.type);
  if (node.op == Op::kIf) return smooth(node.operands[smooth(node.operands[0])->number != 0 ? 1 : 2]);
  std::vector<Expr> operands;
  for (const Expr& operand : node.operands) {
    const Expr& last = operands.emplace_back(smooth(operand));
    if (node.op == Op::kOr && is_literal(last, 1)) return last;
    if ((node.op == Op::kAnd || node.op == Op::kMultiply) && is_literal(last, 0)) return last;
    if (node.op == Op::kImplies && is_literal(operands[0], 0)) return boolean(true);
  }
  if (!std::ranges::all_of(operands, [](const Expr& each) { return is_literal(each); }))
    return decided(node, std::move(operands));
  Node constant = node;
  constant.operands = std::move(operands);
  return literal(evaluate(*make_untyped(std::move(constant)), {}), node.type);
}

}  // namespace ratebound
