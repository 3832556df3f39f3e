#include "bounds/containment_bound.h"

#include <doctest/doctest.h>

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <random>
#include <stdexcept>

namespace ratebound {
namespace {

namespace mp = boost::multiprecision;
using Real = mp::number<mp::cpp_bin_float<60>, mp::et_off>;

// The polynomial as it is defined, term by term.
bool is_negative(std::size_t n, std::size_t d, double beta, BoundKind kind, double t) {
  const bool two_sided = kind == BoundKind::kTwoSided;
  Real term = 1;  // C(i,d) t^(i-d).
  Real leading = 0;
  Real sum = 0;
  for (std::size_t i = d; i <= (two_sided ? 4 * n : n); ++i) {
    if (i == n) leading = term;
    if (i != n) sum += term / (n * (i > n ? 6 : two_sided ? 2 : 1));
    term = term * t * (i + 1) / (i + 1 - d);
  }
  return leading < (1 - Real(beta)) * sum;
}

void check_root(std::size_t n, std::size_t d, double beta) {
  for (const BoundKind kind : {BoundKind::kOneSided, BoundKind::kTwoSided}) {
    INFO("n = ", n, ", d = ", d, ", beta = ", beta, ", kind = ", static_cast<int>(kind));
    const double eta = containment_bound(n, d, beta, kind);
    CHECK(is_negative(n, d, beta, kind, eta));
    CHECK(is_negative(n, d, beta, kind, eta / 2));
    CHECK_FALSE(is_negative(n, d, beta, kind, eta * (1 + 1e-14)));
    CHECK(std::abs(rough_containment_bound(n, d, beta, kind) / eta - 1) < 1e-9);
  }
}

TEST_CASE("EtaLiesJustBelowTheRoot") {
  std::mt19937 random(1);
  for (const double beta : {1e-9, 0.5, 0.9, 0.999, 1 - 1e-15}) {
    check_root(1, 0, beta);
    for (const std::size_t d : {0, 1, 49, 50, 99}) check_root(100, d, beta);
    for (int trial = 0; trial < 20; ++trial) {
      const std::size_t n = 2 + random() % 400;
      check_root(n, random() % n, beta);
    }
  }
  for (const std::size_t d : {0, 7, 50, 10'000, 19'999}) check_root(20'000, d, 0.99);
}

TEST_CASE("EtaMatchesThePublishedFigure") {  // Badings et al. (CAV 2022), n = 25 and d = 4.
  CHECK(format_rounded_down(containment_bound(25, 4, 0.9), 3) == "0.615");
}

TEST_CASE("EtaMatchesClosedForms") {
  CHECK(containment_bound(7, 7, 0.9) == 0);
  // For d = n - 1 the polynomial is n t - delta / n.
  CHECK(containment_bound(1'000'000, 999'999, 0.5) / 0.5e-12 == doctest::Approx(1).epsilon(1e-14));
  // For d = 0 the sum is geometric.
  const double t = containment_bound(1'000'000, 0, 0.9);
  CHECK(std::pow(t, 1e6) == doctest::Approx(0.1 / 1e6 * (1 - std::pow(t, 1e6)) / (1 - t)).epsilon(1e-8));
}

TEST_CASE("BadArgumentsAreRefused") {
  for (const double beta : {0.0, 1.0, -1.0, std::nan("")}) {
    CHECK_THROWS_AS((void)containment_bound(10, 1, beta), std::invalid_argument);
  }
  CHECK_THROWS_AS((void)containment_bound(0, 0, 0.9), std::invalid_argument);
  CHECK_THROWS_AS((void)containment_bound(10, 11, 0.9), std::invalid_argument);
}

TEST_CASE("PrintNeverRoundsUp") {
  CHECK(format_rounded_down(0.99999, 3) == "0.999");
  CHECK(format_rounded_down(0.3, 4) == "0.2999");  // The double nearest to 0.3 is below it.
  CHECK(format_rounded_down(0.0625, 3) == "0.062");
  CHECK(format_rounded_down(1, 2) == "1.00");
}

}  // namespace
}  // namespace ratebound
