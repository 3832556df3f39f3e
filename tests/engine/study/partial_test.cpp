#include <fmt/format.h>

#include <random>

#include "engine/study/study.h"
#include "parsers/tables/distribution_table.h"
#include "tests/engine/faulttree/random_trees.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

SamplingPlan two_rates(std::size_t samples, std::uint64_t seed = 1) {
  return {.distributions = {parse_parameter_option("a=uniform(0.5,1.5)"),
                            parse_parameter_option("b=uniform(1,2)")},
          .samples = samples,
          .seed = seed};
}

// A walk on a grid, with random steps and rates.
Problem random_walk(std::mt19937& random) {
  std::string commands = "[up] x<40 -> a : (x'=x+1); [] y<40 -> 0.5 : (y'=y+1);";
  for (int i = 0; i < 3; ++i) {
    const int dx = static_cast<int>(random() % 4) - 2, dy = static_cast<int>(random() % 3) - 1;
    commands +=
        fmt::format("[] x+{0}>=0 & x+{0}<=40 & y+{1}>=0 & y+{1}<=40 -> b*{2} : (x'=x+{0}) & (y'=y+{1});", dx,
                    dy, random() % 2 == 0 ? "(1+x)/4" : "0.7");
  }
  return problem_of("ctmc const double a; const double b; module m x : [0..40]; y : [0..40];" + commands +
                        "endmodule rewards true : x+1; [up] true : 2; endrewards",
                    {"P=? [ F<=2 x>=3 ]", "P=? [ y<6 U[1,2] x>=2 ]", "P=? [ G[0.5,1] x<4 ]",
                     "P=? [ x<3 U y=2 ]", "R=? [ I=2 ]", "R=? [ C<=2 ] / P=? [ F<=3 y>0 ]"});
}

