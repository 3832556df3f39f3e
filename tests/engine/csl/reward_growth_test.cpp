// Rewards that grow with an unbounded variable: proved, or refused.
#include "engine/partial/reward_growth.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "engine/checking/lanes_or_alone.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

std::string population(const std::string& variables, const std::string& commands, const std::string& reward) {
  return fmt::format("ctmc module m {} {} endmodule rewards true : {}; endrewards", variables, commands,
                     reward);
}

// Infinite if there is none.
double growth_bound(const std::string& model, double time, double extent) {
  const Problem problem = problem_of(model, {"R=? [ I=1 ]"});
  const auto bound = bound_on_growing_reward(
      problem.model, query_as<TimedReward>(*problem.measures[0].formula).value(), {}, time);
  return bound ? bound->at(time, extent) : HUGE_VAL;
}

void expect_proved(const std::string& model, const std::string& property, double truth) {
  CAPTURE(model);
  const Sample only;
  const BatchSolution solved = solve_batch(*make_solver(problem_of(model, {property}), {}), {&only, 1});
  CHECK(solved.summary.has(Algorithm::kFollowing));
  CHECK(solved.solutions[0][0].is_proved());
  expect(solved.solutions[0][0], truth);
}

TEST_CASE("TheDriftBoundsAGrowingMean") {
  // A pure birth process from n has the mean n exp(t), and the second moment n (n + 1) exp(2 t) - n exp(t).
  const auto bound = [](const std::string& rate, const std::string& reward) {
    return growth_bound(population("n : int init 1;", "[] true -> " + rate + " : (n'=n+1);", reward), 2, 10);
  };
  CHECK(bound("n", "n") >= 10 * std::exp(2.));
  CHECK(bound("n", "n") < 20 * std::exp(2.));
  CHECK(bound("n", "n*n") >= 110 * std::exp(4.) - 10 * std::exp(2.));
  CHECK(bound("1000", "n") >= 2010);
  CHECK(std::isinf(bound("n*n", "n")));
  CHECK(std::isinf(bound("1", "pow(2, n)")));
}

TEST_CASE("DeathsWeightsAndSaturationKeepTheBoundSmall") {
  // Each would be beyond exp(1000) if all growth counted alike.
  const auto is_small = [](const std::string& variables, const std::string& commands,
                           const std::string& reward) {
    return growth_bound(population(variables, commands, reward), 1000, 100) < 1e30;
  };
  CHECK(is_small("n : int init 5;", "[] true -> 1 + n : (n'=n+1); [] n>0 -> 2*n : (n'=n-1);", "n*n"));
  CHECK(is_small("n : int init 5;", "[] true -> n : (n'=n+1); [] n>1 -> n*(n-1)/50 : (n'=n-1);", "n"));
  CHECK(is_small("n : int init 5;", "[] n<70 -> n*n : (n'=n+1); [] true -> 1 : (n'=n+1);", "n"));
  CHECK(is_small("n : int init 5;", "[] true -> 9*n*n/(4 + n*n) : (n'=n+1); [] true -> 1 : (n'=max(0, n-1));",
                 "n"));
  CHECK(is_small("m : int; p : int;", "[] true -> 1 : (m'=m+1); [] true -> 5*m : (p'=p+1);", "p"));
  CHECK(is_small("a : int; b : int; c : int;",
                 "[] true -> 1 : (a'=a+1) & (b'=b+1); [] a>0 & b>0 -> a*b : (a'=a-1) & (b'=b-1) & (c'=c+1);"
                 "[] c>0 -> 3*c : (a'=a+1) & (b'=b+1) & (c'=c-1);",
                 "c"));
  // A death that another variable can block proves nothing, and neither does one below 0.
  CHECK_FALSE(
      is_small("n : int init 5; on : bool;", "[] true -> n : (n'=n+1); [] n>0 & on -> 2*n : (n'=n-1);", "n"));
  CHECK_FALSE(is_small("n : int init 5;", "[] true -> 1 + 2*max(n, -n) : (n'=n-1);", "n"));
}

