// The whole job on two independent parts that fail at rates a and b, where P(failed by t) = 1 - exp(-rate t).
#include "engine/study/study.h"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <limits>
#include <stop_token>

#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"

namespace ratebound {
namespace {

constexpr const char* kTwoParts = R"(ctmc
const double a;
const double b;
module parts
  x : bool init false;
  y : bool init false;
  [] !x -> a : (x'=true);
  [] !y -> b : (y'=true);
endmodule
rewards true : 1; endrewards
)";

Problem two_parts(const std::vector<std::string>& properties = {"P=? [ F<=1 x ]", "P=? [ F<=1 y ]"},
                  const std::vector<std::string>& constants = {}) {
  return load_problem(make_source("parts.sm", kTwoParts),
                      {.properties = properties, .typed_constants = parse_constants(constants)})
      .problem;
}

SamplingPlan uniform_rates(std::size_t samples, std::uint64_t seed = 1) {
  return {.distributions = {parse_parameter_option("a=uniform(0.5,1.5)"),
                            parse_parameter_option("b=uniform(1,2)")},
          .samples = samples,
          .seed = seed};
}

// Each rate is uniform on an interval of length 1, and the measure 1 - exp(-rate) grows with it.
double true_containment(const Box& box) {
  const auto share = [&](std::size_t r) { return std::log1p(-box.lower[r]) - std::log1p(-box.upper[r]); };
  return share(0) * share(1);
}

TEST_CASE("EtaIsTooHighInAtMostTheShareThatBetaAllows") {
  constexpr int kRuns = 400;
  const Problem problem = two_parts();
  for (const BoundKind kind : {BoundKind::kOneSided, BoundKind::kTwoSided}) {
    const StudyOptions options{.guarantee = {.rhos = {2, 0.4}, .betas = {0.5, 0.9}, .bound = kind}};
    std::array<std::array<int, 2>, 2> too_high{};
    double slack = 0;
    for (int seed = 0; seed < kRuns; ++seed) {
      const Study study = run_study(problem, uniform_rates(60, seed), options);
      for (std::size_t i = 0; i < 2; ++i) {
        const BoxRegion& region = study.guarantees[i].region;
        const std::vector<Bound>& bounds = study.guarantees[i].bounds;
        for (std::size_t j = 0; j < 2; ++j)
          too_high[i][j] += bounds[j].eta > true_containment(region.box) ? 1 : 0;
      }
      slack += true_containment(study.guarantees[0].region.box) - study.guarantees[0].bounds[1].eta;
    }
    for (const auto& counts : too_high) {
      CHECK(counts[0] <= 0.5 * kRuns);
      CHECK(counts[1] <= 0.1 * kRuns);
    }
    // The bound is not sound merely by being low: the mean containment at rho = 2 is (59/61)^2 = 0.94.
    CHECK(slack / kRuns < 0.15);
    CHECK(too_high[0][0] > 0);
  }
}

TEST_CASE("EachRowSolvesItsOwnParameters") {
  const SolvedSamples samples = solve_samples(two_parts(), uniform_rates(21)).samples;
  REQUIRE(samples.parameters.names == std::vector<std::string>{"a", "b"});
  for (std::size_t i = 0; i < 21; ++i) {
    for (std::size_t r = 0; r < 2; ++r) {
      const double truth = -std::expm1(-samples.parameters.row(i)[r]);
      CHECK(std::abs(samples.solutions.lower(i)[r] - truth) <= Accuracy().allowed(truth));
    }
  }
}

TEST_CASE("GivenDrawsOverrideDistributionsAndBoundTheSampleCount") {
  SamplingPlan plan = uniform_rates(2);
  plan.given = {{"b"}, 3, {7, 8, 9}};
  CHECK(solve_samples(two_parts(), plan).samples.parameters.row(1)[1] == 8);
  plan.samples = 4;
  CHECK_THROWS_WITH_AS((void)solve_samples(two_parts(), plan), doctest::Contains("only 3"), InputError);
}

TEST_CASE("AParameterWithoutDistributionIsNamedWithItsPlace") {
  SamplingPlan plan = uniform_rates(5);
  plan.distributions.pop_back();
  CHECK_THROWS_WITH_AS((void)run_study(two_parts(), plan), doctest::Contains("parts.sm:3:"), InputError);
}

TEST_CASE("WithoutParametersAllSamplesAreTheSame") {
  std::string notices;
  const Study study = run_study(two_parts({"P=? [ F<=1 x ]"}, {"a=1,b=2"}), {.samples = 30},
                                {.solver = {.notify = [&](const std::string& text) { notices += text; }}});
  const BoxRegion& region = study.guarantees.front().region;
  CHECK(region.box.contains(std::array{-std::expm1(-1.0)}));
  CHECK(region.box.upper[0] - region.box.lower[0] <= Accuracy().allowed(region.box.lower[0]));
  CHECK(region.complexity() == 1);
  CHECK(notices.find("no parameter") != std::string::npos);
}

TEST_CASE("BooleansAreValuesAndInfinityStopsOnlyARun") {
  std::string notices;
  const Study study =
      solve_samples(two_parts({"P>0.6 [ F<=1 x ]", "R=? [ F false ]"}), uniform_rates(20),
                    {.solver = {.notify = [&](const std::string& text) { notices += text; }}});
  for (std::size_t i = 0; i < 20; ++i) {
    CHECK(study.samples.solutions.lower(i)[0] ==
          (study.samples.parameters.row(i)[0] > -std::log(0.4) ? 1 : 0));
  }
  CHECK(study.samples.solutions.upper(0)[1] == std::numeric_limits<double>::infinity());
  CHECK(notices.find("infinite in sample 0") != std::string::npos);
  CHECK_THROWS_WITH_AS(static_cast<void>(run_study(two_parts({"R=? [ F false ]"}), uniform_rates(20))),
                       doctest::Contains("infinite in sample 0"), InputError);
}

TEST_CASE("ACancelledStudyStopsAtTheNextBatch") {
  // One run of progress reports for the samples, and one for the validation.
  for (const std::size_t cancelled_run : {1, 2}) {
    for (const std::optional<double> gap : {std::optional<double>(), std::optional(0.01)}) {
      for (const std::size_t threads : {1, 3}) {
        std::stop_source source;
        std::size_t runs = 0, solved = 0;
        const auto progress = [&](std::size_t done, std::size_t /*total*/) {
          runs += done == 0 ? 1 : 0;
          solved = done;
          if (runs == cancelled_run && done > 0) source.request_stop();
        };
        const StudyOptions options{.solver = {.monitor = {source.get_token()}},
                                   .threads = threads,
                                   .progress = progress,
                                   .precision = {.gap = gap},
                                   .validation_samples = 400};
        CHECK_THROWS_AS((void)run_study(two_parts(), uniform_rates(400), options), Cancelled);
        CHECK(runs == cancelled_run);
        CHECK(solved <= threads * kBatchSize);
      }
    }
  }
}

TEST_CASE("TheRegionStepCanBeCancelledAndRepeated") {
  std::stop_source source;
  source.request_stop();
  for (const Shape shape : {Shape::kBox, Shape::kPareto}) {
    const GuaranteeOptions guarantee{.rhos = {0.3}, .shape = {.kind = shape}};
    Study study = solve_samples(two_parts(), uniform_rates(40)), untouched = study;
    CHECK_THROWS_AS(
        add_guarantees(study, {.solver = {.monitor = {source.get_token()}}, .guarantee = guarantee}),
        Cancelled);
    CHECK(study.guarantees.empty());
    add_guarantees(study, {.guarantee = guarantee});
    add_guarantees(untouched, {.guarantee = guarantee});
    CHECK(study.guarantees[0].region.critical == untouched.guarantees[0].region.critical);
  }
}

TEST_CASE("NoPollOfARegionIsSwallowed") {
  const SolutionTable solutions = solve_samples(two_parts(), uniform_rates(40)).samples.solutions;
  const std::vector<double> rhos{2, 0.3}, scales{1, 1};
  const std::vector<std::function<void(const Interruption&)>> steps{
      [&](const Interruption& poll) { (void)box_regions(solutions, {}, rhos, LpSolver::kGlpk, poll); },
      [&](const Interruption& poll) {
        (void)polytope_regions(solutions, polytope_directions(2, 8), scales, rhos, {}, poll);
      }};
  for (const auto& step : steps) {
    std::size_t polls = 0;
    step([&] { ++polls; });
    CHECK(polls > rhos.size());
    for (std::size_t last = 1; last <= polls; ++last) {
      std::size_t seen = 0;
      const auto poll = [&] {
        if (++seen == last) throw Cancelled();
      };
      CHECK_THROWS_AS(step(poll), Cancelled);
    }
  }
}

TEST_CASE("WhatAQuantileFunctionThrowsReachesTheCaller") {
  SamplingPlan plan = uniform_rates(40);
  plan.distributions[0].distribution =
      Distribution::from_quantile([](double) -> double { throw Cancelled(); });
  CHECK_THROWS_AS((void)run_study(two_parts(), plan), Cancelled);
}

TEST_CASE("ErrorsCarryOptionsInPlaceOfFlags") {
  const auto options_of = [](const SamplingPlan& plan, const StudyOptions& options) {
    try {
      (void)run_study(two_parts(), plan, options);
    } catch (const InputError& error) {
      CHECK(std::string_view(error.what()).find("--") == std::string_view::npos);
      return error.options();
    }
    return std::vector<Option>();
  };
  CHECK(options_of({}, {}) == std::vector{Option::kParam, Option::kConst});
  CHECK(options_of(uniform_rates(9), {.guarantee = {.rhos = {-1}}}) == std::vector{Option::kRho});
  CHECK(options_of(uniform_rates(9), {.precision = {.gap = 0.1, .refined_gap = 0.2}}) ==
        std::vector{Option::kRefinePrecision, Option::kPrecision});
}

TEST_CASE("BadOptionsAreRefused") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_AS(validate(GuaranteeOptions{.betas = {nan}}), InputError);
  CHECK_THROWS_AS(validate(GuaranteeOptions{.rhos = {nan}}), InputError);
  CHECK_THROWS_AS(validate(StudyOptions{.solver = {.accuracy = {.epsilon = nan}}}), InputError);
  CHECK_THROWS_AS((void)run_study(two_parts(), uniform_rates(0)), InputError);
}

}  // namespace
}  // namespace ratebound
