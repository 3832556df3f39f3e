// A unit fails at a rate that is uniform on (0, 1), so it meets `fail <= x` for a share x of the rates.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

std::string rate_at_most(double x) { return fmt::format("P<={} [ F<=1 down ]", -std::expm1(-x)); }

Problem failing_unit(std::vector<std::string> properties,
                     const std::vector<std::string>& constants = {"stress=1"}) {
  return load_problem(make_source("unit.sm",
                                  "ctmc const double fail; const double stress; module m down : bool; [] "
                                  "!down -> pow(2*fail, stress)/2 : (down'=true); endmodule"),
                      {.properties = std::move(properties), .typed_constants = parse_constants(constants)})
      .problem;
}

SamplingPlan failure_rates(std::size_t samples, std::uint64_t seed) {
  return {.distributions = {{"fail", Distribution::uniform(0, 1)}}, .samples = samples, .seed = seed};
}

StudyOptions at_confidence(double beta, RequirementOptions requirement = {}) {
  return {.guarantee = {.rhos = {2}, .betas = {beta}}, .threads = 1, .requirement = requirement};
}

TEST_CASE("StatisticsKeepTheirDigits") {
  const Statistics plain = statistics_of({5, 1, 4, 2, 3});
  CHECK(plain.mean == 3);
  CHECK(plain.sd == doctest::Approx(std::sqrt(2.5)));
  CHECK(plain.p5 == doctest::Approx(1.2));
  CHECK(plain.median == 3);
  CHECK(plain.p95 == doctest::Approx(4.8));
  CHECK(statistics_of({1e-200, 3e-200}).sd / 1e-200 == doctest::Approx(std::sqrt(2.0)));
  CHECK(statistics_of({1 - 0x1p-40, 1 - 0x3p-40}).sd / 0x1p-40 == doctest::Approx(std::sqrt(2.0)));
  CHECK(statistics_of({1, 2, HUGE_VAL}).median == 2);
  CHECK(statistics_of({1, 2, HUGE_VAL}).sd == HUGE_VAL);
  CHECK(statistics_of({7}).sd == 0);
}

TEST_CASE("RequirementsCountTheSamplesThatMeetThem") {
  const Study study = run_study(
      failing_unit({rate_at_most(0.9), "P=? [ F<=1 down ]", "!" + rate_at_most(0.2)}), failure_rates(200, 1));
  std::vector<std::size_t> expected(3);
  for (const double rate : study.samples.parameters.values) {
    expected[0] += rate <= 0.9 ? 1 : 0;
    expected[1] += rate > 0.2 ? 1 : 0;
    expected[2] += rate > 0.2 && rate <= 0.9 ? 1 : 0;
  }
  REQUIRE(study.answers.requirements.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) CHECK(study.answers.requirements[i].share.holds == expected[i]);
  CHECK(study.answers.requirements[1].measure == 2);
  CHECK_FALSE(study.answers.requirements[2].measure);
  CHECK_FALSE(study.answers.verdict());
}

TEST_CASE("EachSideOfAShareIsWrongNoMoreOftenThanBetaAllows") {
  const Problem problem = failing_unit({rate_at_most(0.7)});
  int too_high = 0, too_low = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    const ShareBound bound = run_study(problem, failure_rates(24, seed), at_confidence(0.8))
                                 .answers.requirements.at(0)
                                 .share.bounds.at(0);
    too_high += bound.lower > 0.7 ? 1 : 0;
    too_low += bound.upper < 0.7 ? 1 : 0;
  }
  for (const int wrong : {too_high, too_low}) {
    CHECK(wrong <= 80);
    CHECK(wrong >= 20);  // Nor are the bounds idle.
  }
}

TEST_CASE("AVerdictKeepsItsConfidenceWhenItStopsEarly") {
  // Just beside the required share, where every look is another chance to err.
  for (const double truth : {0.499, 0.501}) {
    const Problem problem = failing_unit({rate_at_most(truth)});
    int wrong = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      const Study study = run_study(problem, failure_rates(8, seed), at_confidence(0.8, {0.5, true}));
      wrong += study.answers.verdict() == (truth < 0.5 ? Verdict::kMet : Verdict::kNotMet) ? 1 : 0;
      if (study.answers.verdict() == Verdict::kUndecided) CHECK(study.samples.solutions.samples() == 1024);
    }
    CHECK(wrong <= 40);
  }
}

TEST_CASE("AClearVerdictStopsAtOnceAndACloseOneGoesOn") {
  const StudyOptions options = at_confidence(0.99, {0.95, true});
  for (const double truth : {0.1, 2.0}) {
    const Study study = run_study(failing_unit({rate_at_most(truth)}), failure_rates(100, 1), options);
    CHECK(study.answers.verdict() == (truth > 1 ? Verdict::kMet : Verdict::kNotMet));
    CHECK(study.samples.solutions.samples() == 136);  // 0.95^131 < 0.01 / 8, in whole batches.
  }
  const Problem problem = failing_unit({rate_at_most(0.97), "P=? [ F<=1 down ]"});
  const Study stopped = run_study(problem, failure_rates(100, 1), options);
  const std::size_t n = stopped.samples.solutions.samples();
  CHECK(stopped.answers.verdict() == Verdict::kMet);
  CHECK(n > 136);
  const Study fixed = run_study(problem, failure_rates(n, 1), at_confidence(1 - 0.01 / 8));
  CHECK(stopped.samples.parameters.values == fixed.samples.parameters.values);
  CHECK(stopped.guarantees[0].region.box == fixed.guarantees[0].region.box);
  CHECK(stopped.guarantees[0].bounds[0].beta == 0.99);
  CHECK(stopped.guarantees[0].bounds[0].eta == doctest::Approx(fixed.guarantees[0].bounds[0].eta));
}

TEST_CASE("OneFailedRequirementDoesNotLeaveTheOthersOpen") {
  const Study study = run_study(failing_unit({rate_at_most(0.97), rate_at_most(0.1)}), failure_rates(100, 1),
                                at_confidence(0.99, {0.95, true}));
  CHECK(study.answers.requirements.at(0).verdict == Verdict::kMet);
  CHECK(study.answers.verdict() == Verdict::kNotMet);
}

TEST_CASE("VariantsAreComparedDrawByDraw") {
  // Under stress, the rate 2 fail^2 is the greater one if fail > 1/2. At time 0 nothing differs.
  const Study study = run_study(failing_unit({"P=? [ F<=1 down ]", "P=? [ F<=0 down ]"}, {"stress=1,2"}),
                                failure_rates(100, 1));
  const auto above = static_cast<std::size_t>(
      std::ranges::count_if(study.samples.parameters.values, [](double rate) { return rate > 0.5; }));
  const std::vector<Comparison>& comparisons = study.answers.comparisons;
  REQUIRE(comparisons.size() == 2);
  CHECK(comparisons[0].greater.holds == above);
  CHECK(comparisons[0].less.holds == 100 - above);
  CHECK(comparisons[0].difference.p5 < 0);
  CHECK(comparisons[0].difference.p95 > 0);
  CHECK(comparisons[1].greater.holds + comparisons[1].less.holds == 0);
}

}  // namespace
}  // namespace ratebound
