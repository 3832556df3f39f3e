#include <fmt/format.h>
#include <random>

#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

// " e0 e1 ..." and the events' definitions, with distinct rates unless `step` is 0.
std::string events(int count, double rate, double step = 0) {
  std::string names, definitions;
  for (int i = 0; i < count; ++i) {
    names += " e" + std::to_string(i);
    definitions += fmt::format(" e{} lambda={};", i, rate + i * step);
  }
  return names + ";" + definitions;
}

TEST_CASE("GatesMatchTheirClosedForms") {
  const std::string two = " A lambda=1; B lambda=3;";
  expect_of_tree("T and A B;" + two, kMeanTime, 1 + 1 / 3. - 1 / 4.);
  expect_of_tree("T or A B;" + two, R"(P=? [ !"failed" U[1,2] "failed" ])", std::exp(-4.) - std::exp(-8.));
  expect_of_tree("T pand A B;" + two, kEver, 0.25);
  expect_of_tree("T pand A B;" + two, kMeanTime, INFINITY);
  expect_of_tree("T por B A;" + two, R"(S=? [ "failed" ])", 0.75);
  expect_of_tree("T pand A G; G or A B;" + two, kEver, 0.25);
  expect_of_tree("T pand-excl A G; G or A B;" + two, kEver, 0);
  expect_of_tree("T wsp A B; A lambda=1; B lambda=3 dorm=0.5;", kMeanTime, 1 + (1 / 2.5) / 3);
  expect_of_tree("T and A B; S seq A B;" + two, kMeanTime, 1 + 1 / 3.);
  expect_of_tree("T lambda=1; B lambda=3; X mutex T B;", kEver, 0.25);
  expect_of_tree("T and A B; A lambda=0; B lambda=0; C lambda=1; D pdep=0.3 C A B;", kEver, 0.3);
  expect_of_tree("T or A B; A prob=0.2; B lambda=2 phases=3;", kMeanTime, 0.8 * 1.5);
}

TEST_CASE("TinyProbabilitiesKeepTheirDigits") {
  expect_of_tree(
      "T or A B; A and a b; B csp c d; a lambda=1e-10; b lambda=1e-10; c lambda=1e-10; d lambda=1e-10 "
      "dorm=0;",
      R"(P=? [ F<=1 "failed" ])", 1.5e-20 - (1 + 1 / 3.) * 1e-30);
  expect_of_tree("T or A B; A lambda=50; B lambda=50;", R"(P=? [ G<=1 !"failed" ])", std::exp(-100.));
}

TEST_CASE("SymmetricEventsShareStatesAndAlikePartsOneChain") {
  CHECK(measure_size(tree_problem("T 30of40" + events(40, 1), kEver), {.split = false}).states == 31);
  const std::string twins =
      "T and P Q; P pand a b; Q pand c d; a lambda=1; b lambda=2; c lambda=1; d lambda=2;";
  CHECK(measure_size(tree_problem(twins, kEver), {}).parts == 1);
  expect_of_tree(twins, kEver, 1 / 9.);
}

TEST_CASE("SharedEventsNeedNoEnumeration") {
  // Either all sixty events have failed, or X and any one of them.
  const std::string list = events(60, 0.01, 0.001), names = list.substr(0, list.find(';'));
  long double all = 1, none = 1;
  for (int i = 0; i < 60; ++i) {
    all *= -std::expm1(-50 * (0.01 + i * 0.001));
    none *= std::exp(-50 * (0.01 + i * 0.001));
  }
  const double x = -std::expm1(-50e-9);
  const Problem problem =
      tree_problem("T or All Some; Some and X Any; X lambda=1e-9; Any or" + names + "; All and" + list,
                   R"(P=? [ F<=50 "failed" ])");
  expect(solve_one(problem).front(), static_cast<double>(x * (1 - none) + (1 - x) * all), kRelativeOnly);
}

