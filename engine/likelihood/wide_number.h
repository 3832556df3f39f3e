// A non-negative number that never underflows: a double, with an exponent of its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ratebound {

class WideNumber {
 public:
  WideNumber() = default;
  explicit WideNumber(double value, double exponent = 0) {
    int own = 0;
    fraction_ = std::frexp(value, &own);
    exponent_ = value == 0 ? -HUGE_VAL : exponent + own;
  }

  [[nodiscard]] static WideNumber from_log(double logarithm) {
    const double exponent = std::floor(logarithm / std::numbers::ln2);
    return std::isinf(logarithm) ? WideNumber()
                                 : WideNumber(std::exp2(logarithm / std::numbers::ln2 - exponent), exponent);
  }
  friend double log(const WideNumber& x) { return std::log(x.fraction_) + x.exponent_ * std::numbers::ln2; }

  friend WideNumber operator+(const WideNumber& a, const WideNumber& b) {
    if (a.exponent_ < b.exponent_) return b + a;
    if (b.fraction_ == 0) return a;
    const int shift = static_cast<int>(std::max(b.exponent_ - a.exponent_, -100.));
    return WideNumber(a.fraction_ + std::ldexp(b.fraction_, shift), a.exponent_);
  }
  friend WideNumber operator*(const WideNumber& a, const WideNumber& b) {
    return WideNumber(a.fraction_ * b.fraction_, a.exponent_ + b.exponent_);
  }
  friend WideNumber operator/(const WideNumber& a, const WideNumber& b) {
    return WideNumber(a.fraction_ / b.fraction_, a.exponent_ - b.exponent_);
  }

 private:
  double fraction_ = 0, exponent_ = -HUGE_VAL;
};

}  // namespace ratebound
