#include "engine/partial/state_box.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>

namespace ratebound {
namespace {

constexpr std::size_t kLargestDegree = 16, kMostTermsOfAMajorant = 10'000;

Majorant constant_majorant(double value) { return {{{}, value}}; }

// A comparison that has a variable on one side, as `variable op other`.
struct VariableLimit {
  int variable = 0;
  Op op = Op::kEqual;
  Expr other;
};

std::vector<VariableLimit> limits_in(const Expr& conjunct) {
  static const std::map<Op, Op> mirrored{{Op::kLess, Op::kGreater},
                                         {Op::kGreater, Op::kLess},
                                         {Op::kLessEqual, Op::kGreaterEqual},
                                         {Op::kGreaterEqual, Op::kLessEqual}};
  std::vector<VariableLimit> limits;
  for (std::size_t side = 0; is_comparison(conjunct->op) && side < 2; ++side) {
    const Expr& own = conjunct->operands[side];
    const Op op = side == 1 && mirrored.contains(conjunct->op) ? mirrored.at(conjunct->op) : conjunct->op;
    if (own->op == Op::kVariable && own->type == Type::kInt)
      limits.push_back({own->index, op, conjunct->operands[1 - side]});
  }
  return limits;
}

Minorant product_of(const Minorant& a, const Minorant& b) {
  if (a.power > 0 && b.power > 0 && a.variable != b.variable) return {};
  return {a.factor * b.factor, a.power + b.power, a.power > 0 ? a.variable : b.variable,
          std::max(a.start, b.start)};
}

}  // namespace

Majorant plus(Majorant a, const Majorant& b) {
  for (const auto& [term, coefficient] : b) a[term] += coefficient;
  return a;
}

Majorant times(const Majorant& a, const Majorant& b) {
  if (degree_of(a) + degree_of(b) > kLargestDegree || a.size() * b.size() > kMostTermsOfAMajorant)
    return constant_majorant(kInfinity);
  Majorant product;
  for (const auto& [left, x] : a) {
    for (const auto& [right, y] : b) {
      std::vector<int> term;
      std::ranges::merge(left, right, std::back_inserter(term));
      if (x != 0 && y != 0) product[term] += x * y;
    }
  }
  return product;
}

bool is_known(const Majorant& majorant) {
  return std::ranges::all_of(majorant, [](const auto& term) { return std::isfinite(term.second); });
}

std::size_t degree_of(const Majorant& majorant) {
  std::size_t degree = 0;
  for (const auto& term : majorant) degree = std::max(degree, term.first.size());
  return degree;
}

StateBox::StateBox(const Model& model, std::span<const double> parameters)
    : model_(&model), parameters_(parameters) {
  for (int i = 0; i < std::ssize(model.variables); ++i)
    variables_.push_back(
        range_of(reference(Op::kVariable, i, model.variables[i].type, ""), model, parameters));
}

StateBox StateBox::where(const Expr& guard) const {
  StateBox box = *this;
  for (const Expr& conjunct : operands_of(Op::kAnd, guard)) {
    for (const auto& [variable, op, other] : limits_in(conjunct)) {
      const auto [low, high] = box.range(other);
      Range& own = box[variable];
      if (op == Op::kGreater || (op == Op::kNotEqual && low == high && low == own.low))
        own.low = std::max(own.low, std::floor(low) + 1);
      if (op == Op::kLess) own.high = std::min(own.high, std::ceil(high) - 1);
      if (op == Op::kGreaterEqual || op == Op::kEqual) own.low = std::max(own.low, low);
      if (op == Op::kLessEqual || op == Op::kEqual) own.high = std::min(own.high, high);
      if (own.low > own.high) own = variables_[variable];  // It never holds, so any box will do.
    }
  }
  return box;
}

Majorant StateBox::majorant_of_product(std::span<const Expr> factors) const {
  Majorant product = constant_majorant(1);
  for (const Expr& factor : factors) product = times(product, majorant(factor));
  return product;
}

// A divisor without negative terms is at least each of them, and one may cancel, as in k x / (K + x).
Majorant StateBox::majorant_of_quotient(const Expr& dividend, const Expr& divisor) const {
  const std::vector<Expr> factors = operands_of(Op::kMultiply, dividend),
                          terms = operands_of(Op::kAdd, divisor);
  const Range whole = range(divisor);
  Majorant best =
      times(majorant_of_product(factors), constant_majorant(1 / std::max({0., whole.low, -whole.high})));
  if (std::ranges::any_of(terms, [&](const Expr& term) { return range(term).low < 0; })) return best;
  for (const Expr& term : terms) {
    std::vector<Expr> left = factors;
    double least = 1;  // Of the term's factors that do not cancel.
    for (const Expr& factor : operands_of(Op::kMultiply, term)) {
      const auto same =
          std::ranges::find(left, to_string(factor), [](const Expr& each) { return to_string(each); });
      same == left.end() ? static_cast<void>(least *= std::max(0., range(factor).low))
                         : static_cast<void>(left.erase(same));
    }
    const Majorant cancelled = times(majorant_of_product(left), constant_majorant(1 / least));
    if (is_known(cancelled) && (!is_known(best) || degree_of(cancelled) < degree_of(best))) best = cancelled;
  }
  return best;
}

Majorant StateBox::majorant(const Expr& expr) const {
  const Range whole = range(expr);
  if (std::isfinite(whole.high - whole.low)) return constant_majorant(std::max(-whole.low, whole.high));
  const std::vector<Expr>& operands = expr->operands;
  Majorant sum;
  switch (expr->op) {
    case Op::kVariable: return {{{expr->index}, 1}};
    case Op::kFloor:
    case Op::kCeil:
    case Op::kRound: sum = constant_majorant(1); [[fallthrough]];
    case Op::kTruncate:
    case Op::kAbs:
    case Op::kNegate:
    case Op::kToReal:
    case Op::kRequire:
    case Op::kAdd:
      for (const Expr& operand : operands) sum = plus(std::move(sum), majorant(operand));
      return sum;
    case Op::kIf:
    case Op::kMin:
    case Op::kMax:
      for (const Expr& operand : operands) {
        for (const auto& [term, coefficient] : majorant(operand))
          sum[term] = std::max(sum[term], coefficient);
      }
      return sum;
    case Op::kMultiply: return majorant_of_product(operands);
    case Op::kDivide: return majorant_of_quotient(operands[0], operands[1]);
    case Op::kLog: {  // From 1 on, the natural logarithm of x is below x.
      const double least_base = range(operands[1]).low;
      if (range(operands[0]).low < 1 || least_base <= 1) return constant_majorant(kInfinity);
      return times(majorant(operands[0]), constant_majorant(1 / std::log(least_base)));
    }
    case Op::kPower: {
      const auto [low, high] = range(operands[1]);
      if (!(low >= 0 && high <= kLargestDegree)) return constant_majorant(kInfinity);
      const Majorant base = plus(majorant(operands[0]), constant_majorant(low == std::ceil(high) ? 0 : 1));
      Majorant power = constant_majorant(1);
      for (int i = 0; i < high; ++i) power = times(power, base);
      return power;
    }
    default: return constant_majorant(kInfinity);
  }
}

// The box's least value serves wherever nothing better is known.
Minorant StateBox::minorant(const Expr& expr) const {
  const auto [low, high] = range(expr);
  const Minorant constant{std::max(0., low)};
  const std::vector<Expr>& operands = expr->operands;
  if (low < 0 || std::isfinite(high)) return constant;
  switch (expr->op) {
    case Op::kVariable: return {1, 1, expr->index};
    case Op::kToReal: return minorant(operands[0]);
    case Op::kMultiply: {
      Minorant product{1};
      for (const Expr& factor : operands) product = product_of(product, minorant(factor));
      return product;
    }
    case Op::kDivide: {
      const Range divisor = range(operands[1]);
      return divisor.low > 0 ? product_of(minorant(operands[0]), {1 / divisor.high}) : constant;
    }
    case Op::kPower: {
      const double exponent = operands[1]->number;
      if (!is_literal(operands[1]) || exponent != std::floor(exponent) || exponent < 1 ||
          exponent > kLargestDegree)
        return constant;
      const Minorant base = minorant(operands[0]);
      return {std::pow(base.factor, exponent), base.power * static_cast<int>(exponent), base.variable,
              base.start};
    }
    case Op::kAdd: {  // One term grows, and what the others may take away shifts it.
      Minorant growing;
      double rest = 0;
      for (const Expr& term : operands) {
        const Minorant own = minorant(term);
        const bool is_chosen = growing.power == 0 && own.power > 0 && own.factor > 0;
        is_chosen ? static_cast<void>(growing = own) : static_cast<void>(rest += range(term).low);
      }
      if (growing.power == 0 || (rest < 0 && (growing.power > 1 || std::isinf(rest)))) return constant;
      growing.start += std::max(0., -rest) / growing.factor;
      return growing;
    }
    default: return constant;
  }
}

// The guard must hold for all large values of the variable, whatever the others are.
Minorant StateBox::minorant(const Expr& guard, const Expr& rate) const {
  StateBox box = *this;
  std::optional<int> limited;
  for (const Expr& conjunct : operands_of(Op::kAnd, guard)) {
    if (is_literal(conjunct, 1)) continue;
    const std::vector<VariableLimit> limits = limits_in(conjunct);
    const auto from_below = std::ranges::find_if(limits, [&](const VariableLimit& each) {
      return (each.op == Op::kGreater || each.op == Op::kGreaterEqual || each.op == Op::kNotEqual) &&
             std::isfinite(range(each.other).high) && std::isinf(variables_[each.variable].high);
    });
    if (from_below == limits.end() || limited.value_or(from_below->variable) != from_below->variable)
      return {};
    limited = from_below->variable;
    box[*limited].low = std::max(box[*limited].low, std::floor(range(from_below->other).high) + 1);
  }
  Minorant result = box.minorant(rate);
  if (result.power == 0 || limited.value_or(result.variable) != result.variable ||
      variables_[result.variable].low < 0)
    return {};
  result.start = std::max(result.start, box[result.variable].low);
  return result;
}

// At least value - x, for the variable x.
double StateBox::excess_over(int variable, const Expr& value) const {
  if (value->op == Op::kVariable && value->index == variable) return 0;
  double excess = range(value).high - variables_[variable].low;
  const std::vector<Expr>& operands = value->operands;
  double largest = -kInfinity;
  for (std::size_t i = value->op == Op::kIf ? 1 : 0; i < operands.size(); ++i) {
    double own = excess_over(variable, operands[i]);
    largest = std::max(largest, own);
    for (std::size_t j = 0; value->op == Op::kAdd && j < operands.size(); ++j)
      own += j == i ? 0 : range(operands[j]).high;
    if (value->op == Op::kAdd || value->op == Op::kMin) excess = std::min(excess, own);
  }
  return value->op == Op::kMax || value->op == Op::kIf ? std::min(excess, largest) : excess;
}

double StateBox::rise(int variable, const Expr& value) const {
  const bool keeps_sign = variables_[variable].low >= 0 && range(value).low >= 0;
  const double signed_rise = keeps_sign ? excess_over(variable, value) : kInfinity;
  Majorant after = majorant(value);
  if (after[{variable}] <= 1) after.erase({variable});
  return std::min(signed_rise, degree_of(after) == 0 ? after[{}] : kInfinity);
}

}  // namespace ratebound