TEST_CASE("ALargeTreesMeanTimeIsIntegratedAndSaysSo") {
  // The maximum of exponential lifetimes, by inclusion and exclusion.
  long double mean = 0;
  for (unsigned subset = 1; subset < 1U << 14U; ++subset) {
    long double rate = 0, sign = -1;
    for (unsigned i = 0; i < 14; ++i) {
      rate += (subset >> i & 1U) * (1 + i * 0.5);
      sign = (subset >> i & 1U) != 0 ? -sign : sign;
    }
    mean += sign / rate;
  }
  const Estimate estimate = solve_one(tree_problem("T and" + events(14, 1, 0.5), kMeanTime)).front();
  expect(estimate, static_cast<double>(mean), kRelativeOnly);
  CHECK(!estimate.is_proved());
}

TEST_CASE("AnOrderOfDependentFailuresIsRefusedOnlyIfItMatters") {
  const std::string rest =
      " L wsp a s; R wsp b s; D fdep x a b; a lambda=0; b lambda=0; s lambda=2 dorm=0; x lambda=1;";
  expect_of_tree("T and L R;" + rest, kMeanTime, 1.5);
  expect_text(message_of<InputError>([&] { return solve_one(tree_problem("T or L L;" + rest, kMeanTime)); }),
              "order in which 'a', 'b' fail");
}

TEST_CASE("ParametersAreCheckedInEachSample") {
  const auto solver =
      make_solver(tree_problem("param d; param r; T wsp A B; A lambda=r; B lambda=1 dorm=d;", kMeanTime), {});
  const std::vector<SolutionVector> means =
      solver->solve(std::vector<Sample>{{0, {1, 1}}, {1, {0, 1}}, {2, {0.5, 0}}});
  expect(means[0][0], 1.5);
  expect(means[1][0], 2);
  expect(means[2][0], INFINITY);
  const std::string message = message_of<InputError>([&] {
    return solver->solve(std::vector<Sample>{{7, {1.5, 1}}});
  });
  expect_text(message, "the dormancy factor of 'B' is 1.5");
  expect_text(message, "sample 7");
}

TEST_CASE("OtherLifetimesStandUnderStaticGates") {
  expect_of_split_tree("T or A B; A rate=2 shape=3; B lambda=1;", R"(P=? [ F<=1 "failed" ])",
                       -std::expm1(-1.125));
  expect_of_split_tree("T rate=1e6 shape=2;", R"(P=? [ F<=1e-3 "failed" ])", 1e-18);
  expect_of_split_tree("T mean=1 stddev=0.5;", fmt::format(R"(P=? [ G<={} !"failed" ])", std::exp(4.)),
                       9.865876450376981e-10);
  // The means lie far from any rate of the tree.
  expect_of_split_tree("T scale=1e-9 shape=0.5;", kMeanTime, 2e-9);
  expect_of_split_tree("T mean=20 stddev=2;", kMeanTime, std::exp(22.));
  const std::string message = message_of<InputError>(
      [] { return solve_one(tree_problem("T pand A B; A rate=1 shape=2; B lambda=1;", kEver)); });
  expect_text(message, "'A' has a Weibull lifetime within a Markov chain");
}

TEST_CASE("EveryElementHasALabel") {
  const std::string tree = "T and P C; P pand A B; A lambda=1; B lambda=3; C lambda=2; Aside lambda=4;";
  expect_of_tree(tree, R"(P=? [ F "P_failed" ])", 0.25);
  expect_of_tree(tree, R"(T=? [ F "Aside_failed" ])", 0.25);
  expect_of_tree(tree, R"(T=? [ F "A_failed" | "B_failed" ])", 0.25);
  expect_of_tree(tree, R"(P=? [ G<=1 !"A_failed" & !"C_failed" ])", std::exp(-3.));
  expect_of_tree(tree, R"(P=? [ F=1 "A_failed" & !"C_failed" ])", -std::expm1(-1.) * std::exp(-2.));
  expect_of_tree(tree, R"(P=? [ F "A_failed" & !"C_failed" ])", 1 / 3.);
  expect_of_tree(tree, R"(P=? [ !"A_failed" U "B_failed" ])", 0.75);
  expect_of_tree(tree, R"(P=? [ F "T_failed" ] - P=? [ F "B_failed" ])", -0.75);
}

