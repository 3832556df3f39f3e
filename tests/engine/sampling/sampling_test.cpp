#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "engine/model/errors.h"
#include "engine/sampling/sampler.h"
#include "tests/engine/drawn_table.h"

namespace ratebound {
namespace {

double upper_tail(double z) { return std::erfc(z / std::sqrt(2.0)) / 2; }

void check_inverts(const Distribution& distribution, const std::function<double(double)>& cdf) {
  INFO(distribution.description());
  for (const double p : {1e-6, 0.01, 0.3, 0.5, 0.77, 0.999999}) {
    CHECK(std::abs(cdf(distribution.draw(p)) - p) < 1e-12);
  }
  for (const double p : {0x1p-53, 1 - 0x1p-53}) CHECK(std::isfinite(distribution.draw(p)));
}

TEST_CASE("NamedFactoriesTakeTheArgumentsOfTheirFamilies") {
  CHECK(Distribution::normal(1, 2) == Distribution(Family::kNormal, {1, 2}));
  CHECK(Distribution::normal(1, 2, {}, 5).description() == "normal(1, 2, ub=5)");
  CHECK(Distribution::uniform(1, 2).reciprocal() == Distribution(Family::kUniform, {1, 2}, true));
  CHECK(Distribution::lognormal(1, 2).description() == "lognormal(1, 2)");
  CHECK(Distribution::loguniform(1, 2).description() == "loguniform(1, 2)");
  CHECK(Distribution::gamma(1, 2).description() == "gamma(1, 2)");
  CHECK(Distribution::beta(1, 2, 3, 4).description() == "beta(1, 2, lb=3, ub=4)");
  CHECK(Distribution::triangular(1, 2, 4).description() == "triangular(1, 2, 4)");
  CHECK(Distribution::constant(4).reciprocal().draw(0.3) == 0.25);
  CHECK_THROWS_AS((void)Distribution::uniform(2, 1), InputError);
  CHECK_THROWS_AS((void)Distribution::constant(0).reciprocal(), InputError);
}

TEST_CASE("ACallersQuantileFunctionIsADistribution") {
  const auto exponential = Distribution::from_quantile([](double p) { return -std::log1p(-p); }, "expon");
  check_inverts(exponential, [](double x) { return -std::expm1(-x); });
  CHECK(exponential.reciprocal().draw(0.5) == doctest::Approx(1 / std::log(2.0)));
  CHECK(exponential.reciprocal().description() == "1/expon");
  CHECK(exponential.reciprocal().reciprocal() == exponential);
  CHECK(exponential != Distribution::uniform(0, 1));
  CHECK_THROWS_AS((void)Distribution::from_quantile({}), InputError);
  const ParameterDistribution broken{"k", Distribution::from_quantile([](double) { return NAN; })};
  CHECK_THROWS_WITH_AS((void)draw(broken, 1, Stream::kMain, 3),
                       "k = custom gives nan in sample 3, but must be finite", InputError);
}

TEST_CASE("DrawsInvertTheDistributionFunctions") {
  check_inverts({Family::kNormal, {1, 2}},
                [](double x) { return 1 - upper_tail((x - 1) / 2) / upper_tail(-0.5); });
  check_inverts({Family::kNormal, {1, 2, -INFINITY}}, [](double x) { return upper_tail((1 - x) / 2); });
  check_inverts({Family::kNormal, {0, 1, 10, 11}}, [](double x) {
    return (upper_tail(10) - upper_tail(x)) / (upper_tail(10) - upper_tail(11));
  });
  check_inverts({Family::kUniform, {2, 6}}, [](double x) { return (x - 2) / 4; });
  check_inverts({Family::kUniform, {2, 6}, true}, [](double x) { return (1 / x - 2) / 4; });
  check_inverts({Family::kLognormal, {1, 2}}, [](double x) { return upper_tail((1 - std::log(x)) / 2); });
  check_inverts({Family::kLogUniform, {1e-3, 10}}, [](double x) { return (std::log10(x) + 3) / 4; });
  check_inverts({Family::kGamma, {2, 3}}, [](double x) { return 1 - std::exp(-x / 3) * (1 + x / 3); });
  check_inverts({Family::kBeta, {2, 3}}, [](double x) { return x * x * (6 - 8 * x + 3 * x * x); });
  check_inverts({Family::kBeta, {2, 1, 1, 3}}, [](double x) { return (x - 1) * (x - 1) / 4; });
  check_inverts({Family::kTriangular, {1, 2, 5}},
                [](double x) { return x < 2 ? (x - 1) * (x - 1) / 4 : 1 - (5 - x) * (5 - x) / 12; });
  CHECK(Distribution(Family::kConstant, {4}, true).draw(0.3) == 0.25);
}

TEST_CASE("FieldDataAndErrorFactorsHaveTheirQuantiles") {
  using std::numbers::pi;
  // The gamma and beta functions of half-integers have closed forms.
  check_inverts(Distribution::events(0, 500), [](double x) { return std::erf(std::sqrt(500 * x)); });
  check_inverts(Distribution::events(3, 20000), [](double x) {
    const double z = 20000 * x;
    return std::erf(std::sqrt(z)) - 2 * std::sqrt(z / pi) * std::exp(-z) * (1 + 2 * z / 3 + 4 * z * z / 15);
  });
  check_inverts(Distribution::trials(0, 1),
                [](double x) { return 2 * (std::asin(std::sqrt(x)) + std::sqrt(x * (1 - x))) / pi; });
  check_inverts(Distribution::trials(1, 2), [](double x) {
    const double angle = std::asin(std::sqrt(x));
    return (4 * angle - std::sin(4 * angle)) / (2 * pi);
  });
  check_inverts(Distribution::gamma_by_rate(2, 4),
                [](double x) { return 1 - std::exp(-4 * x) * (1 + 4 * x); });
  const Distribution by_median = Distribution::lognormal_by_median(3e-5, 3);
  for (const auto& [p, point] : {std::pair{0.05, 1e-5}, {0.5, 3e-5}, {0.95, 9e-5}})
    CHECK(std::abs(by_median.quantile(p) / point - 1) < 1e-6);  // The definition rounds the normal's point.
  const double sigma = std::log(10) / 1.644854;
  check_inverts(Distribution::lognormal_by_mean(2, 10),
                [=](double x) { return upper_tail(std::log(2 / x) / sigma - sigma / 2); });
}

TEST_CASE("TruncationIsAccurateFarInEitherTail") {
  check_inverts(Distribution::gamma(1, 2).truncated(1000, HUGE_VAL),
                [](double x) { return -std::expm1((1000 - x) / 2); });
  check_inverts(Distribution::gamma_by_rate(2, 1).truncated(0, 1e-40), [](double x) { return x * x * 1e80; });
  check_inverts(Distribution::events(0, 1).truncated(200, 201), [](double x) {
    const auto tail = [](double z) { return std::erfc(std::sqrt(z)); };
    return (tail(200) - tail(x)) / (tail(200) - tail(201));
  });
  check_inverts(Distribution::lognormal(0, 1).truncated(std::exp(20), HUGE_VAL),
                [](double x) { return 1 - upper_tail(std::log(x)) / upper_tail(20); });
  check_inverts(Distribution::lognormal(0, 1).truncated(-1, std::exp(-20)),
                [](double x) { return upper_tail(-std::log(x)) / upper_tail(20); });
  check_inverts(Distribution::trials(0.5, 200).truncated(0.5, 1),
                [](double x) { return 1 - std::pow(2 * (1 - x), 200); });
  check_inverts(Distribution::beta(2, 1, 1, 3).truncated(2, 9),
                [](double x) { return ((x - 1) * (x - 1) - 1) / 3; });
  check_inverts(Distribution::triangular(0, 1, 2).truncated(0.5, 1.5),
                [](double x) { return ((x < 1 ? x * x : 2 - (2 - x) * (2 - x)) - 0.25) / 1.5; });
  CHECK(Distribution::uniform(0, 4).truncated(1, 9) == Distribution::uniform(1, 4));
  CHECK_THROWS_AS((void)Distribution::gamma(1, 1).truncated(-2, -1), InputError);
  CHECK_THROWS_AS((void)Distribution::constant(1).truncated(2, 3), InputError);
}

TEST_CASE("QuantilesOfAReciprocalRise") {
  CHECK(Distribution::uniform(2, 6).reciprocal().quantile(0.25) == 0.2);
  // A quarter of the draws are negative, and 1/X < -2 just if -0.5 < X < 0.
  CHECK(Distribution::uniform(-1, 3).reciprocal().quantile(0.125) == doctest::Approx(-2));
  CHECK(Distribution::uniform(-1, 3).reciprocal().quantile(0.5) == doctest::Approx(0.5));
}

TEST_CASE("AMeanAndAnErrorFactorInPlaceOfMuAndSigmaGetAWarning") {
  CHECK(Distribution::lognormal(3e-5, 3).warning().value_or("").ends_with("lognormal(mean=3e-05, ef=3)"));
  CHECK_FALSE(Distribution::lognormal(-10, 3).warning());
  CHECK_FALSE(Distribution::lognormal(0.05, 0.3).warning());
  CHECK_FALSE(Distribution::lognormal_by_mean(3e-5, 3).warning());
}

TEST_CASE("ANormalStaysPositiveAndWarnsOfALargeCut") {
  CHECK(Distribution(Family::kNormal, {1, 1}).draw(0x1p-53) > 0);
  CHECK(Distribution(Family::kNormal, {1, 1}).warning().value_or("").find("15.9%") != std::string::npos);
  CHECK(Distribution(Family::kNormal, {2.3, 1}).warning());
  CHECK_FALSE(Distribution(Family::kNormal, {2.4, 1}).warning());
  CHECK_FALSE(Distribution(Family::kNormal, {1, 1, 0}).warning());
}

TEST_CASE("BadArgumentsAreQuoted") {
  CHECK_THROWS_WITH(Distribution(Family::kNormal, {1, -2}), "normal: std is -2, but must be positive");
  CHECK_THROWS_WITH(Distribution(Family::kUniform, {3, 2}), "uniform: lb is 3, but must be at most ub = 2");
  CHECK_THROWS_WITH(Distribution(Family::kGamma, {3}), "gamma needs a value for 'scale'");
  CHECK_THROWS_AS(Distribution(Family::kNormal, {-100, 1}), InputError);
  CHECK_THROWS_AS(Distribution(Family::kLogUniform, {0, 1}), InputError);
  CHECK_THROWS_AS(Distribution(Family::kTriangular, {0, 2, 1}), InputError);
  CHECK_THROWS_AS(Distribution(Family::kBeta, {NAN, 1}), InputError);
  CHECK_THROWS_AS(Distribution(Family::kConstant, {0}, true), InputError);
  CHECK_THROWS_AS((void)draw({"k", {Family::kLognormal, {1000, 1}}}, 1, Stream::kMain, 0), InputError);
}

TEST_CASE("ASampleIgnoresTheOtherSamplesAndParameters") {
  const std::vector<ParameterDistribution> both = {{"a", {Family::kUniform, {0, 1}}},
                                                   {"b", {Family::kGamma, {2, 1}}}};
  const SampleTable all = draw_samples(both, 7, Stream::kMain, 0, 20);
  const SampleTable part = draw_samples(std::span(both).last(1), 7, Stream::kMain, 15, 5);
  for (std::size_t i = 0; i < part.samples; ++i) CHECK(part.row(i)[0] == all.row(15 + i)[1]);
}

TEST_CASE("NeighbouringKeysGiveIndependentUniformDraws") {
  const auto check_pairs = [](std::uint64_t seed, Stream stream, std::uint64_t lag, std::string_view name) {
    std::array<int, 100> counts{};
    for (std::uint64_t i = 0; i < 100'000; ++i) {
      const auto x = static_cast<std::size_t>(10 * uniform_draw(1, Stream::kMain, i, "k1"));
      ++counts[10 * x + static_cast<std::size_t>(10 * uniform_draw(seed, stream, i + lag, name))];
    }
    double chi_square = 0;
    for (const int count : counts) chi_square += (count - 1000.0) * (count - 1000.0) / 1000;
    CHECK(std::abs(chi_square - 99) < 4 * std::sqrt(2 * 99.0));  // Four standard deviations.
  };
  check_pairs(2, Stream::kMain, 0, "k1");
  check_pairs(1, Stream::kValidation, 0, "k1");
  check_pairs(1, Stream::kAuxiliary, 0, "k1");
  check_pairs(1, Stream::kMain, 1, "k1");
  check_pairs(1, Stream::kMain, 0, "k2");
  check_pairs(1, Stream::kMain, 0, "1k");
}

}  // namespace
}  // namespace ratebound
