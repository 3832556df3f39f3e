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
    Study study = solve_samples(three_measures(), unit_rates(kCalibrationPilots + 60, seed), {.threads = 1});
    add_guarantees(study, wanting(0.9, 0.8));
    REQUIRE(study.samples.indices.front() == kCalibrationPilots);
    missed += content_of(study.guarantees.at(0).region.box) < 0.9 ? 1 : 0;
  }
  CHECK(missed <= 60);
  CHECK(missed >= 20);  // Nor is the box idle.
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
  const Box alone = run_study(problem_of(kTwoUnits, {"P=? [ F<=1 x ]"}), unit_rates(100, 3), options)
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
