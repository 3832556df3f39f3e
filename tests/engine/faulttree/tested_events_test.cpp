#include <numbers>

#include "engine/lifetime/importance.h"
#include "tests/engine/faulttree/mef_text.h"
#include "tests/engine/faulttree/random_trees.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

std::string average_up_to(double time) { return fmt::format(R"(R{{"failed"}}=? [ C<={0} ] / {0})", time); }
std::string frequency_up_to(double time) {
  return fmt::format(R"(R{{entries("failed")}}=? [ C<={0} ] / {0})", time);
}
std::string peak_up_to(double time) { return fmt::format(R"(R{{"failed"}}=? [ I<={} ])", time); }

double value_of_tree(const std::string& tree, const std::string& property) {
  return solve_one(tree_problem(tree, property))[0].value;
}

// The mean of exp(-x) for x from 0 to this.
double mean_decay(double x) { return -std::expm1(-x) / x; }

TEST_CASE("TestedChannelsMeetTheirClosedForms") {
  const std::string one = "T lambda=0.3 test=2;",
                    pair = "T and A B; A lambda=0.3 test=2; B lambda=0.3 test=2;";
  for (const std::string& property : {average_up_to(10), std::string(kLongRunShare)}) {
    expect_of_tree(one, property, 1 - mean_decay(0.6));
    expect_of_tree(pair, property, 1 - 2 * mean_decay(0.6) + mean_decay(1.2));
  }
  const double both = std::pow(std::expm1(-0.6), 2);
  expect_of_tree(pair, frequency_up_to(10), both / 2);
  expect_of_tree(pair, R"(R{entries("failed")}=? [ S ])", both / 2);
  expect_of_tree(pair, peak_up_to(9), both);
  expect_of_tree(pair, R"(R{!"failed"}=? [ C<=2 ])", 2 * (2 * mean_decay(0.6) - mean_decay(1.2)));
  expect_of_tree(pair, R"(P=? [ F<=10 "failed" ])", 1 - std::pow(1 - both, 5));
  expect_of_tree(pair, kMeanTime, 2 * (2 * mean_decay(0.6) - mean_decay(1.2)) / both);
  expect_of_tree(one, R"(P=? [ F=0.6 * 10 "failed" ])", -std::expm1(-0.6));
}

