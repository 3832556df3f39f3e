// Infinite and huge models at the default accuracy, against closed forms.
#include <fmt/format.h>

#include <cmath>

#include "engine/partial/outlook.h"

#include "engine/checking/lanes_or_alone.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// The count is Poisson, with the mean 2 make (1 - exp(-t / 2)).
constexpr const char* kSpecies = R"(ctmc const double make;
module pool n : int; [made] true -> make : (n'=n+1); [gone] n>0 -> 0.5*n : (n'=n-1); endmodule
rewards "count" true : n; endrewards rewards "square" true : n*n; endrewards
rewards "gone" [gone] true : 1; endrewards 
rewards "falling" true : pow(0.5, n); endrewards)";

TEST_CASE("AnInfiniteModelNeedsNoOption") {
  const Problem problem =
      problem_of(kSpecies, {R"(R{"count"}=? [ I=2 ])", R"(R{"square"}=? [ I=2 ])", R"(R{"gone"}=? [ C<=2 ])",
                            "P=? [ F=2 n=0 ]", R"(R{"falling"}=? [ I=2 ])"});
  const std::vector<Sample> batch{{0, {4}}, {1, {30}}, {2, {0.01}}};
  const BatchSolution solved = solve_batch(*make_solver(problem, {}), batch);
  CHECK(solved.summary.has(Algorithm::kFollowing));
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const double make = batch[lane].values[0], mean = -2 * make * std::expm1(-1.);
    const std::vector truths{mean, mean + mean * mean, 2 * make - mean, std::exp(-mean), std::exp(-mean / 2)};
    for (std::size_t m = 0; m < truths.size(); ++m) {
      expect(solved.solutions[lane][m], truths[m]);
      CHECK(solved.solutions[lane][m].is_proved());
    }
  }
}