TEST_CASE("TheBoundCoversTheMeanOfRandomNetworks") {
  // The bound also holds for the network that stops at 40, whose mean is that of a finite chain.
  std::mt19937 random(7);
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random() % choices.size()];
  };
  int bounded = 0;
  for (int round = 0; round < 150; ++round) {
    std::string open, cut;
    for (int i = 0; i < 4; ++i) {
      const int dx = static_cast<int>(random() % 4) - 1, dy = static_cast<int>(random() % 3) - 1;
      const std::string command =
          fmt::format("{} -> {}*{} : (x'=x+{}) & (y'=y+{});",
                      dx < 0 && dy < 0 ? "x>0 & y>0"
                      : dx < 0         ? "x>0"
                      : dy < 0         ? "y>0"
                                       : pick({"true", "x>2", "y<3"}),
                      pick({"0.1", "0.4", "1"}),
                      pick({"1", "x", "y", "x*y", "(x+2*y)", "x/(1+x)", "min(x, 3)", "x*x/9"}), dx, dy);
      open += "[] " + command;
      cut += "[] x<40 & y<40 & " + command;
    }
    const std::string reward = pick({"x", "y", "x*y", "x*x + 1"});
    const double bound = growth_bound(population("x : int init 3; y : int init 2;", open, reward), 1.5, 5);
    if (std::isinf(bound)) continue;
    ++bounded;
    CAPTURE(open);
    CAPTURE(reward);
    CHECK(check(population("x : [0..42] init 3; y : [0..42] init 2;", cut, reward), "R=? [ I=1.5 ]").value <=
          bound);
  }
  CHECK(bounded > 50);
}

TEST_CASE("LongHorizonsAreProved") {
  // The means solve m' = 2 - m, and m' = 1 - m with p' = 2 m - p.
  expect_proved(population("n : int;", "[] true -> 2 + 3*n : (n'=n+1); [] n>0 -> 4*n : (n'=n-1);", "n"),
                "R=? [ I=400 ]", 2);
  expect_proved(population("m : int; p : int;",
                           "[] true -> 1 : (m'=m+1); [] m>0 -> m : (m'=m-1); [] true -> 2*m : (p'=p+1); [] "
                           "p>0 -> p : (p'=p-1);",
                           "p"),
                "R=? [ I=500 ]", 2);
}

TEST_CASE("AMeanStandsBesideItsDeviation") {
  const std::string herd =
      "ctmc module m x : int init 2000; [] x>0 -> 0.1*x : (x'=x+1) + 0.11*x : (x'=x-1); endmodule "
      R"(rewards "x" true : x; endrewards rewards "square" true : x*x; endrewards)";
  const SolutionVector solved = solve_one(problem_of(
      herd, {R"(R{"x"}=? [ I=20 ])", R"(pow(R{"square"}=? [ I=20 ] - pow(R{"x"}=? [ I=20 ], 2), 0.5))"}));
  const double left = std::exp(-0.2);
  CHECK(solved[0].value == doctest::Approx(2000 * left).epsilon(1e-6));
  CHECK(solved[1].value == doctest::Approx(std::sqrt(2000 * 21 * left * (1 - left))).epsilon(1e-6));
}

TEST_CASE("WhatUnseenMassMayEarnIsNeverGuessed") {
  // Nearly all of the mean comes from states with a probability below 1e-20.
  const std::string jackpot =
      population("n : int;", "[] true -> 1 : (n'=n+1);", "n>=22 ? 1 + pow(30.0, n) : 1");
  expect_text(message_of<LimitError>([&] { return check(jackpot, "R=? [ I=1 ]", {.max_states = 100'000}); }),
              "no bound on its mean");
  // A rare import that then spreads: the mean is 242.6.
  const std::string surge =
      population("n : int;", "[] true -> 1e-7 + 1.2*n : (n'=n+1); [] n>0 -> n : (n'=n-1);", "n");
  expect_text(message_of<LimitError>([&] { return check(surge, "R<=1 [ I=100 ]", {.max_states = 100'000}); }),
              "rare paths grow");
}

TEST_CASE("AFiniteModelNeedsNoBound") {
  const Problem problem = problem_of(
      "ctmc const double top; module m n : int; [] n*n<top -> 1 : (n'=n+1); endmodule rewards true : pow(2, "
      "n); endrewards",
      {"R=? [ I=1 ]"});
  expect(solve_one(problem)[0], 2 - std::exp(-1.));
}

}  // namespace
}  // namespace ratebound
