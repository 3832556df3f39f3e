// Chains with closed forms, each too long, too large or too stiff for the plain method.
#include <fmt/format.h>

#include "tests/engine/oracle/bystanders.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr Accuracy kTightAccuracy{.epsilon = 1e-10, .floor = 0};

struct BothWays {
  Summary forwards, backwards;

  void expect_methods(Algorithm forward, Algorithm backward) const {
    CHECK(forwards.has(forward));
    CHECK(backwards.has(backward));
  }
  void expect_method(Algorithm algorithm) const { expect_methods(algorithm, algorithm); }
};

// Checks the value from the initial state, and again through a filter, which solves for all states. Lumping
// would remove the bystanders that make these chains hard.
BothWays expect_both_ways(const std::string& model, const std::string& property, long double truth,
                          const Accuracy& accuracy = {}) {
  const auto solve = [&](const std::string& text) {
    INFO(text);
    const Sample only;
    const BatchSolution solved =
        make_solver(problem_of(model, {text}), {.accuracy = accuracy, .reduce = false})
            ->solve_at_once({&only, 1});
    expect(solved.solutions[0][0], static_cast<double>(truth), accuracy);
    return solved.summary;
  };
  return {solve(property), solve(from_all_states(property))};
}

std::string with_switches(int count, double speed = 1) { return "ctmc\n" + oracle::switches(count, speed); }

// Leaves f=0 for f=1 at `rate`, and for f=2 at three times that.
std::string failure(double rate, const std::string& guard = "true") {
  return fmt::format("module fail f : [0..2]; [] f=0 & {1} -> {0} : (f'=1) + 3*{0} : (f'=2); endmodule\n",
                     rate, guard);
}

std::string queue(int length, const std::string& up, const std::string& down) {
  return fmt::format(
      "ctmc module queue n : [0..{0}]; [] n<{0} -> {1} : (n'=n+1); [] n>0 -> {2} : (n'=n-1); endmodule\n"
      "rewards true : n; endrewards\n",
      length, up, down);
}

TEST_CASE("a slow failure beside fast switches, over horizons of 1e7 to 1e19 steps") {
  for (const int count : {1, 5, 10}) {
    for (const double time : {1e6, 1e9, 1e11, 1e18}) {
      INFO(count, " switches");
      const std::string model = with_switches(count) + failure(0.25 / time) + "rewards f=0 : 1; endrewards";
      const BothWays ran =
          expect_both_ways(model, fmt::format("P=? [ F<={} f=1 ]", time), -std::expm1(-1.L) / 4);
      // Beyond 1e9 steps, rounding hides the decay. A small chain is then squared, and a large one
      // solved backwards.
      if (count == 10 && time == 1e6) ran.expect_methods(Algorithm::kDecay, Algorithm::kBackwardDecay);
      if (count == 10 && time > 1e6) ran.expect_methods(Algorithm::kSlowDecay, Algorithm::kSlowDecay);
      expect_both_ways(model, fmt::format("P=? [ G<={} f=0 ]", time), std::exp(-1.L));
      expect_both_ways(model, fmt::format("R=? [ C<={} ]", time), -std::expm1(-1.L) * time);
    }
  }
}

TEST_CASE("a chain that has long since settled") {
  const std::string model = with_switches(10) + "rewards x0 : 1; endrewards";
  for (const double time : {1e6, 1e10, 1e20}) {
    expect_both_ways(model, fmt::format("R=? [ I={} ]", time), 0.25)
        .expect_methods(time == 1e6 ? Algorithm::kDecay : Algorithm::kFlatVector, Algorithm::kFlatVector);
    expect_both_ways(model, fmt::format("R=? [ C<={} ]", time), time / 4 - 1. / 16);
  }
}

TEST_CASE("a state of high degree, long after the chain has settled") {
  for (const int degree : {100, 3000}) {
    const std::string model = "ctmc " + oracle::hub(degree) + "rewards spoke=0 : 1; endrewards";
    for (const double time : {1e3, 1e6, 1e8, 1e12}) {
      INFO("degree ", degree);
      expect_both_ways(model, fmt::format("R=? [ I={} ]", time), 0.25);
      expect_both_ways(model, fmt::format("R=? [ C<={} ]", time), time / 4 + 3. / 16);
    }
    expect_both_ways(model, "R=? [ I=1e6 ]", 0.25, kTightAccuracy);
  }
}

TEST_CASE("time scales too far apart for a proof are solved, and marked as estimated") {
  for (const double time : {1e15, 1e40}) {
    const std::string model =
        with_switches(1) +
        fmt::format("module stages k : [0..2]; [] k<2 -> {} : (k'=k+1); endmodule", 1 / time);
    const Estimate estimate = check(model, fmt::format("P=? [ F<={} k=2 ]", time), {.reduce = false});
    expect(estimate, 1 - 2 * std::exp(-1.));
    CHECK(estimate.is_proved() == (time == 1e15));
  }
}

TEST_CASE("two slow stages beside a fast switch never decay at one rate") {
  const std::string model =
      with_switches(1, 1e3) + "module stages k : [0..2]; [] k<2 -> 1e-8 : (k'=k+1); endmodule";
  expect_both_ways(model, "P=? [ F<=1e8 k=2 ]", 1 - 2 * std::exp(-1.L), kTightAccuracy)
      .expect_methods(Algorithm::kSquaring, Algorithm::kBackwardSquaring);
}

