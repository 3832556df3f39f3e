#include "engine/csl/quantity_arithmetic.h"

#include <algorithm>
#include <array>
#include <vector>

#include "engine/csl/directed_rounding.h"
#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

using Directed = DoubleDouble (*)(const DoubleDouble&, const DoubleDouble&, Round);

const Quantity kAnything = unknown_quantity(Type::kReal, {});

bool spans_zero(const Quantity& x) { return x.low.head <= 0 && 0 <= x.high.head; }
Quantity negated(const Quantity& x) { return {-x.centre, -x.high, -x.low}; }
Quantity positive_part(const Quantity& x) {
  return {std::max(x.centre, {0}), std::max(x.low, {0}), std::max(x.high, {0})};
}

// For an operator that is monotone in each operand while the other is fixed.
Quantity over_corners(Directed apply, const Quantity& a, const Quantity& b) {
  Quantity result{apply(a.centre, b.centre, Round::kNearest), {kInfinity}, {-kInfinity}};
  for (const DoubleDouble& x : {a.low, a.high}) {
    for (const DoubleDouble& y : {b.low, b.high}) {
      const DoubleDouble low = apply(x, y, Round::kDown), high = apply(x, y, Round::kUp);
      if (std::isnan(low.head)) return kAnything;
      result.low = std::min(result.low, low);
      result.high = std::max(result.high, high);
    }
  }
  return result;
}

Quantity over_ends(DoubleDouble (*increasing)(const DoubleDouble&, Round), const Quantity& x) {
  return {increasing(x.centre, Round::kNearest), increasing(x.low, Round::kDown),
          increasing(x.high, Round::kUp)};
}

Quantity sum_of(const Quantity& a, const Quantity& b) {
  const Quantity sum{rounded_sum(a.centre, b.centre, Round::kNearest),
                     rounded_sum(a.low, b.low, Round::kDown), rounded_sum(a.high, b.high, Round::kUp)};
  return std::isnan(sum.low.head) || std::isnan(sum.high.head) ? kAnything : sum;
}

Quantity quotient_of(const Quantity& a, const Quantity& b) {
  // A divisor that may be 0 but not negative makes the quotient large, yet leaves its sign.
  const bool is_defined = !spans_zero(b) || (b.low.head == 0 && !spans_zero(a));
  return is_defined ? over_corners(rounded_quotient, a, b) : kAnything;
}

Quantity magnitude_of(const Quantity& x) {
  return {std::max(x.centre, -x.centre), std::max({x.low, -x.high, {0}}), std::max(x.high, -x.low)};
}

// exp(y log x), in which x^0 is 1 even for x = 0.
Quantity power_of_nonnegative(const Quantity& base, const Quantity& exponent) {
  const auto product = [](const DoubleDouble& y, const DoubleDouble& log, Round round) {
    return y.head == 0 || log.head == 0 ? DoubleDouble{} : rounded_product(y, log, round);
  };
  return over_ends(rounded_exp, over_corners(product, exponent, over_ends(rounded_log, base)));
}

Quantity power_of(const Quantity& base, const Quantity& exponent) {
  if (base.low.head >= 0) return power_of_nonnegative(base, exponent);
  const double n = exponent.low.head;
  if (!exponent.is_point() || exponent.low.tail != 0 || n != std::floor(n)) return kAnything;
  if (std::fmod(n, 2) == 0) return power_of_nonnegative(magnitude_of(base), exponent);
  const Quantity below = negated(power_of_nonnegative(positive_part(negated(base)), exponent));
  if (base.high.head < 0) return below;
  return n < 0 ? kAnything : sum_of(below, power_of_nonnegative(positive_part(base), exponent));
}

Quantity logarithm_of(const Quantity& x, const Quantity& base) {
  if (x.low.head < 0 || base.low.head < 0) return kAnything;
  return quotient_of(over_ends(rounded_log, x), over_ends(rounded_log, base));
}

Quantity of_range(const Range& range, double centre) { return {{centre}, {range.low}, {range.high}}; }
Quantity of_truth(const Range& truth) { return of_range(truth, (truth.low + truth.high) / 2); }

Quantity comparison_of(Op op, const Quantity& a, const Quantity& b) {
  const auto order = [](const DoubleDouble& x, const DoubleDouble& y) {
    return x < y ? -1. : x > y ? 1. : 0.;
  };
  return of_truth(
      apply_to_ranges(op, std::array{Range{order(a.low, b.high), order(a.high, b.low)}, Range{0, 0}}));
}

// For the operators that doubles compute exactly.
Quantity through_doubles(Op op, Type type, std::span<const Quantity> operands) {
  std::array<Range, 2> ranges;
  std::array<double, 2> centres{};
  for (std::size_t i = 0; i < operands.size(); ++i) {
    ranges[i] = range_of(operands[i]);
    centres[i] = operands[i].centre.head;
  }
  Range range = apply_to_ranges(op, std::span(ranges).first(operands.size()));
  if (type == Type::kBool) return of_truth(range);
  // The remainder of a negative number takes an addition.
  if (op == Op::kModulo && type == Type::kReal && ranges[0].low < 0)
    range = {std::nextafter(range.low, 0), std::nextafter(range.high, kInfinity)};
  return of_range(range, *apply_operator(op, Type::kReal, std::span(centres).first(operands.size())));
}

