#include <doctest/doctest.h>

#include <cmath>

#include "bounds/containment_bound.h"

namespace ratebound {
namespace {

// The two-sided polynomial over its leading term, summed term by term.
long double two_sided_by_terms(std::size_t n, std::size_t d, double beta, long double t) {
  const auto log_term = [&](long double i) {
    return std::lgamma(i + 1) - std::lgamma(i - d + 1) + (i - d) * std::log(t);
  };
  long double sum = 1;
  for (std::size_t i = d; i <= 4 * n; ++i) {
    if (i != n) sum -= (1 - beta) / ((i < n ? 2.0L : 6.0L) * n) * std::exp(log_term(i) - log_term(n));
  }
  return sum;
}

TEST_CASE("TheUpperBoundIsThePolynomialsLargerRoot") {
  for (const std::size_t n : {1, 25, 100, 3000}) {
    for (const std::size_t d : {std::size_t{0}, std::size_t{1}, n / 5, n / 2, n - 1, n}) {
      for (const double beta : {0.5, 0.99, 1 - 1e-9}) {
        CAPTURE(n);
        CAPTURE(d);
        const double upper = containment_upper_bound(n, d, beta);
        CHECK(two_sided_by_terms(n, d, beta, upper * (1 - 1e-6)) > 0);
        if (upper < 1) CHECK(two_sided_by_terms(n, d, beta, upper * (1 + 1e-12)) < 0);
        CHECK(upper > containment_bound(n, d, beta, BoundKind::kTwoSided));
      }
    }
  }
}

TEST_CASE("ThePlannedSampleCountIsTheSmallestThatReachesEta") {
  for (const std::size_t complexity : {0, 4, 300}) {
    const std::size_t n = samples_needed(0.95, complexity, 0.99, BoundKind::kOneSided).value();
    CHECK(containment_bound(n, complexity, 0.99) >= 0.95);
    CHECK(containment_bound(n - 1, complexity, 0.99) < 0.95);
  }
  CHECK(!samples_needed(1 - 1e-13, 5, 0.9, BoundKind::kOneSided));
}

}  // namespace
}  // namespace ratebound