TEST_CASE("two slow stages beside many fast switches") {
  for (const double time : {1e4, 1e6, 1e12}) {
    const std::string model =
        with_switches(9) +
        fmt::format(
            "module stages k : [0..2]; [] k<2 -> {} : (k'=k+1); endmodule rewards k=1 : 1; endrewards",
            1 / time);
    const long double both = 1 - 2 * std::exp(-1.L);
    expect_both_ways(model, fmt::format("P=? [ F<={} k=2 ]", time), both)
        .expect_methods(time > 1e4 ? Algorithm::kImplicit : Algorithm::kMomentum,
                        Algorithm::kBackwardImplicit);
    expect_both_ways(model, fmt::format("R=? [ C<={} ]", time), both * time);
    if (time > 1e4) continue;
    // 1 - exp(-x) (1 + x) for x = 1e-3, to ten digits.
    const std::string rare =
        with_switches(9) +
        fmt::format("module stages k : [0..2]; [] k<2 -> {} : (k'=k+1); endmodule", 1e-3 / time);
    expect_both_ways(rare, fmt::format("P=? [ F<={} k=2 ]", time),
                     -std::expm1(-1e-3L) - 1e-3L * std::exp(-1e-3L), kTightAccuracy);
  }
}

TEST_CASE("a wave that runs through a chain of ever faster states") {
  // Each of the individuals dies by itself.
  const std::string model =
      "ctmc module m n : [0..2000] init 2000; [] n>0 -> n : (n'=n-1); endmodule rewards true : n; "
      "endrewards " +
      oracle::switches(1, 1e6);
  expect_both_ways(model, "R=? [ I=2 ]", 2000 * std::exp(-2.L))
      .expect_methods(Algorithm::kImplicit, Algorithm::kBackwardDecay);
}

TEST_CASE("the long run of a large product form") {
  for (const Accuracy& accuracy : {Accuracy{}, kTightAccuracy}) {
    expect_both_ways(with_switches(12), "S=? [ x0 & x1 & !x11 ]", 1.L / 4 * 2 / 5 * 3 / 15, accuracy)
        .expect_method(Algorithm::kOverRelaxation);
  }
}

TEST_CASE("absorption from a large component, from frequent to very rare") {
  for (const double rate : {0.5, 1e-4, 1e-10}) {
    INFO("rate ", rate);
    const std::string model = with_switches(rate == 1e-4 ? 10 : 12) + failure(rate, "x0");
    expect_both_ways(model, "P=? [ f=0 U f=1 ]", 0.25)
        .expect_method(rate == 0.5 ? Algorithm::kGaussSeidel : Algorithm::kMultilevel);
    // With x0 on for 1 / (4 rate) in all, it is off once at first and then for 3 times as long as it is on.
    expect_both_ways(model, "T=? [ F f>0 ]", 1 + 1.L / rate);
  }
}

TEST_CASE("two large clusters that are weakly coupled") {
  for (const int count : {9, 11}) {
    INFO(count, " switches");
    const std::string model =
        with_switches(count) +
        "module c y : bool; [] !y & x0 -> 1e-9 : (y'=true); [] y & x0 -> 4e-9 : (y'=false); endmodule";
    expect_both_ways(model, "S=? [ y ]", 0.2L).expect_method(Algorithm::kAggregation);
  }
}

TEST_CASE("a large component that mixes slowly in many modes") {
  // The walk is symmetric, and the switches change nothing about it.
  const std::string model =
      with_switches(5) +
      "module walk n : [0..150] init 50; [] n>0 & n<150 -> 1e-3 : (n'=n+1) + 1e-3 : (n'=n-1); endmodule";
  expect_both_ways(model, "P=? [ F n=150 ]", 1.L / 3).expect_method(Algorithm::kElimination);
}

TEST_CASE("a fair walk too long for any iteration") {
  const std::string model = queue(31'000, "1", "1");
  expect(check(model, "T=? [ F n=31000 ]"), 31'000. * 31'001 / 2);
  expect(check(model, "S=? [ n<100 ]"), 100. / 31'001);
}

TEST_CASE("queues whose stationary weights span more than a double can") {
  expect_both_ways(queue(3000, "2", "1"), "S=? [ n=3000 ]", 0.5, kTightAccuracy)
      .expect_method(Algorithm::kElimination);
  expect_both_ways(queue(3000, "1", "2"), "R=? [ S ]", 1, kTightAccuracy);
  expect_both_ways(queue(3000, "1", "2"), "S=? [ n=900 ]", std::ldexp(1.L, -901), kTightAccuracy);
  expect_both_ways(queue(900, "1", "2"), "T=? [ F n=900 ]", std::ldexp(1.L, 901) - 902, kTightAccuracy);
  // Mirror symmetry gives each of the two peaks half of the mass.
  const std::string bimodal = queue(4001, "(n<=2000 ? 1 : 2)", "(n<=2000 ? 2 : 1)");
  expect_both_ways(bimodal, "S=? [ n>2000 ]", 0.5, kTightAccuracy);
  expect_both_ways(bimodal, "R=? [ S ]", 2000.5, kTightAccuracy);
}

}  // namespace
}  // namespace ratebound