void expect_enclosure(const Study& outer, const Study& exact, double gap) {
  const SolutionTable &intervals = outer.samples.solutions, &values = exact.samples.solutions;
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < values.samples(); ++i) {
    for (std::size_t r = 0; r < values.measures(); ++r) {
      const double slack = exact.samples.accuracies[r].largest_error, lower = intervals.lower(i)[r],
                   upper = intervals.upper(i)[r];
      if (lower > values.lower(i)[r] + slack || upper < values.lower(i)[r] - slack ||
          upper - lower > std::max(gap * upper, 1e-12))
        ++wrong;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("IntervalsEncloseAndRefinementEndsAtTheExactRegion") {
  std::mt19937 random(5);
  std::size_t solved_exactly = 0;
  for (std::uint64_t round = 0; round < 12; ++round) {
    const Problem problem = random_walk(random);
    StudyOptions options{.solver = {.accuracy = {1e-10, 1e-14}}, .guarantee = {.rhos = {2, 0.4}}};
    const SamplingPlan plan = two_rates(60, round);
    const Study exact = run_study(problem, plan, options);
    options.precision = {.gap = 0.05, .route = round % 2 == 0 ? PartialRoute::kExplore : PartialRoute::kCut};
    const Study outer = run_study(problem, plan, options);
    expect_enclosure(outer, exact, 0.05);
    CHECK(outer.states < exact.states);
    options.precision.refine = true;
    const Study refined = run_study(problem, plan, options);
    // The exact run's own box is a cell wider than the ideal one where an error straddles a line.
    const std::vector<BoxRegion> ideal =
        box_regions(exact.samples.solutions, exact.samples.resolution, options.guarantee.rhos);
    for (std::size_t g = 0; g < exact.guarantees.size(); ++g) {
      const BoxRegion &truth = exact.guarantees[g].region, &wide = outer.guarantees[g].region,
                      &tight = refined.guarantees[g].region;
      CHECK((wide.box.contains(ideal[g].inner.lower) && wide.box.contains(ideal[g].inner.upper)));
      CHECK(wide.complexity() >= truth.complexity());
      CHECK(tight.critical == truth.critical);
      for (std::size_t r = 0; r < truth.box.lower.size(); ++r) {
        CHECK(tight.box.lower[r] == doctest::Approx(truth.box.lower[r]).epsilon(1e-9).scale(0));
        CHECK(tight.box.upper[r] == doctest::Approx(truth.box.upper[r]).epsilon(1e-9).scale(0));
      }
    }
    for (const RefinementRound& each : refined.rounds) solved_exactly += each.refined;
  }
  CHECK(solved_exactly < 12 * 60 / 2);
}

TEST_CASE("AGoalThatEndsExplorationCountsWithinAnInterval") {
  const Problem problem =
      problem_of("ctmc module m n : int; [] true -> 1 : (n'=n+1); endmodule", {"P=? [ n<1 U[1,2] n=1 ]"});
  expect(make_partial_solver(problem, {}, 1e-7, PartialRoute::kExplore)->solve(std::vector<Sample>(1))[0][0],
         std::exp(-1.) - std::exp(-2.));
}

TEST_CASE("PartialModelsEncloseRandomFaultTrees") {
  std::mt19937 random(6);
  int compared = 0;
  for (int round = 0; round < 150; ++round) {
    try {
      const Problem problem = problem_of(
          random_tree(random), {R"(P=? [ F<=0.3 "failed" ])", R"(P=? [ F "failed" ])"}, "", "t.dft");
      const StudyOptions options{.solver = {.split = false},
                                 .precision = {.gap = 0.3, .route = PartialRoute::kExplore}};
      const Study exact = solve_samples(problem, {.samples = 1}, {.solver = options.solver});
      expect_enclosure(solve_samples(problem, {.samples = 1}, options), exact, 0.3);
      ++compared;
    } catch (const InputError&) {  // An ill-formed tree.
    }
  }
  CHECK(compared > 60);
}

// The first passage of an M/M/1 queue from k to 0 has the density (k/t) (μ/λ)^(k/2) exp(-(λ+μ)t)
// I_k(2 t sqrt(λμ)).
double cleared_by(double arrival, double service, double horizon) {
  constexpr int kJobs = 5, kSteps = 2000;
  double sum = 0;
  for (int i = 1; i <= kSteps; ++i) {  // Simpson's rule; the density vanishes at 0.
    const double t = horizon * i / kSteps, weight = i == kSteps ? 1 : 2 + 2 * (i % 2);
    sum += weight * kJobs / t * std::pow(service / arrival, kJobs / 2.) * std::exp(-(arrival + service) * t) *
           std::cyl_bessel_i(kJobs, 2 * t * std::sqrt(arrival * service));
  }
  return sum * horizon / kSteps / 3;
}

TEST_CASE("TheInfiniteQueueMatchesItsClosedForm") {
  const Problem problem = load_problem({.model = RATEBOUND_SOURCE_DIR "/models/backlog/backlog.sm"}).problem;
  const SamplingPlan plan{
      .distributions = read_distribution_table(RATEBOUND_SOURCE_DIR "/models/backlog/parameters.csv"),
      .samples = 10};
  const Study study = solve_samples(problem, plan, {.precision = {.gap = 1e-4}});
  CHECK(study.gap_reached.value() <= 1e-4);
  for (std::size_t i = 0; i < 10; ++i) {
    for (const std::size_t r : {0, 5, 11}) {
      const double truth = cleared_by(study.samples.parameters.row(i)[0], study.samples.parameters.row(i)[1],
                                      5. * static_cast<double>(r + 1));
      CHECK(study.samples.solutions.lower(i)[r] <= truth + 1e-9);  // The quadrature's error.
      CHECK(study.samples.solutions.upper(i)[r] >= truth - 1e-9);
    }
  }
}

TEST_CASE("WhatCannotBeBoundedIsSolvedExactlyOrRefused") {
  const auto queue = [](const std::string& range, const std::string& guard, const std::string& property) {
    return problem_of("ctmc const double a; const double b; module m n : " + range + "; [] " + guard +
                          " -> a : (n'=n+1); [] n>0 -> b : (n'=n-1); endmodule rewards true : n; endrewards",
                      {property});
  };
  std::string notices;
  const StudyOptions options{
      .solver = {.max_states = 40, .notify = [&](const std::string& text) { notices += text; }},
      .precision = {.gap = 0.01}};
  CHECK(solve_samples(queue("[0..5]", "n<5", "S=? [ n=0 ]"), two_rates(3), options).gap_reached.value() <
        1e-6);
  expect_text(notices, "solved exactly");
  expect_text(message_of<LimitError>(
                  [&] { return solve_samples(queue("int", "true", "R=? [ S ]"), two_rates(3), options); }),
              "no partial model can bound");

  const Study cut_short = solve_samples(queue("int", "true", "P=? [ F<=500 n=100 ]"), two_rates(8), options);
  expect_text(message_of<LimitError>([&] { require_gap_reached(cut_short, options); }),
              "the gap reached is 1,");
}

}  // namespace
}  // namespace ratebound
