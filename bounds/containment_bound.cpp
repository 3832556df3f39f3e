#include "bounds/containment_bound.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <limits>
#include <stdexcept>

// Divided by its leading term, each polynomial reads 1 - W(t), where W is a weighted sum of the ratios
// r_i = C(i,d) t^(i-n) / C(n,d). W is convex in log t and unbounded as t -> 0. At t = 1 - d/n no r_i exceeds
// 1, so W < 1. Hence W > 1 exactly below the one root in (0, 1 - d/n).
//
// With p = 1 - t and X_N binomial with N trials of probability p,
//   sum_{i=d}^{N-1} C(i,d) t^(i-d) = I_p(d+1, N-d) / p^(d+1) = P(X_N > d) / p^(d+1).
// So W needs only binomial tails relative to P(X_n = d). Those are series of positive rational terms that die
// out within some standard deviations: no gamma function, and no sum of length n.

namespace ratebound {
namespace {

namespace mp = boost::multiprecision;
using Wide = mp::number<mp::cpp_bin_float<128, mp::digit_base_2>, mp::et_off>;

// The relative size of what a series may leave out.
template <class Real>
constexpr double kTruncation = 1e-28;
template <>
constexpr double kTruncation<double> = 1e-17;

constexpr double kSignMargin = 1e-24;       // Covers truncation, and rounding over a million terms, in Wide.
constexpr double kHalfWidth = 0x1p-48;      // Relative, of the bracket that is confirmed.
constexpr double kBelowEveryRoot = 1e-100;  // The least root is about delta / (2 n^2).

// From this d on, P(X_{4n+1} <= d) is under exp(-1.6 d) P(X_{n+1} <= d) and is left out, which lowers eta.
constexpr std::uint64_t kFarTailNegligible = 50;

// Returns f_1 + f_1 f_2 + ... for the decreasing factors f_j = odds (top - j + 1) / (bottom + j), j <= top.
// Stops early once the sum passes `enough`.
template <class Real>
Real binomial_series(const Real& odds, std::uint64_t top, std::uint64_t bottom, const Real& enough) {
  const auto rough_odds = static_cast<double>(odds);
  Real sum = 0;
  Real term = 1;
  double rough_sum = 0;  // The stopping rule needs few digits, so it runs on a copy in double.
  double rough_term = 1;
  for (; top > 0 && sum <= enough; --top) {
    term *= odds * top / ++bottom;  // Thus a division need not wait for the one before.
    sum += term;
    const double factor = rough_odds * static_cast<double>(top) / static_cast<double>(bottom);
    rough_term *= factor;
    rough_sum += rough_term;
    // A geometric series bounds the rest.
    if (rough_term * factor < kTruncation<Real> * rough_sum * (1 - factor)) break;
  }
  return sum;
}

template <class Real>
Real power(Real base, std::uint64_t exponent) {
  Real result = 1;
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result *= base;
    base *= base;
  }
  return result;
}

struct Polynomial {
  std::uint64_t n;
  std::uint64_t d;
  double beta;
  BoundKind kind;

  [[nodiscard]] double ceiling() const { return static_cast<double>(n - d) / static_cast<double>(n); }

  // p sum_{i=n+1}^{4n} r_i = (P(X_{n+1} <= d) - P(X_{4n+1} <= d)) / P(X_n = d).
  template <class Real>
  [[nodiscard]] Real later_terms(const Real& t, std::uint64_t far_tail_below = kFarTailNegligible) const {
    const Real odds = t / (1 - t);
    const auto lower_tail = [&](std::uint64_t trials) {  // P(X_trials <= d) / P(X_trials = d).
      return 1 + binomial_series<Real>(odds, d, trials - d, std::numeric_limits<double>::max());
    };
    Real near_tail = t * (n + 1) / (n + 1 - d) * lower_tail(n + 1);
    if (d >= far_tail_below) return near_tail;
    Real far_mass = power(t, 3 * n + 1);
    for (std::uint64_t j = 0; j < d; ++j) far_mass = far_mass * (4 * n + 1 - j) / (n - j);
    return near_tail - far_mass * lower_tail(4 * n + 1);
  }

  // Whether W(t) > 1, by more than the error of evaluating it in Wide.
  template <class Real>
  [[nodiscard]] bool below_root(double point) const {
    if (point >= ceiling()) return false;
    const Real t = point;
    const Real p = 1 - t;
    const Real threshold = p * n / (1 - Real(beta)) * (1 + Real(kSignMargin));
    const Real needed = kind == BoundKind::kOneSided ? threshold : 2 * threshold - later_terms(t) / 3;
    // p sum_{i=d}^{n-1} r_i = P(X_n > d) / P(X_n = d).
    return binomial_series<Real>(p / t, n - d, d, needed) > needed;
  }