TEST_CASE("TheGateGivesASpareItsDormancyOrNoneDoes") {
  expect_of_tree("T csp A G; G or B; A lambda=1; B lambda=2;", kMeanTime, 1.5);
  expect_of_tree("T hsp A B; A lambda=1; B lambda=2;", kMeanTime, 7. / 6);
  expect_of_tree("T csp A B; A lambda=1; B lambda=2 dorm=1;", kMeanTime, 7. / 6);
  expect_of_tree("T csp A B; A lambda=1 dorm=3 repair=0; B lambda=1 dorm=0;", kMeanTime, 2);
  // The primary of an inner gate waits with that gate.
  expect_of_tree("T csp A G; G wsp B C; A lambda=1; B lambda=2; C lambda=4 dorm=0;", kMeanTime, 1.75);
  expect_of_tree("T wsp A B; A lambda=1; B prob=0.5;", kEver, 0.5);
  for (const char* gates :
       {"T wsp A B;", "T spare A B;", "T csp A G; G hsp C B;", "T and P Q; P csp A B; Q hsp C B;"}) {
    expect_text(message_of<InputError>([&] {
                  return tree_problem(gates + std::string("A lambda=1; B lambda=1; C lambda=1;"), kEver);
                }),
                "'B' has no dorm=");
  }
}

TEST_CASE("LifetimesHaveNamesThatCannotBeMisread") {
  expect_of_split_tree("T scale=1e-5 shape=2;", R"(P=? [ F<=1e-5 "failed" ])", -std::expm1(-1.));
  expect_of_split_tree("T median=50000 sigma=0.5;", R"(P=? [ F<=50000 "failed" ])", 0.5);
  expect_of_split_tree("T mu=30 sigma=2;", kMeanTime, std::exp(32.));
  const auto solver = make_solver(tree_problem("param r; T rate=r shape=2;", R"(P=? [ F<=2 "failed" ])"), {});
  expect(solver->solve(std::vector<Sample>{{0, {2}}})[0][0], -std::expm1(-1.));
  expect_text(message_of<InputError>([&] {
                return solver->solve(std::vector<Sample>{{0, {1e-5}}});
              }),
              "write scale=1/r");
  for (const auto& [event, advice] :
       {std::pair("T rate=r shape=1;", "write scale=1/r"), {"T mean=1/r stddev=1;", "write median=1/r"}}) {
    const auto other = make_solver(tree_problem(std::string("param r; ") + event, kMeanTime), {});
    expect_text(message_of<InputError>([&] {
                  return other->solve(std::vector<Sample>{{0, {1e-5}}});
                }),
                advice);
  }
}

TEST_CASE("AMeanTimeSeesARareOutcomeThatLastsLong") {
  // With the chance 2^-40, it lives on for 1e18 times Gamma(3/2).
  const double lasting = 0x1p-40 * 1e18 * std::tgamma(1.5);
  const Estimate mean = solve_one(tree_problem(
      fmt::format("T and A G; G or C W; A lambda=1; C prob={}; W scale=1e18 shape=2;", 1 - 0x1p-40),
      kMeanTime))[0];
  expect(mean, 1 + lasting);
  CHECK_FALSE(mean.is_proved());
}

TEST_CASE("AThresholdIsAboutTheTreeAndNotAboutEachOutcomeOfItsCoins") {
  const std::string tree = "T or A C; A lambda=1; C prob=0.25;";
  expect_of_tree(tree, R"(T>=0.7 [ F "failed" ])", 1);
  expect_of_tree(tree, R"(P<0.5 [ F<=0.1 "failed" ])", 1);
  expect_of_tree(tree, R"(P>0 [ F<=0 "failed" ])", 1);
  expect_of_tree(tree, R"(P>=1 [ F<=0 "failed" ])", 0);
}

