#include <bit>
#include <set>

#include "engine/study/cut_set_study.h"
#include "tests/engine/faulttree/mef_text.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

using EventNames = std::vector<std::string>;

CutSetStudy cut_sets_of(const Problem& problem, const CutSetChoice& choice = {}) {
  return run_cut_sets(problem, {.samples = 1}, {.threads = 1}, choice);
}

std::vector<unsigned> minimal_by_trial(const RandomFormula& formula, unsigned events) {
  std::vector<unsigned> minimal;
  for (unsigned set = 0; set < 1U << events; ++set) {
    if (formula.holds(set) &&
        std::ranges::none_of(minimal, [&](unsigned smaller) { return (smaller & set) == smaller; }))
      minimal.push_back(set);
  }
  return minimal;
}

TEST_CASE("CutSetsOfRandomFormulasAreThoseFoundByTrial") {
  constexpr unsigned kEvents = 9;
  std::mt19937 random(7);
  std::size_t seen = 0;
  for (int round = 0; round < 400; ++round) {
    const RandomFormula formula = random_formula(random, kEvents, 3);
    std::string model = defined("gate", "top", formula.xml);
    std::vector<double> chances;
    for (unsigned e = 0; e < kEvents; ++e)
      model += defined("basic-event", fmt::format("e{}", e),
                       numbers({chances.emplace_back(std::uniform_real_distribution(0.01, 0.9)(random))}));
    const CutSetChoice choice{1 + random() % 8, 1 + random() % 5, random() % 2 == 0 ? 0 : 0.05};
    std::vector<double> by_order;
    std::set<std::pair<double, EventNames>, std::greater<>> chosen;
    for (const unsigned set : minimal_by_trial(formula, kEvents)) {
      std::pair<double, EventNames> own{1, {}};
      for (unsigned e = 0; e < kEvents; ++e) {
        if ((set >> e & 1U) == 0) continue;
        own.first *= chances[e];
        own.second.push_back(fmt::format("e{}", e));
      }
      by_order.resize(std::max(by_order.size(), own.second.size() + 1));
      ++by_order[own.second.size()];
      if (own.second.size() <= choice.order && own.first >= choice.cutoff) chosen.insert(own);
    }
    CAPTURE(model);
    const CutSetStudy study =
        cut_sets_of(problem_of(mef_model(model), {R"(P=? [ F=1 "failed" ])"}, "", "m.xml"), choice);
    CHECK(study.listing.by_order == by_order);
    CHECK(study.listing.is_cut_short == (chosen.size() > choice.most));
    REQUIRE(study.sets.size() == std::min(chosen.size(), choice.most));
    auto expected = chosen.begin();
    for (const RankedCutSet& set : study.sets) {
      CHECK(set.probability.median == doctest::Approx(expected->first));
      CHECK(set.events == (expected++)->second);
    }
    seen += study.sets.size();
  }
  CHECK(seen > 400);
}

TEST_CASE("CutSetsAreCountedWithoutBeingListed") {
  std::string tree, groups;
  for (int g = 0; g < 15; ++g) {
    groups += fmt::format(" G{}", g);
    tree += fmt::format("G{} or", g);
    for (int e = 0; e < 10; ++e) tree += fmt::format(" E{}_{}", g, e);
    for (int e = 0; e < 10; ++e) tree += fmt::format("; E{}_{} prob=0.01", g, e);
    tree += ';';
  }
  const CutSetStudy study = cut_sets_of(tree_problem(tree + "T and" + groups + ';', kEver));
  CHECK(study.count() == 1e15);
  CHECK(study.sets.size() == 100);
}

TEST_CASE("ACutSetOverAMissionHasTheMeanOfItsProduct") {
  const CutSetStudy study = cut_sets_of(
      tree_problem("T or Alike Staggered; Alike and A B; Staggered and C D; A lambda=1e-6 test=1; B "
                   "lambda=1e-6 test=1; C lambda=1.1e-6 test=1; D lambda=1.1e-6 test=1 first=0.5;",
                   kLongRunShare),
      {.most = 1});
  REQUIRE(study.sets.size() == 1);
  CHECK(study.sets[0].events == EventNames{"A", "B"});
  CHECK(study.sets[0].probability.median == doctest::Approx(1e-12 / 3).scale(0));
}

TEST_CASE("ADynamicPartStandsInACutSetAsOneEvent") {
  const CutSetStudy study =
      cut_sets_of(tree_problem("T and Order C; Order pand A B; A lambda=1; B lambda=3; C lambda=0; Trigger "
                               "prob=0.5; D fdep Trigger C;",
                               kEver));
  CHECK(study.listing.dynamic_parts == EventNames{"Order"});
  CHECK(study.sets[0].events == EventNames{"Order", "Trigger"});
  CHECK(study.sets[0].probability.median == doctest::Approx(0.125));
}

}  // namespace
}  // namespace ratebound
