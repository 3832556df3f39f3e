// Trees that one chain, or a diagram in a poor order, could not hold. The limit on the states shows that.
#include <fmt/format.h>

#include "engine/faulttree/diagram_builder.h"
#include "engine/lifetime/diagram_values.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

// The pattern for i = 0, 1, ..., in which {0} is i and {1} a rate of its own.
std::string repeated(int count, const std::string& pattern) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i, (100 + i) / 10000.);
  return text;
}

template <class Factor>
double product_over(int count, const Factor& factor) {
  long double product = 1;
  for (int i = 0; i < count; ++i) product *= factor((100 + i) / 10000.L);
  return static_cast<double>(product);
}

void expect_of_small_parts(const std::string& tree, const std::string& property, double truth) {
  const Estimate estimate = solve_one(tree_problem(tree, property), {.max_states = 1000}).front();
  CHECK(kRelativeOnly.met_by(estimate));
  CHECK(std::abs(estimate.value - truth) <= estimate.error + 1e-14);
}

constexpr const char* kByOne = R"(P=? [ F<=1 "failed" ])";

TEST_CASE("ADiagramFindsAnOrderThatNoWalkGives") {
  // Walking either child first puts all of one kind before the other.
  const std::string tree =
      "T and X Y Z; X or" + repeated(60, " xa{0}") + "; Y or" + repeated(60, " yb{0}") + "; Z or" +
      repeated(60, " z{0}") + ";" +
      repeated(60, "xa{0} and a{0} c; yb{0} and b{0} c; z{0} and a{0} b{0}; a{0} prob={1}; b{0} prob=0.5;") +
      "c prob=0.25;";
  expect_of_small_parts(tree, kByOne, 0.25 * (1 - product_over(60, [](long double p) { return 1 - p / 2; })));
}

TEST_CASE("SiftingKeepsTheFunctionAndFindsThePairs") {
  // x0 x1 + x2 x3 + ..., with all even variables first.
  constexpr std::uint32_t kPairs = 9;
  std::vector<std::uint32_t> order;
  for (std::uint32_t level = 0; level < 2 * kPairs; ++level)
    order.push_back(2 * (level % kPairs) + level / kPairs);
  const Monitor monitor;
  DiagramBuilder builder(order, false, monitor);
  std::vector<DiagramBuilder::Function> pairs;
  for (std::uint32_t i = 0; i < kPairs; ++i)
    pairs.push_back(builder.at_least(2, {builder.variable_at(i), builder.variable_at(kPairs + i)}));
  const DiagramBuilder::Function any = builder.at_least(1, std::move(pairs));
  Diagram diagram{std::size_t{2} * kPairs, {builder.extract()}};
  CHECK(diagram.nodes() == 1024);
  sift(diagram.modules[0], 1'000'000, monitor);
  CHECK(diagram.nodes() == 2 * kPairs + 2);
  VariablePoints points;
  double none = 1;
  for (std::uint32_t i = 0; i < 2 * kPairs; ++i) points.push_back({{(i + 1) / 32., 1 - (i + 1) / 32.}});
  for (std::size_t i = 0; i < points.size(); i += 2)
    none *= 1 - points[i].chances.failed * points[i + 1].chances.failed;
  expect(estimate_of(diagram_values(diagram, {&points, 1})[0].up), none);
}

TEST_CASE("TheDiagramConditionsOnFailureModes") {
  const std::string tree =
      "T and O S; O or" + repeated(40, " o{0}") + "; S or" + repeated(40, " s{0}") + ";" +
      repeated(40, "m{0} mutex o{0} s{0} n{0}; o{0} lambda={1}; s{0} lambda={1}; n{0} lambda={1};");
  const auto without = [](int modes) {
    return product_over(40, [&](long double rate) { return 1 + modes * std::expm1(-3 * rate) / 3; });
  };
  expect_of_small_parts(tree, kByOne, 1 - 2 * without(1) + without(2));
}

