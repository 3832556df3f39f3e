// Two units fail at rates that are uniform on (0, 1), so the true content of any box is known.
#include <algorithm>
#include <cmath>

#include "bounds/binomial_bounds.h"
#include "engine/study/study.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr const char* kTwoUnits = R"(ctmc const double a; const double b;
module m x : bool; y : bool; [] !x -> a : (x'=true); [] !y -> b : (y'=true); endmodule)";

SamplingPlan unit_rates(std::size_t samples, std::uint64_t seed) {
  return {.distributions = {{"a", Distribution::uniform(0, 1)}, {"b", Distribution::uniform(0, 1)}},
          .samples = samples,
          .seed = seed};
}

StudyOptions wanting(double eta, double beta, Side side = Side::kBoth) {
  return {.guarantee = {.betas = {beta}, .eta = eta, .side = side}, .threads = 1};
}

// Of the measures F<=1 x, F<=3 x and F<=1 y.
double content_of(const Box& box) {
  const auto rate = [](double probability, double time) {
    return std::min(-std::log1p(-probability) / time, 1.);
  };
  const double of_a = std::min(rate(box.upper[0], 1), rate(box.upper[1], 3)) -
                      std::max(rate(box.lower[0], 1), rate(box.lower[1], 3));
  return of_a * (rate(box.upper[2], 1) - rate(box.lower[2], 1));
}

const Problem& three_measures() {
  static const Problem problem =
      problem_of(kTwoUnits, {"P=? [ F<=1 x ]", "P=? [ F<=3 x ]", "P=? [ F<=1 y ]"});
  return problem;
}

double binomial_at_most(std::size_t k, std::size_t n, double p) {
  double sum = 0, term = std::pow(1 - p, n);
  for (std::size_t i = 0; i <= k; ++i) {
    sum += term;
    term *= static_cast<double>(n - i) / static_cast<double>(i + 1) * p / (1 - p);
  }
  return sum;
}

TEST_CASE("TheBoxLeavesOutAsManyAsTheBinomialAllows") {
  for (const std::size_t n : {90, 130, 259, 1000, 5000}) {
    const std::size_t k = tolerable_failures(n, 0.95, 0.99).value_or(n);
    CHECK(binomial_at_most(k, n, 0.05) <= 0.01);
    CHECK(binomial_at_most(k + 1, n, 0.05) > 0.01);
  }
  CHECK_FALSE(tolerable_failures(89, 0.95, 0.99));
  CHECK(tolerable_failures(samples_for_eta({.eta = 0.95}), 0.95, 0.99) == 5);
}

TEST_CASE("AWantedEtaIsMissedAsOftenAsTheTheoremSays") {
  // The box leaves out 4 of 67, and misses with probability P(Binomial(67, 0.1) <= 4) = 0.188.
  constexpr int kRepeats = 500;
  const double expected = kRepeats * binomial_at_most(4, 67, 0.1), deviation = std::sqrt(expected);
  for (const Side side : {Side::kBoth, Side::kLower, Side::kUpper}) {
    int missed = 0, missed_at_95 = 0;
    for (std::uint64_t seed = 0; seed < kRepeats; ++seed) {
      Study study = run_study(three_measures(), unit_rates(67, seed), wanting(0.9, 0.8, side));
      REQUIRE(study.guarantees.at(0).region.complexity() == 5);
      missed += content_of(study.guarantees[0].region.box) < 0.9 ? 1 : 0;
      add_guarantees(study, wanting(0.9, 0.95, side));
      missed_at_95 += content_of(study.guarantees[0].region.box) < 0.9 ? 1 : 0;
    }
    CHECK(std::abs(missed - expected) < 3 * deviation);
    CHECK(missed_at_95 <= 0.05 * kRepeats);
  }
}

TEST_CASE("RowsSetAsideAsPilotsKeepTheGuarantee") {
  int missed = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Study study = solve_samples(three_measures(), unit_rates(32 + 60, seed), {.threads = 1});
    add_guarantees(study, wanting(0.9, 0.8));
    REQUIRE(study.set_aside == 32);
    missed += content_of(study.guarantees.at(0).region.box) < 0.9 ? 1 : 0;
  }
  CHECK(missed <= 60);
  CHECK(missed >= 20);  // Nor is the box idle.
}

// A table of two measures, u^4 and -log(v) for uniform u and v, in rows that are sorted by the first.
Study sorted_table(std::size_t rows, std::uint64_t seed) {
  std::vector<std::array<double, 2>> points(rows);
  for (std::size_t i = 0; i < rows; ++i)
    points[i] = {uniform_draw(seed, Stream::kMain, i, "x"), uniform_draw(seed, Stream::kMain, i, "y")};
  std::ranges::sort(points);
  Study study{.samples = {.measures = {"x", "y"},
                          .parameters = {.samples = rows},
                          .solutions = SolutionTable(rows, 2)}};
  for (std::size_t i = 0; i < rows; ++i)
    study.samples.solutions.set(i, std::array{std::pow(points[i][0], 4), -std::log(points[i][1])});
  return study;
}

