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
  expect_text(message_of<LimitError>([&] {
                return solve_one(problem_of(walk, {"P=? [ F n=0 ]"}, "up=2"), {.max_states = 300'000});
              }),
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
  std::string model = "ctmc";
  double all_up = 1;
  for (int i = 1; i <= 24; ++i) {
    model += fmt::format(
        " module m{0} x{0} : bool; [] !x{0} -> {0}e-6 : (x{0}'=true); [] x{0} -> 1 : (x{0}'=false); "
        "endmodule",
        i);
    all_up *= i > 2 ? 1 : 1 + i * 1e-6 / (1 + i * 1e-6) * std::expm1(-5 * (1 + i * 1e-6));
  }
  expect(check(model, "P=? [ F=5 !x1 & !x2 ]", {.max_states = 20'000}), all_up);
  expect_text(message_of<LimitError>([&] { return check(model, "P=? [ F=5 x1 ]", {.max_states = 30}); }),
              "exceeds the limit of 30 states");
}

}  // namespace
}  // namespace ratebound