TEST_CASE("ACommonTriggerDoesNotTieSpareGatesTogether") {
  const std::string gates = "T and" + repeated(30, " g{0}") + "; F lambda=0.5;",
                    parts = repeated(
                        30, "a{0} lambda=300*{1}; b{0} lambda=300*{1} dorm=DORM; g{0} wsp a{0} b{0};");
  const auto with_dormancy = [&](const char* value) {
    std::string text = parts;
    for (std::size_t at = 0; (at = text.find("DORM", at)) != std::string::npos;) text.replace(at, 4, value);
    return text;
  };
  const double spared = std::exp(-0.5);
  const double all_cold =
      product_over(30, [](long double rate) { return 1 - std::exp(-300 * rate) * (1 + 300 * rate); });
  expect_of_small_parts(gates + with_dormancy("0") + "D fdep F" + repeated(30, " a{0} b{0}") + ";", kByOne,
                        1 - spared + spared * all_cold);
  const double one_of_each = product_over(30, [](long double rate) { return -std::expm1(-300 * rate); });
  expect_of_small_parts(gates + with_dormancy("1") + "D fdep F" + repeated(30, " a{0}") + ";", kByOne,
                        (1 - spared) * one_of_each + spared * one_of_each * one_of_each);
}

TEST_CASE("APoolOfHotSparesIsAVote") {
  const std::string events =
      repeated(25, "a{0} lambda={1};") + "s lambda=0.5; r lambda=0.25; F lambda=1; D fdep F a0 s;";
  const Estimate vote =
      solve_one(tree_problem("T vot5 s r" + repeated(25, " a{0}") + ";" + events, kByOne)).front();
  expect_of_small_parts("T vot3" + repeated(25, " g{0}") + ";" + repeated(25, "g{0} hsp a{0} s r;") + events,
                        kByOne, vote.value);
}

TEST_CASE("RepairableTrainsNeedNoChainTogether") {
  const std::string tree =
      "T or" + repeated(50, " t{0}") + ";" +
      repeated(50, "t{0} and a{0} b{0}; a{0} lambda={1} repair=1; b{0} lambda={1} repair=1;");
  expect_of_small_parts(tree, kLongRunShare, 1 - product_over(50, [](long double rate) {
                                               return 1 - std::pow(rate / (1 + rate), 2);
                                             }));
  // A train lasts for two stages, whose rates are the roots of s² - (3λ + 1) s + 2λ².
  const double lasts = product_over(50, [](long double rate) {
    const long double fast = (3 * rate + 1 + std::sqrt(std::pow(3 * rate + 1, 2) - 8 * rate * rate)) / 2,
                      slow = 2 * rate * rate / fast;
    return (fast * std::exp(-slow) - slow * std::exp(-fast)) / (fast - slow);
  });
  expect_of_small_parts(tree, kByOne, 1 - lasts);
}

TEST_CASE("TheFirstFailureOfManyRepairedEventsFollowsTheMass") {
  // Millions of states, or a few dozen if the events are alike. Rates that differ in the last
  // place hide that.
  const auto tree = [](const std::string& rate) {
    return "T or Pair Most; Pair and e0 e1; Most vot12" + repeated(30, " e{0}") + ";" +
           repeated(30, "e{0} lambda=" + rate + " repair=1;");
  };
  const std::string property = R"(P=? [ F<=10 "failed" ])";
  const Sample only;
  const BatchSolution followed =
      make_solver(tree_problem(tree("1e-5+{0}e-20"), property), {})->solve_at_once({&only, 1});
  const Estimate alike = solve_one(tree_problem(tree("1e-5"), property)).front();
  CHECK(followed.summary.has(Algorithm::kFollowing));
  CHECK(std::abs(followed.solutions[0][0].value - alike.value) <=
        followed.solutions[0][0].error + alike.error + 1e-19);
}

}  // namespace
}  // namespace ratebound