TEST_CASE("IllFormedTreesNameTheElement") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"T and A; A or T;", "through a cycle"},
      {"T and Pump; Pumpe lambda=1;",
       "tree.dft:1:19: the element 'Pump' is not defined; did you mean 'Pumpe'?"},
      {"T lambda=1; T lambda=2;", "'T' is already defined"},
      {"T lambda=1; toplevel T;", "a second toplevel"},
      {"T lambda=-1;", "the rate of 'T' is -1"},
      {"T lambda=x;", "'T' has a bad value: unknown name 'x'"},
      {"T lambda=1 prob=0.5;", "exactly one of"},
      {"T lambda=1 repair=-2;", "the repair rate of 'T' is -2"},
      {"T rate=1;", "both scale= and shape="},
      {"T rate=1e-5 shape=2;", "write scale=1/1e-5"},
      {"T mean=50000 stddev=0.5;", "write median=50000"},
      {"T lambda=1 cov=0.9;", "(cov=)"},
      {"T lambda=1 res=0.5;", "(res=)"},
      {"T lambda=1 phases=2 interval=3;", "interval= is the phase"},
      {"T or S C; S seq A B; A lambda=1; B lambda=1; C lambda=1;", "'T' would never see 'B' fail"},
      {"T rate=1 shape=0;", "the shape of 'T' is 0"},
      {"T rate=1 shape=2 repair=1;", "neither phases= nor repair="},
      {"T wsp A B; A lambda=1; B lambda=1 dorm=2;", "the dormancy factor of 'B' is 2"},
      {"T 2of3 A B; A lambda=1; B lambda=1;", "'T' is 2of3, but has 2 children"},
      {"T fdep A B; A lambda=1; B lambda=1;", "cannot be the top element"},
      {"T or A; D fdep A T; A lambda=1;", "the gate 'T' as a dependent"},
      {"T and P Q; P wsp A B; Q wsp A B; A lambda=1; B lambda=1;", "'A' is the primary of two"},
      {"T wsp P Q; P or A; Q or A; A lambda=1;", "overlap"},
      {"T sand A;", "'sand', which is unknown or not supported"}};
  for (const auto& entry : cases)
    expect_text(message_of<InputError>([&] { return tree_problem(entry.first, kEver); }), entry.second);
}

TEST_CASE("TheMeanTimeOfAStiffSplitTreeIsThatOfItsChain") {
  std::mt19937 random(3);
  const auto rate = [&](int least, int most) {
    return std::pow(10., least + (most - least) * static_cast<double>(random() % 1000) / 1000);
  };
  for (int round = 0; round < 6; ++round) {
    std::string tree = fmt::format("T or V C; C lambda={} phases=20; V 4of13",
                                   round % 2 == 0 ? 1 : rate(-9, -2)),
                parts;
    for (int i = 0; i < 13; ++i) {
      tree += fmt::format(" P{}", i);
      parts += fmt::format(" P{} lambda={} repair={};", i, rate(-6, -1), rate(-2, 1));
    }
    const Problem problem = tree_problem(fmt::format("{};{}", tree, parts), kMeanTime);
    const Estimate split = solve_one(problem)[0], whole = solve_one(problem, {.split = false})[0];
    CHECK_FALSE(split.is_proved());
    CHECK(std::abs(split.value - whole.value) <= split.error + whole.error);
  }
}

TEST_CASE("ARareOutcomeThatLastsLongCountsInTheMeanTime") {
  // With the chance 1e-12, the slow event is needed too. A Weibull lifetime leaves only the integral.
  const Estimate mean = solve_one(tree_problem(
      "T and A G; G or Coin Slow; A scale=1 shape=2; Coin prob=0.999999999999; Slow lambda=1e-13;",
      kMeanTime))[0];
  CHECK(std::abs(mean.value - (std::tgamma(1.5) + (1 - 0.999999999999) * 1e13)) <= mean.error);
  CHECK(mean.error <= 1e-6 * mean.value);
}

}  // namespace
}  // namespace ratebound