// What lies below and above the box, in x and then in y.
std::array<double, 4> tails_of(const Box& box) {
  return {std::pow(std::max(box.lower[0], 0.), 0.25), 1 - std::pow(std::min(box.upper[0], 1.), 0.25),
          -std::expm1(-std::max(box.lower[1], 0.)), std::exp(-box.upper[1])};
}

TEST_CASE("ASortedTableKeepsTheGuarantee") {
  int missed = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Study study = sorted_table(200, seed);
    StudyOptions options = wanting(0.9, 0.9);
    options.seed = seed;
    add_guarantees(study, options);
    const std::array<double, 4> tails = tails_of(study.guarantees.at(0).region.box);
    missed += (1 - tails[0] - tails[1]) * (1 - tails[2] - tails[3]) < 0.9 ? 1 : 0;
  }
  CHECK(missed <= 30);  // At most 20 on average, with a deviation of 4.2.
}

TEST_CASE("WithManySamplesABoxSettlesOnEqualTails") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    Study study = sorted_table(50'000, seed);
    add_guarantees(study, wanting(0.9, 0.99));
    for (const double tail : tails_of(study.guarantees.at(0).region.box))
      CHECK(std::abs(tail - 0.025) < 0.006);
  }
}

TEST_CASE("ASingleMeasureNeedsNoPilots") {
  const Problem problem = problem_of(kTwoUnits, {"P=? [ F<=1 x ]"});
  int missed = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const Study study = run_study(problem, unit_rates(100, seed), wanting(0.9, 0.8));
    REQUIRE(study.pilots->solutions.samples() == 0);
    const Box& box = study.guarantees.at(0).region.box;
    missed += std::log1p(-box.lower[0]) - std::log1p(-box.upper[0]) < 0.9 ? 1 : 0;
  }
  // It leaves out k = 6, and P(Binomial(100, 0.1) <= 6) = 0.117: 35 on average, with a deviation of 5.6.
  CHECK(std::abs(missed - 35) < 17);
  const Box box = run_study(problem, unit_rates(10'000, 1), wanting(0.9, 0.99)).guarantees.at(0).region.box;
  CHECK(std::abs(-std::log1p(-box.lower[0]) - 0.0465) < 0.007);
  CHECK(std::abs(-std::log1p(-box.upper[0]) - 0.9535) < 0.007);
}

TEST_CASE("AMissingSideIsTheEndOfTheDomain") {
  const Box box = run_study(three_measures(), unit_rates(60, 1), wanting(0.9, 0.9, Side::kUpper))
                      .guarantees.at(0)
                      .region.box;
  CHECK(box.lower == std::vector<double>{0, 0, 0});
  CHECK(box.upper[0] < 0.7);
}

TEST_CASE("ConstantRareAndBooleanMeasuresLeaveTheOthersAlone") {
  const StudyOptions options = wanting(0.9, 0.9);
  const Box alone =
      run_study(problem_of(kTwoUnits, {"P=? [ F<=1 x ]", "1 * P=? [ F<=1 x ]"}), unit_rates(100, 3), options)
          .guarantees.at(0)
          .region.box;
  const Problem mixed = problem_of(kTwoUnits, {"P=? [ F<=1 x ]", "P=? [ F<=1 x ] + P=? [ G<=1 !x ]",
                                               "P=? [ F<=0 x ]", "P>0.5 [ F<=1 y ]", "P=? [ G<=0 !x ]"});
  const Box box = run_study(mixed, unit_rates(100, 3), options).guarantees.at(0).region.box;
  CHECK(box.upper[0] == doctest::Approx(alone.upper[0]));
  CHECK((box.lower[1] <= 1 && box.lower[1] > 1 - 1e-4 && box.upper[1] >= 1 && box.upper[1] < 1 + 1e-4));
  CHECK(box.upper[2] < 1e-10);
  CHECK((box.lower[3] == 0 && box.upper[3] == 1));
  CHECK(box.lower[4] > 1 - 1e-10);

  const Box near_one = run_study(problem_of(kTwoUnits, {"P=? [ G<=1e-8 !x ]"}), unit_rates(100, 3), options)
                           .guarantees.at(0)
                           .region.box;
  CHECK((near_one.lower[0] > 1 - 3e-8 && near_one.upper[0] < 1));
}

TEST_CASE("AWantedEtaSaysWhatItNeeds") {
  const auto message = [](const StudyOptions& options) {
    try {
      static_cast<void>(run_study(three_measures(), unit_rates(89, 1), options));
    } catch (const InputError& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  expect_text(message(wanting(0.95, 0.99)), "at least 90 samples");
  expect_text(message(wanting(1, 0.99)), "between 0 and 1");
  expect_text(message({.guarantee = {.rhos = {2}, .eta = 0.5}}), "leave out one");
  expect_text(message({.guarantee = {.betas = {0.8, 0.9}, .eta = 0.5}}), "one level");
  expect_text(message({.guarantee = {.side = Side::kLower}}), "needs");
}

}  // namespace
}  // namespace ratebound