// IEC 61508-6, B.3.2.2 and B.3.3.2, without diagnostics. Its formulas are those of the lowest order in λ T.
TEST_CASE("VotedChannelsAgreeWithTheStandardWhereThatIsAccurate") {
  constexpr double kRate = 1e-7, kPeriod = 8760, kRepairTime = 8, kBeta = 0.02;
  const double own = (1 - kBeta) * kRate, channel = kPeriod / 2 + kRepairTime,
               group = kPeriod / 3 + kRepairTime;
  const std::string events = fmt::format(
      "T or Vote Common; A lambda={0} {2}; B lambda={0} {2}; C lambda={0} {2}; Common lambda={1} {2};", own,
      kBeta * kRate, "test=8760 repair=0.125");
  for (const auto& [vote, pairs] : {std::pair("Vote and A B;", 2.), std::pair("Vote 2of3 A B C;", 6.)}) {
    const double on_demand = pairs * own * own * channel * group + kBeta * kRate * channel,
                 per_hour = pairs * own * own * channel + kBeta * kRate;
    CHECK(std::abs(value_of_tree(events + vote, average_up_to(876'000)) / on_demand - 1) < 1e-3);
    CHECK(std::abs(value_of_tree(events + vote, frequency_up_to(876'000)) / per_hour - 1) < 1e-3);
  }
}

TEST_CASE("PartsThatShareTheirTestsRiseAndFallTogether") {
  // By hand: the mean over a period of the square of one event's chance, from its periodic law.
  const double x = 0.5, stays = std::exp(-x), worn = x * stays / (1 - stays + x * stays);
  double mean = 0;
  constexpr int kSlices = 20'000;
  for (int i = 0; i < kSlices; ++i) {
    const double t = x * (i + 0.5) / kSlices;
    mean += std::pow(1 - std::exp(-t) * (1 + (1 - worn) * t), 2) / kSlices;
  }
  CHECK(value_of_tree("T and A B; A lambda=0.5 phases=2 test=1; B lambda=0.5 phases=2 test=1;",
                      kLongRunShare) == doctest::Approx(mean).epsilon(1e-6).scale(0));
}

TEST_CASE("RareWearKeepsItsDigitsUnderFrequentTests") {
  const double x = 30e-6;
  expect_of_tree("T lambda=1e-6 phases=2 test=1;", R"(P=? [ F<=30 "failed" ])",
                 x * x * (0.5 - x / 3 + x * x / 8));
  // The tests change nothing before the first failure: the integral of exp(-2 λ t) (1 + λ t).
  expect_of_tree("T or A B; A lambda=1e-8 test=24; B lambda=1e-8 phases=2 test=24;", kMeanTime, 7.5e7);
}

TEST_CASE("InspectionsFindFailuresAfterErlangGaps") {
  // The age of the inspections is j stages, for j = 1 or 2 alike, and the event survives each with 2/3.
  expect_of_tree("T lambda=1; I 2insp2 T;", kLongRunShare, 1 - (2. / 3 + 4. / 9) / 2);
  // Up, hidden and in repair, in turn.
  expect_of_tree("T lambda=1 repair=4; I 1insp2 T;", kLongRunShare, 0.75 / 1.75);
  // A worn event fails before the next inspection with 1/3. Each try takes 1 + 1/3.
  expect_of_tree("T lambda=1 phases=2 interval=1; I 1insp2 T;", kMeanTime, 4);
}

TEST_CASE("APeakMayLieBetweenTheTests") {
  // A repairable event that starts failed, and another that fails in time: exp(-t) (1 - exp(-t)).
  expect_of_split_tree("T and A B; A prob=1 repair=1; B lambda=1;", peak_up_to(50), 0.25);
  expect_of_split_tree("T and A B; A prob=1 repair=1; B lambda=1;", peak_up_to(0.5),
                       -std::exp(-0.5) * std::expm1(-0.5));
  expect_text(message_of<InputError>([] {
                return check("ctmc module m x : bool; [] !x -> 1 : (x'=true); endmodule", "R{x}=? [ I<=1 ]");
              }),
              "has a peak");
}

TEST_CASE("AWeibullLifetimeMayStandUnderADynamicGate") {
  // With the shape 2 and the scale 1, B comes after A and by t with the integral of (1 -
  // exp(-s)) 2 s exp(-s^2).
  const double t = 1.5,
               late = 1 - std::exp(-t * t - t) -
                      std::exp(0.25) / std::numbers::inv_sqrtpi / 2 * (std::erf(t + 0.5) - std::erf(0.5));
  expect_of_tree("T pand A B; A lambda=1; B scale=1 shape=2;", R"(P=? [ F<=1.5 "failed" ])",
                 -std::expm1(-t * t) - late);
  for (const auto& [tree, message] :
       {std::pair("T csp A B; A lambda=1; B scale=1 shape=2;", "can be dormant"),
        std::pair("T scale=1 shape=2 test=1;", "is tested"),
        std::pair("T lambda=1 first=2;", "no time between tests"),
        std::pair("T lambda=1 test=0;", "must be finite and positive"),
        std::pair("T or A; A lambda=1; I 2insp1 T;", "only basic events"),
        std::pair("T lambda=1; I insp2 T;", "as in 3insp6"),
        std::pair("T and A B; A lambda=1 test=1; B lambda=1 test=3.14159265;", "no common multiple")})
    expect_text(
        message_of<InputError>([tree = tree] { return solve_one(tree_problem(tree, kLongRunShare)); }),
        message);
}

TEST_CASE("WhatIsUnsupportedMattersOnlyWhereItHasAnInfluence") {
  const std::string tree = "T lambda=2; Other lambda=1 cov=0.5; Third lambda=1; R rdep=2 T Third;";
  expect_of_tree(tree, kMeanTime, 0.5);
  expect_text(message_of<InputError>([&] { return tree_problem(tree, R"(T=? [ F "Other_failed" ])"); }),
              "cov=");
  expect_text(message_of<InputError>([&] { return tree_problem(tree, R"(T=? [ F "Third_failed" ])"); }),
              "rdep");
}

TEST_CASE("TheFullPeriodicTestMeetsMatrixExponentials") {
  // From SciPy's expm on the five states, within a test and after one.
  for (const auto& [is_available, time, truth] :
       {std::tuple(1., 4870., 0.9321811871217417), std::tuple(0., 4870., 0.9967152003927294),
        std::tuple(1., 8760., 0.6683157075024917)}) {
    const Problem problem =
        problem_of(mef_model(single_event(at_mission_time(
                       "periodic-test", {7e-4, 6e-4, 4e-4, 120, 4740, 0.01, 20, is_available, 0.9, 0.01}))),
                   {fmt::format(R"(P=? [ F={} "failed" ])", time)}, "", "m.xml");
    for (const bool split : {true, false})
      CHECK(solve_one(problem, {.split = split})[0].value ==
            doctest::Approx(truth).epsilon(split ? 1e-12 : 1e-6));
  }
}

// Returns whether the whole chain has answered.
bool expect_split_equals_whole(const std::string& model, const std::string& name,
                               const std::string& property) {
  INFO(model, "\n", property);
  std::optional<Problem> problem;
  Estimate whole;
  try {
    whole = solve_one(problem.emplace(problem_of(model, {property}, "", name)),
                      {.max_states = 400, .split = false})[0];
  } catch (const std::runtime_error&) {
    return false;
  }
  const Estimate split = solve_one(*problem)[0];
  CHECK((split.value == whole.value || std::abs(split.value - whole.value) <= split.error + whole.error));
  return true;
}

int expect_all_measures_agree(const std::string& model, const std::string& name) {
  int agreed = 0;
  for (const std::string& property :
       {average_up_to(3.7), frequency_up_to(4), std::string(R"(P=? [ F=3 "failed" ])"),
        std::string(R"(P=? [ F<=2.6 "failed" ])"), std::string(kLongRunShare)})
    agreed += expect_split_equals_whole(model, name, property) ? 1 : 0;
  if (agreed == 0) return 0;
  const SolutionVector chances =
      solve_one(problem_of(model, {R"(P=? [ F=T "failed" ])", peak_up_to(3)}, "T=0:0.125:3", name));
  const Estimate& highest =
      *std::ranges::max_element(std::span(chances).first(chances.size() - 1), {}, &Estimate::value);
  CHECK(chances.back().value + chances.back().error >= highest.value - highest.error);
  return agreed;
}

TEST_CASE("SplitTreesEqualTheWholeChainUnderRandomTests") {
  std::mt19937 random(31);
  const std::vector<std::string> tests{" test=1;",
                                       " test=1 first=0.5;",
                                       " test=2 repair=3;",
                                       " test=0.5 first=0 repair=40;",
                                       " repair=2;",
                                       ";",
                                       ";"};
  int agreed = 0;
  for (int round = 0; round < 60; ++round) {
    std::string tree = random_tree(random);
    for (std::size_t at = tree.find(";\n"); tree[tree.rfind('\n', at) + 1] == 'e';
         at = tree.find(";\n", tree.find('\n', at) + 1))
      tree.replace(
          at, 1,
          (tree.find("phases", tree.rfind('\n', at) + 1) < at && round % 2 == 0 ? " interval=1" : "") +
              tests[random() % tests.size()]);
    agreed += expect_all_measures_agree(tree + (round % 4 == 0 ? " round 2insp3 e0 e3;" : ""), "t.dft");
  }
  CHECK(agreed > 100);
}

TEST_CASE("TheSameUnderTestsThatTakeTime") {
  std::mt19937 random(32);
  const auto pick = [&](const std::vector<double>& values) { return values[random() % values.size()]; };
  int agreed = 0;
  for (int round = 0; round < 30; ++round) {
    std::string model =
        defined("gate", "top",
                round % 3 == 0 ? random_formula(random, 3, 2).xml
                               : tagged("atleast", "<event name='e0'/><event name='e1'/><event name='e2'/>",
                                        fmt::format("min='{}'", round % 3)));
    for (int e = 0; e < 3; ++e)
      model += defined(
          "basic-event", fmt::format("e{}", e),
          at_mission_time("periodic-test",
                          random() % 4 == 0 ? std::vector{0.3, 1., 1.}
                                            : std::vector{0.2, pick({0, 0.7}), 5., pick({1, 2}),
                                                          pick({0, 0.75, 1}), pick({0, 0.1}), pick({0, 0.25}),
                                                          pick({0, 1}), pick({0.6, 1}), pick({0, 0.2})}));
    agreed += expect_all_measures_agree(mef_model(model), "m.xml");
  }
  CHECK(agreed > 130);
}

TEST_CASE("ImportanceOverAMissionIsThatOfEachMoment") {
  // T is A, so nothing else matters, although all rise and fall together.
  const Problem problem = tree_problem(
      "T or A G; G and A B P; P csp C D; A lambda=0.5 test=1; B lambda=0.5 test=1 phases=2; C lambda=1 "
      "test=1; D lambda=1 test=1;",
      average_up_to(4));
  const ImportanceSolver solver(problem, {});
  const Sample only;
  const SolutionVector solution = solver.solve({&only, 1})[0];
  CHECK(solution[0].value == doctest::Approx(1 - mean_decay(0.5)));
  REQUIRE(solver.events().size() == 4);
  for (std::size_t e = 0; e < 4; ++e)
    CHECK(std::abs(solution[2 + 6 * e].value - (solver.events()[e] == "A" ? 1 : 0)) < 1e-7);
}

}  // namespace
}  // namespace ratebound
