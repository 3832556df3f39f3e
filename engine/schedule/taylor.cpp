#include "engine/schedule/taylor.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numbers>

#include "engine/matrix/error_bound.h"

namespace ratebound {
namespace {

constexpr Range kNought{0, 0};

Range exact(double value) { return {value, value}; }
bool is_nought(const Range& a) { return a.low == 0 && a.high == 0; }

// Allows for the rounding of both ends, and of this step. An end that has overflowed stands for
// a finite number.
Range outwards(double low, double high, int count = 1) {
  const double error = roundings(count + 2);
  if (std::isnan(low) || std::isnan(high)) return {};
  constexpr double kLargest = std::numeric_limits<double>::max();
  return {std::min(low, kLargest) * (1 - std::copysign(error, low)),
          std::max(high, -kLargest) * (1 + std::copysign(error, high))};
}

// For a result that is not 0, but may have underflowed to it.
Range beyond_underflow(const Range& a, bool may_be_negative, bool may_be_positive) {
  return {may_be_negative ? std::min(a.low, -kUnderflow) : a.low,
          may_be_positive ? std::max(a.high, kUnderflow) : a.high};
}

Range operator-(const Range& a) { return {-a.high, -a.low}; }

Range operator+(const Range& a, const Range& b) {
  if (is_nought(a) || is_nought(b)) return is_nought(a) ? b : a;
  return outwards(a.low + b.low, a.high + b.high);
}

Range operator*(const Range& a, const Range& b) {
  if (is_nought(a) || is_nought(b)) return kNought;
  // An infinite end stands for large finite values.
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] =
      std::minmax({times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return beyond_underflow(outwards(low, high), (a.low < 0 && b.high > 0) || (a.high > 0 && b.low < 0),
                          (a.low < 0 && b.low < 0) || (a.high > 0 && b.high > 0));
}

Range reciprocal(const Range& a) {
  if (a.low > 0 || a.high < 0) return beyond_underflow(outwards(1 / a.high, 1 / a.low), a.low<0, a.low> 0);
  return a.low == 0 && a.high > 0 ? outwards(1 / a.high, kInfinity) : Range{};
}

Range quotient(const Range& a, std::size_t divisor) {
  return outwards(a.low / static_cast<double>(divisor), a.high / static_cast<double>(divisor));
}

template <class Monotone>
Range image(const Range& a, const Monotone& function) {
  const auto [low, high] = std::minmax({function(a.low), function(a.high)});
  return outwards(low, high, kLibraryRoundings);
}

Range not_negative(const Range& a) { return {std::max(a.low, 0.), std::max(a.high, 0.)}; }

Range wave(const Range& angle, Op op) {
  constexpr double kTurn = 2 * std::numbers::pi;
  if (!(angle.high - angle.low < kTurn)) return {-1, 1};
  const Range ends = image(angle, [&](double x) { return op == Op::kSin ? std::sin(x) : std::cos(x); });
  const auto passes = [&](double share_of_turn) {
    const double peak = share_of_turn + (op == Op::kSin ? 0.25 : 0);
    return std::floor(angle.low / kTurn - peak) != std::floor(angle.high / kTurn - peak);
  };
  return {passes(0.5) ? -1 : std::max(ends.low, -1.), passes(0) ? 1 : std::min(ends.high, 1.)};
}

// Each function f(a) follows from a linear differential equation, such as f' = a' f for the exponential.
class TaylorArithmetic {
 public:
  TaylorArithmetic(const Range& times, double step, std::size_t terms)
      : times_(times), step_(step), terms_(terms) {}

  [[nodiscard]] Taylor of(const Node& node) const {
    if (node.op == Op::kLiteral) return constant(exact(node.number));
    if (node.op == Op::kVariable) {
      Taylor time = constant(times_);
      time[1] = exact(step_);
      return time;
    }
    Taylor a = of(*node.operands[0]);
    if (node.op == Op::kNegate) return product(constant(exact(-1)), a);
    if (node.op == Op::kSin || node.op == Op::kCos) return sine_or_cosine(a, node.op);
    for (const Expr& operand : std::span(node.operands).subspan(1)) a = apply(node.op, a, *operand);
    return a;
  }

 private:
  [[nodiscard]] Taylor apply(Op op, Taylor a, const Node& operand) const {
    if (op == Op::kPower && operand.op == Op::kLiteral) return power(a, operand.number);
    const Taylor b = of(operand);
    if (op == Op::kMultiply) return product(a, b);
    if (op == Op::kDivide) return ratio(a, b);
    if (op == Op::kPower) return exponential(product(b, logarithm(a)));
    if (op == Op::kLog) return ratio(logarithm(a), logarithm(b));
    assert(op == Op::kAdd);
    for (std::size_t k = 0; k < terms_; ++k) a[k] = a[k] + b[k];
    return a;
  }

  [[nodiscard]] static Taylor constant(const Range& value) {
    Taylor result;
    result.fill(kNought);
    result[0] = value;
    return result;
  }

  // Σ weight(j) a[j] b[k - j] for j from `first` to k
  template <class Weight>
  [[nodiscard]] static Range folded(const Taylor& a, const Taylor& b, std::size_t first, std::size_t k,
                                    const Weight& weight) {
    Range sum = kNought;
    for (std::size_t j = first; j <= k; ++j) {
      if (!is_nought(a[j]) && !is_nought(b[k - j]))
        sum = sum + weight(static_cast<double>(j), a[j] * b[k - j]);
    }
    return sum;
  }
  static Range once(double /*j*/, const Range& term) { return term; }
  static Range j_times(double j, const Range& term) { return exact(j) * term; }

  [[nodiscard]] Taylor product(const Taylor& a, const Taylor& b) const {
    Taylor f;
    for (std::size_t k = 0; k < terms_; ++k) f[k] = folded(a, b, 0, k, once);
    return f;
  }

  [[nodiscard]] Taylor ratio(const Taylor& a, const Taylor& b) const {
    Taylor f;
    for (std::size_t k = 0; k < terms_; ++k) f[k] = (a[k] + -folded(b, f, 1, k, once)) * reciprocal(b[0]);
    return f;
  }

  [[nodiscard]] Taylor exponential(const Taylor& a) const {
    Taylor f{beyond_underflow(image(a[0], [](double x) { return std::exp(x); }), false, true)};
    for (std::size_t k = 1; k < terms_; ++k) f[k] = quotient(folded(a, f, 1, k, j_times), k);
    return f;
  }

  [[nodiscard]] Taylor logarithm(const Taylor& a) const {
    const Range base = not_negative(a[0]);
    Taylor f = constant(image(base, [](double x) { return std::log(x); }));
    for (std::size_t k = 1; k < terms_; ++k)
      f[k] = (a[k] + -quotient(folded(f, a, 1, k, j_times), k)) * reciprocal(base);
    return f;
  }

  [[nodiscard]] Taylor sine_or_cosine(const Taylor& a, Op op) const {
    Taylor sine{wave(a[0], Op::kSin)}, cosine{wave(a[0], Op::kCos)};
    for (std::size_t k = 1; k < terms_; ++k) {
      sine[k] = quotient(folded(a, cosine, 1, k, j_times), k);
      cosine[k] = -quotient(folded(a, sine, 1, k, j_times), k);
    }
    return op == Op::kSin ? sine : cosine;
  }

  // A whole power is a product, which allows a base of either sign.
  [[nodiscard]] Taylor power(const Taylor& a, double exponent) const {
    if (exponent == 0) return constant(exact(1));
    if (exponent == std::floor(exponent)) {
      if (exponent < 0) return ratio(constant(exact(1)), power(a, -exponent));
      const Taylor root = power(a, std::floor(exponent / 2));
      Taylor square = product(root, root);
      square[0] = not_negative(square[0]);
      return std::fmod(exponent, 2) == 0 ? square : product(square, a);
    }
    const Range base = not_negative(a[0]);
    Taylor f{
        beyond_underflow(image(base, [&](double x) { return std::pow(x, exponent); }), false, base.high > 0)};
    for (std::size_t k = 1; k < terms_; ++k) {
      const auto weight = [&](double j, const Range& term) {
        return (exact(exponent) * exact(j) + exact(j - static_cast<double>(k))) * term;
      };
      f[k] = quotient(folded(a, f, 1, k, weight), k) * reciprocal(base);
    }
    return f;
  }

  Range times_;
  double step_;
  std::size_t terms_;
};

}  // namespace

Taylor taylor(const Node& function, const Range& times, double step, std::size_t terms) {
  return TaylorArithmetic(times, step, terms).of(function);
}

// By the mean value theorem.
Range values_of(const Node& function, const Range& times) {
  if (times.low == times.high) return taylor(function, times, 0, 1)[0];
  const double middle = middle_of(times);
  const Taylor all = taylor(function, times, 1, 2);
  const Range around = values_of(function, exact(middle)) + all[1] * (times + exact(-middle));
  return {std::max(all[0].low, around.low), std::min(all[0].high, around.high)};
}

}  // namespace ratebound