  // The same above 1 - d/n, where W grows again. There the far tail matters for longer, as 4n
  // trials are fewer.
  template <class Real>
  [[nodiscard]] bool above_larger_root(double point) const {
    const Real t = point;
    const Real p = 1 - t;
    const Real earlier = binomial_series<Real>(p / t, n - d, d, std::numeric_limits<double>::max());
    return earlier / 2 + later_terms(t, 40 * kFarTailNegligible) / 6 > p * n / (1 - Real(beta));
  }

  // Narrows a bracket to the given relative width and returns its lower end. Positive doubles are ordered
  // like their bit patterns, so halving those takes at most 63 steps, however small the root.
  template <class Real>
  [[nodiscard]] double bisect(double low, double high, double width) const {
    while (high - low > width * low) {
      const auto middle =
          std::bit_cast<double>((std::bit_cast<std::uint64_t>(low) + std::bit_cast<std::uint64_t>(high)) / 2);
      (below_root<Real>(middle) ? low : high) = middle;
    }
    return low;
  }
};

void validate(std::size_t samples, std::size_t complexity, double beta) {
  if (samples < 1 || samples > kMaxBoundSamples) {
    throw std::invalid_argument(
        fmt::format("the number of samples is {}, but must be from 1 to {}", samples, kMaxBoundSamples));
  }
  if (complexity > samples) {
    throw std::invalid_argument(
        fmt::format("the complexity {} exceeds the number of samples, {}", complexity, samples));
  }
  if (!(beta > 0 && beta < 1)) {
    throw std::invalid_argument(fmt::format("beta is {}, but must lie strictly between 0 and 1", beta));
  }
}

}  // namespace

double rough_containment_bound(std::size_t samples, std::size_t complexity, double beta, BoundKind kind) {
  validate(samples, complexity, beta);
  if (complexity == samples) return 0;
  const Polynomial polynomial{samples, complexity, beta, kind};
  return polynomial.bisect<double>(kBelowEveryRoot, polynomial.ceiling(), kHalfWidth / 8);
}

double containment_bound(std::size_t samples, std::size_t complexity, double beta, BoundKind kind) {
  const double estimate = rough_containment_bound(samples, complexity, beta, kind);
  if (complexity == samples) return 0;
  const Polynomial polynomial{samples, complexity, beta, kind};
  // The first bracket nearly always holds. The widest one always does.
  for (double margin = kHalfWidth * estimate;; margin *= 16) {
    const double low = std::max(estimate - margin, kBelowEveryRoot);
    const double high = estimate + margin;
    if (polynomial.below_root<Wide>(low) && !polynomial.below_root<Wide>(high)) {
      return polynomial.bisect<Wide>(low, high, 2.5 * kHalfWidth);
    }
  }
}

double containment_upper_bound(std::size_t samples, std::size_t complexity, double beta) {
  validate(samples, complexity, beta);
  const Polynomial polynomial{samples, complexity, beta, BoundKind::kTwoSided};
  // Approaching 1 in halves keeps clear of the cancellation that later_terms suffers right beside it.
  double low = std::max(polynomial.ceiling(), kBelowEveryRoot), high = (1 + low) / 2;
  for (; !polynomial.above_larger_root<Wide>(high); high = (1 + high) / 2) {
    if ((1 - high) * static_cast<double>(samples) < 1e-3) return 1;
    low = high;
  }
  const double surely_above = high;
  while (high - low > 4 * kHalfWidth * high) {
    const double middle = (low + high) / 2;
    (polynomial.above_larger_root<double>(middle) ? high : low) = middle;
  }
  for (double margin = kHalfWidth * high; !polynomial.above_larger_root<Wide>(high); margin *= 4) {
    high = std::min(high + margin, surely_above);
  }
  return high;
}

std::optional<std::size_t> samples_needed(double eta, std::size_t complexity, double beta, BoundKind kind) {
  const auto reaches = [&](std::size_t samples) {
    return containment_bound(samples, complexity, beta, kind) >= eta;
  };
  std::size_t too_few = complexity, enough = complexity;
  do {
    if (enough >= kMaxBoundSamples) return std::nullopt;
    too_few = enough;
    enough = std::min<std::size_t>(2 * enough + 1, kMaxBoundSamples);
  } while (!reaches(enough));
  while (enough - too_few > 1) {
    const std::size_t middle = too_few + (enough - too_few) / 2;
    (reaches(middle) ? enough : too_few) = middle;
  }
  return enough;
}

std::string format_rounded_down(double probability, int decimals) {
  if (!(probability >= 0 && probability <= 1) || decimals < 1 || decimals > 17) {
    throw std::invalid_argument(
        fmt::format("cannot print {} as a probability with {} decimals", probability, decimals));
  }
  const auto scale = power<std::uint64_t>(10, decimals);
  const auto units = static_cast<std::uint64_t>(floor(Wide(probability) * scale));  // The product is exact.
  return fmt::format("{}.{:0{}}", units / scale, units % scale, decimals);
}

}  // namespace ratebound