Quantity of_one(Op op, Type type, const Quantity& x) {
  switch (op) {
    case Op::kNegate: return negated(x);
    case Op::kAbs: return magnitude_of(x);
    case Op::kNot:
    case Op::kFloor:
    case Op::kCeil:
    case Op::kRound:
    case Op::kTruncate:
    case Op::kSign: return through_doubles(op, type, {&x, 1});
    default: return x;
  }
}

Quantity of_two(Op op, Type type, const Quantity& a, const Quantity& b) {
  switch (op) {
    case Op::kAdd: return sum_of(a, b);
    case Op::kMultiply: return over_corners(rounded_product, a, b);
    case Op::kDivide: return quotient_of(a, b);
    case Op::kPower: return power_of(a, b);
    case Op::kLog: return logarithm_of(a, b);
    case Op::kMin: return {std::min(a.centre, b.centre), std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::kMax: return {std::max(a.centre, b.centre), std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::kEqual:
    case Op::kNotEqual:
    case Op::kLess:
    case Op::kLessEqual:
    case Op::kGreater:
    case Op::kGreaterEqual: return comparison_of(op, a, b);
    default: return through_doubles(op, type, std::array{a, b});
  }
}

Quantity of_choice(const Quantity& condition, const Quantity& then, const Quantity& otherwise) {
  Quantity result = !condition.is_point()     ? hull(then, otherwise)
                    : condition.low.head != 0 ? then
                                              : otherwise;
  result.origin += condition.origin;
  return result;
}

// One or two operands.
Quantity apply_once(const Node& node, std::span<const Quantity> operands) {
  const Quantity &a = operands.front(), &b = operands.back();
  Origin origin = a.origin;
  origin += b.origin;
  double in_doubles = NAN;
  if (origin.is_exact) {
    const std::array centres{a.centre.head, b.centre.head};
    in_doubles = apply_or_throw(node, std::span(centres).first(operands.size()));
    if (!node.has_query || node.type != Type::kReal || node.op == Op::kModulo ||
        !std::isfinite(centres[0] + centres[1] + in_doubles)) {
      return {{in_doubles}, {in_doubles}, {in_doubles}, origin};
    }
  }
  const bool is_undefined =
      std::ranges::any_of(operands, [](const Quantity& x) { return std::isnan(x.low.head); });
  Quantity result = is_undefined           ? unknown_quantity(node.type, {})
                    : operands.size() == 1 ? of_one(node.op, node.type, a)
                                           : of_two(node.op, node.type, a, b);
  if (origin.is_exact) result.centre = {in_doubles};
  result.centre = result.is_point() ? result.low : std::clamp(result.centre, result.low, result.high);
  // A truth that is decided needs no more digits, and passes no doubt on.
  result.origin =
      node.type == Type::kBool && result.is_point() ? Origin{.evidence = origin.evidence} : origin;
  return result;
}

}  // namespace

Quantity apply_to_quantities(const Node& node, std::span<const Quantity> operands) {
  if (node.op == Op::kIf) return of_choice(operands[0], operands[1], operands[2]);
  if (operands.size() == 1) return apply_once(node, operands);
  Quantity result = operands[0];
  for (const Quantity& operand : operands.subspan(1)) result = apply_binary(node, result, operand);
  return result;
}

Quantity apply_binary(const Node& node, const Quantity& a, const Quantity& b) {
  if (node.op != Op::kRequire) return apply_once(node, std::array{a, b});
  if (a.high.head == 0) throw InputError(node.where, node.name);
  return b;
}

Quantity combine(Op op, Type type, const Quantity& a, const Quantity& b) {
  return apply_once(Node{.op = op, .type = type, .has_query = true}, std::array{a, b});
}

Quantity difference_of(const Quantity& a, const Quantity& b) {
  return combine(Op::kAdd, Type::kReal, a, {-b.centre, -b.high, -b.low, b.origin});
}

Quantity evaluate_on_results(const Node& formula, std::span<const double> parameters,
                             const std::function<Quantity(const Node&)>& value_of_query) {
  if (formula.op == Op::kLiteral) return exactly(formula.number);
  if (formula.op == Op::kParameter) return exactly(parameters[formula.index]);
  if (is_query(formula.op)) return value_of_query(formula);
  std::vector<Quantity> operands;
  operands.reserve(formula.operands.size());
  for (const Expr& operand : formula.operands)
    operands.push_back(evaluate_on_results(*operand, parameters, value_of_query));
  return apply_to_quantities(formula, operands);
}

}  // namespace ratebound