TEST_CASE("MassThatEscapesForEverIsReported") {
  const std::string walk =
      "ctmc const double up; module m n : int init 1; [] n>0 -> up : (n'=n+1) + 1 : (n'=n-1); endmodule";
  expect(solve_one(problem_of(walk, {"P=? [ F n=0 ]"}, "up=0.5"))[0], 1);
  // The paths that are far out hardly ever come back.
  expect(solve_one(problem_of(walk, {"P=? [ F n=0 ]"}, "up=2"))[0], 0.5);
  // Nothing shows that for a variable of either sign.
  const std::string signed_walk =
      "ctmc module m n : int init -1; [] n<0 -> 2 : (n'=n-1) + 1 : (n'=n+1); endmodule";
  expect_text(
      message_of<LimitError>([&] { return check(signed_walk, "P=? [ F n=0 ]", {.max_states = 300'000}); }),
      "keeps escaping");
  // This goal is merely far away.
  expect(solve_one(problem_of(walk, {"P=? [ F n=200000 ]"}, "up=2"))[0], 0.5);
}

TEST_CASE("TheOutlookTellsAnExplosionFromADrift") {
  const auto is_hopeless = [](double (*shortfall)(double)) {
    Outlook outlook(20'000'000);
    for (std::size_t states = 100; states < 200'000; states *= 2)
      outlook.record(states, shortfall(static_cast<double>(states)));
    return outlook.is_hopeless();
  };
  CHECK(is_hopeless([](double n) { return 0.6 + 1 / n; }));
  CHECK(is_hopeless([](double n) { return 1 - std::log(n) / 1000; }));
  CHECK_FALSE(is_hopeless([](double n) { return 1 - n / 5e6; }));
  CHECK_FALSE(is_hopeless([](double n) { return 1 / n; }));
}

TEST_CASE("AModelOverTheLimitIsSolvedWhereItsMassIs") {
  std::string model = "ctmc", none_down = "true";
  double all_up = 1;
  for (int i = 1; i <= 24; ++i) {
    model += fmt::format(
        " module m{0} x{0} : bool; [] !x{0} -> {0}e-6 : (x{0}'=true); [] x{0} -> 1 : (x{0}'=false); "
        "endmodule",
        i);
    none_down += fmt::format(" & !x{}", i);
    all_up *= 1 + i * 1e-6 / (1 + i * 1e-6) * std::expm1(-5 * (1 + i * 1e-6));
  }
  expect(check(model, "P=? [ F=5 " + none_down + " ]", {.max_states = 20'000}), all_up);
  expect_text(message_of<LimitError>(
                  [&] { return check(model, "P=? [ F=5 " + none_down + " ]", {.max_states = 30}); }),
              "exceeds the limit of 30 states");
}

TEST_CASE("PathsThatHaveDriftedAwayFromTheGoalAreLetGo") {
  const std::string lineage =
      "ctmc const double b; module m n : int init 3; [] n>0 -> b*n : (n'=n+1) + n : (n'=n-1); endmodule";
  const Problem problem = problem_of(lineage, {"P=? [ F<=12 n=0 ]", "P=? [ G<=12 n>0 ]", "1-P=? [ F n=0 ]"});
  const std::vector<Sample> batch{{0, {2}}, {1, {1.3}}, {2, {5}}};
  const auto solver = make_solver(problem, {});
  const std::vector<SolutionVector> solved = solver->solve(batch);
  CHECK(solver->states() < 5000);
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const double b = batch[lane].values[0], grown = std::exp((b - 1) * 12),
                 dead = std::pow((grown - 1) / (b * grown - 1), 3);
    expect(solved[lane][0], dead);
    expect(solved[lane][1], 1 - dead);
    expect(solved[lane][2], 1 - std::pow(b, -3));
  }
  // Each case infects 3 others in the mean, in a geometric number.
  expect(check("ctmc module m e : int init 1; i : int; r : int; [] e>0 -> 5*e : (e'=e-1) & (i'=i+1);"
               "[] i>0 -> 3*i : (e'=e+1) + i : (i'=i-1) & (r'=r+1); endmodule",
               "P=? [ F e+i=0 ]"),
         1. / 3);
}

TEST_CASE("ALineWithOneFastStageIsFollowed") {
  // Those that have passed both stages by then are Poisson.
  const double slow = 1, fast = 1e4, time = 3;
  const double mean =
      4 * (time +
           (fast / slow * std::expm1(-slow * time) - slow / fast * std::expm1(-fast * time)) / (fast - slow));
  double fewer = 0;
  for (int k = 0; k < 15; ++k) fewer += std::exp(k * std::log(mean) - mean - std::lgamma(k + 1.));
  const Estimate found = check(
      "ctmc module m a : int; b : int; c : int; [] true -> 4 : (a'=a+1); [] a>0 -> a : (a'=a-1) & (b'=b+1);"
      "[] b>0 -> 1e4*b : (b'=b-1) & (c'=c+1); endmodule",
      "P=? [ F<=3 c>=15 ]");
  CHECK(Accuracy().met_by(found));
  CHECK(std::abs(found.value - (1 - fewer)) <= found.error + 1e-14);
}

TEST_CASE("APathThatMeetsTheGoalTooEarlyIsStillFollowed") {
  // Half of the paths reach 0. They then go far out, and come back for good.
  const std::string detour =
      "ctmc module m n : int init 1; b : bool; [] !b & n>0 -> 2 : (n'=n+1) + 1 : (n'=n-1); [] !b & n=0 -> 1 "
      ": (b'=true) & (n'=2000);"
      "[] b & n>0 & n<5000 -> 100 : (n'=n+1); [] b & n=5000 -> 100 : (n'=0); endmodule";
  expect(check(detour, "P=? [ F[300,301] n=0 ]"), 0.5);
  const double grown = std::exp(12.);
  expect(check("ctmc module m n : int init 1; [] n>0 -> 2*n : (n'=n+1) + n : (n'=n-1); endmodule",
               "P=? [ F=12 n=0 ]"),
         (grown - 1) / (2 * grown - 1));
}

}  // namespace
}  // namespace ratebound
