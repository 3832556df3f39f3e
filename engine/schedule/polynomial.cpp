#include "engine/schedule/polynomial.h"

#include <algorithm>
#include <cmath>

#include "engine/schedule/taylor.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kLongest = kTaylorTerms - 1;  // The last coefficient is the remainder.
using Coefficients = std::array<double, kLongest>;

// T(n + 1) = 2 u T(n) - T(n - 1). All are whole numbers, and exact.
constexpr std::array<Coefficients, kLongest> chebyshev_polynomials() {
  std::array<Coefficients, kLongest> all{};
  all[0][0] = all[1][1] = 1;
  for (std::size_t n = 2; n < kLongest; ++n) {
    for (std::size_t k = 0; k <= n; ++k) all[n][k] = (k > 0 ? 2 * all[n - 1][k - 1] : 0) - all[n - 2][k];
  }
  return all;
}

// By the largest values on ever shorter intervals, down to the smallest double. Twice that covers what lies
// below for any power of the time.
double integral_from_zero(const Node& function, double end) {
  constexpr double kShrinking = 16, kShortest = 1e-300, kNegligibleEnd = 1e-6;
  double sum = 0, last = 0;
  for (; end > kShortest; end /= kShrinking)
    sum += last = end * magnitude_of(taylor(function, {end / kShrinking, end}, 0, 1)[0]);
  return last <= kNegligibleEnd * sum ? 2 * sum : kInfinity;
}

// A constant will do beside a point such as time 0 of sqrt(time), where the derivatives have no bound.
Polynomial constant_for(const Node& function, const Range& times, const Tolerance& tolerance) {
  const Range values = values_of(function, times);
  Polynomial flat{
      {middle_of(values)}, (values.high - values.low) / 2 + roundings(2) * magnitude_of(values), values.low};
  if (!std::isfinite(flat.error))
    flat = {{0}, times.low == 0 ? integral_from_zero(function, times.high) / times.high : kInfinity};
  flat.is_close = flat.error <= tolerance.at(std::max(flat.least, 0.));
  return flat;
}

}  // namespace

double Polynomial::majorant() const {
  double sum = 0;
  for (const double each : coefficients) sum += std::abs(each);
  return sum;
}

double Polynomial::negative_part() const {
  double sum = 0;
  for (const double each : coefficients) sum += std::abs(each) - each;
  return sum;
}

Polynomial polynomial_for(const Node& function, double begin, double length, const Tolerance& tolerance) {
  if (function.op == Op::kLiteral) return {{function.number}, 0, function.number};
  const Range times{begin, begin + length};
  const double half = length / 2, middle = begin + half;
  // In u, which goes from -1 to 1. As for any rate, the rounding of the value itself is part of the model.
  const Taylor around = taylor(function, {middle, middle}, half, kLongest);
  double cut = magnitude_of(taylor(function, times, half, kTaylorTerms).back()), noise = 0, swing = 0;
  Coefficients c;
  for (std::size_t k = 0; k < kLongest; ++k) {
    c[k] = middle_of(around[k]);
    noise += k > 0 || std::isinf(magnitude_of(around[k])) ? around[k].high - around[k].low : 0;
    swing += k > 0 ? std::abs(c[k]) : 0;
  }
  const double least = c[0] - swing - cut - noise, allowed = tolerance.at(std::max(least, 0.));
  if (!(cut <= allowed && std::isfinite(noise))) return constant_for(function, times, tolerance);

  static constexpr auto kChebyshev = chebyshev_polynomials();
  std::size_t degree = kLongest - 1;
  for (; degree > 0; --degree) {
    const double multiple = c[degree] / kChebyshev[degree][degree];
    if (cut + std::abs(multiple) > allowed) break;
    cut += std::abs(multiple);
    noise += roundings(kLongest) * std::abs(c[degree]);
    for (std::size_t k = 0; k < degree; ++k) c[k] -= multiple * kChebyshev[degree][k];
  }

  // Horner's rule with u = 2 τ - 1. The rounding of the middle shifts the time by as little as that
  // of any time does.
  std::vector<double> powers(degree + 1);
  double size = 0;
  for (std::size_t k = degree + 1; k-- > 0;) {
    for (std::size_t m = degree; m > 0; --m) powers[m] = 2 * powers[m - 1] - powers[m];
    powers[0] = c[k] - powers[0];
    size = 3 * size + std::abs(c[k]);
  }
  const double error = cut + noise + roundings(kLongest + degree) * size;
  return {std::move(powers), error, least - error};
}

}  // namespace ratebound
