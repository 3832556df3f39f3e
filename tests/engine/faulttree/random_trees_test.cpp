#include "tests/engine/faulttree/random_trees.h"

#include <map>
#include <optional>

#include "engine/faulttree/semantics.h"
#include "tests/random_formulas.h"

namespace ratebound {
namespace {

// The probability of ever failing, over all paths, with nothing forgotten and no symmetry. Dependents fail in
// one fixed order, which is enough for a tree that was accepted.
class BruteForce {
 public:
  explicit BruteForce(const FaultTree& tree) : tree_(tree), semantics_(tree) {}

  double from_start() { return from(semantics_.initial_state()); }

 private:
  std::optional<double> after_failure(TreeState state, int event) {
    std::vector<Contest> contests;
    return semantics_.fail(state, event, contests) ? std::optional(from(state)) : std::nullopt;
  }

  std::optional<double> at_once(TreeState state) {
    for (int i = 0; i < tree_.size(); ++i) {
      const Element& element = tree_[i];
      if (element.kind != ElementKind::kDependency || state[i].status != kUp) continue;
      if (element.trigger != kNoElement && state[element.trigger].status != kFailed) continue;
      state[i].status = kFailed;
      const double spared = from(state), p = element.probability->number;
      for (const int dependent : element.children) state[dependent].doomed = 1;
      return p * from(state) + (1 - p) * spared;
    }
    for (int i = tree_.size(); i-- > 0;) {
      const auto value =
          state[i].doomed != 0 && state[i].status == kUp ? after_failure(state, i) : std::nullopt;
      if (value) return value;
    }
    return std::nullopt;
  }

  double from(const TreeState& state) {
    if (state[tree_.top].status == kFailed) return 1;
    if (known_.contains(state)) return known_[state];
    if (const std::optional<double> value = at_once(state)) return known_[state] = *value;
    double sum = 0, total = 0;
    for (int i = 0; i < tree_.size(); ++i) {
      if (tree_[i].kind != ElementKind::kEvent || state[i].status != kUp) continue;
      const double rate =
          tree_[i].rate->number * (is_active(tree_, state, i) ? 1 : tree_[i].dormancy->number);
      if (rate == 0) continue;
      TreeState next = state;
      const std::optional<double> value =
          ++next[i].count < tree_[i].phases ? from(next) : after_failure(state, i);
      sum += rate * value.value_or(0);
      total += value ? rate : 0;
    }
    return known_[state] = total > 0 ? sum / total : 0;
  }

  const FaultTree& tree_;
  TreeSemantics semantics_;
  std::map<TreeState, double> known_;
};

TEST_CASE("SplitUnsplitAndBruteForceAgreeOnRandomTrees") {
  std::mt19937 random(4);
  int solved = 0;
  for (int round = 0; round < 3000; ++round) {
    const std::string tree = random_tree(random);
    CAPTURE(tree);
    std::optional<Problem> problem;
    SolutionVector whole;
    try {
      problem =
          problem_of(tree,
                     {R"(P=? [ F "failed" ])", R"(P=? [ F<=0.7 "failed" ])", R"(P=? [ G<=3 !"failed" ])",
                      R"(P=? [ !"failed" U[0.5,1] "failed" ])", R"(P=? [ F=1 !"failed" ])"},
                     "", "random.dft");
      whole = solve_one(*problem, {.split = false});
    } catch (const InputError&) {
      continue;
    }
    expect(whole[0], BruteForce(*problem->tree()).from_start());
    try {
      const SolutionVector split = solve_one(*problem);
      for (std::size_t m = 0; m < split.size(); ++m)
        CHECK(std::abs(split[m].value - whole[m].value) <= split[m].error + whole[m].error + 1e-15);
      ++solved;
    } catch (const InputError& error) {
      FAIL_CHECK("only the split tree was refused: ", std::string(error.what()));
    }
  }
  CHECK(solved > 1200);
}

TEST_CASE("SplitAndUnsplitAgreeOnRandomFormulas") {
  std::mt19937 random(6);
  int compared = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string tree = random_tree(random);
    if (const std::size_t event = tree.find("lambda=1"); round % 3 == 0 && event != std::string::npos)
      tree.insert(event, "repair=2 ");
    const std::string property =
        RandomFormulas(random, {{R"("failed")", R"("e0_failed")"}, {R"("e1_failed")", R"("e2_failed")"}},
                       false)
            .property();
    CAPTURE(tree);
    CAPTURE(property);
    std::optional<Problem> problem;
    try {
      problem = problem_of(tree, {property}, "", "random.dft");
    } catch (const InputError&) {
      continue;
    }
    compared += agrees_with_plain(*problem, {}, {.split = false, .reduce = false}) ? 1 : 0;
  }
  CHECK(compared > 700);
}

}  // namespace
}  // namespace ratebound
