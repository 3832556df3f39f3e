#include <fmt/format.h>

#include <random>

#include "tests/engine/faulttree/repair_oracle.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

TEST_CASE("RepairedGatesMatchTheirClosedForms") {
  const std::string pair = " A lambda=1 repair=4 dorm=0; B lambda=1 repair=4 dorm=0;";
  expect_of_tree("T and A B;" + pair, kLongRunShare, 0.04);
  expect_of_tree("T and A B;" + pair, R"(P=? [ F=2 "failed" ])", std::pow(0.2 * std::expm1(-10.), 2));
  expect_of_tree("T and A B;" + pair, kMeanTime, 3.5);
  expect_of_tree("T or A B;" + pair, R"(P=? [ G<=3 !"failed" ])", std::exp(-6.));
  expect_of_tree("T pand A B;" + pair, kLongRunShare, 0.02);
  expect_of_tree("T csp A B;" + pair, kLongRunShare, 1 / 41.);
  expect_of_tree("T or A B; M mutex A B;" + pair, kLongRunShare, 1 / 3.);
  expect_of_tree("T lambda=2 phases=3 repair=4;", kLongRunShare, 0.25 / 1.75);
  expect_of_tree("T prob=0.5 repair=2;", R"(P=? [ F=1 "failed" ])", 0.5 * std::exp(-2.));
  // Up at 1, or else repaired by 2.
  expect_of_tree("T lambda=1 repair=4;", R"(P=? [ F[1,2] !"failed" ])",
                 1 + 0.2 * std::expm1(-5.) * std::exp(-4.));
}

TEST_CASE("ADependencyActsAtEachFailureOfItsTrigger") {
  // The balance equations of the four states of (X, T), solved by hand.
  expect_of_tree("T lambda=0 repair=1; X lambda=2 repair=5; D fdep X T;", kLongRunShare, 40. / 63);
  // A trigger that is mended at once is a stream of shocks, of which the coin thins out half.
  const Estimate thinned = solve_one(
      tree_problem("T lambda=0 repair=1; X lambda=2 repair=1e9; D pdep=0.5 X T;", kLongRunShare))[0];
  CHECK(thinned.value == doctest::Approx(0.5).epsilon(1e-6));
}

TEST_CASE("ARepairRateOfZeroInOneSampleIsNoRepair") {
  const auto solver = make_solver(
      tree_problem("param r; T pand A B; A lambda=1 repair=r; B lambda=1 repair=r;", kLongRunShare), {});
  const std::vector<SolutionVector> shares = solver->solve(std::vector<Sample>{{0, {4}}, {1, {0}}, {2, {1}}});
  expect(shares[0][0], 0.02);
  expect(shares[1][0], 0.5);
  expect(shares[2][0], 0.125);
}

std::string random_repaired_tree(std::mt19937& random) {
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random() % choices.size()];
  };
  std::string text;
  std::vector<std::string> events, inputs, unused;
  const auto event = [&] {
    text += fmt::format("{} {} {} dorm={};\n", events.emplace_back(fmt::format("e{}", events.size())),
                        pick({"lambda=1", "lambda=1", "lambda=0.5", "lambda=2 phases=2", "prob=0.3"}),
                        pick({"repair=2", "repair=2", "repair=0.5", ""}), pick({"0", "0.5", "1", "1"}));
    return events.back();
  };
  const auto gate = [&](const std::string& kind, const std::vector<std::string>& children) {
    std::string name = fmt::format("g{}", text.size());
    text += fmt::format("{} {} {};\n", name, kind, fmt::join(children, " "));
    return name;
  };
  if (const auto spares = random() % 5; spares == 0) {
    unused = {gate("wsp", {event(), event()})};
  } else if (spares == 1) {
    unused = {gate("wsp", {gate("or", {event(), event()}), event()})};
  } else if (spares == 2) {
    const std::string shared = event();
    unused = {gate("wsp", {event(), shared}), gate("wsp", {event(), shared})};
  }
  while (events.size() < 4) unused.push_back(event());
  for (inputs = unused; unused.size() > 1; inputs.push_back(unused.back())) {
    std::ranges::shuffle(unused, random);
    std::vector<std::string> children(unused.end() - 2, unused.end());
    if (const std::string again = pick(inputs); random() % 2 == 0 && std::ranges::count(children, again) == 0)
      children.push_back(again);
    unused.pop_back();
    unused.back() = gate(pick({"and", "or", "or", "vot2", "pand", "pand-excl", "por", "por-excl"}), children);
  }
  if (random() % 2 == 0)
    gate(pick({"fdep", "pdep=0.4", "seq", "mutex"}),
         {pick(random() % 2 == 0 ? inputs : events), pick(events)});
  return text + "toplevel " + unused[0] + ";";
}

TEST_CASE("RandomTreesWithRepairAgreeWithBruteForce") {
  std::mt19937 random(5);
  int solved = 0;
  for (int round = 0; round < 400; ++round) {
    const std::string tree = random_repaired_tree(random);
    CAPTURE(tree);
    std::optional<Problem> problem;
    SolutionVector whole;
    try {
      problem = problem_of(tree, {R"(P=? [ F=1.5 "failed" ])", R"(P=? [ F<=1.5 "failed" ])", kLongRunShare},
                           "", "random.dft");
      whole = solve_one(*problem, {.split = false});
    } catch (const InputError&) {
      continue;
    }
    const RepairOracle oracle(*problem->tree());
    const SolutionVector split = solve_one(*problem);
    for (std::size_t m = 0; m < 2; ++m) {
      const double truth = oracle.failed_at(1.5, m == 1);
      for (const Estimate& each : {whole[m], split[m]})
        CHECK(std::abs(each.value - truth) <= each.error + 1e-14);
    }
    CHECK(std::abs(split[2].value - whole[2].value) <= split[2].error + whole[2].error + 1e-15);
    ++solved;
  }
  CHECK(solved > 350);
}

}  // namespace
}  // namespace ratebound
