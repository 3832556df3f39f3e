// The part of TreeTransitions that is about tests and inspections.
#include "engine/faulttree/transitions.h"

namespace ratebound {

void TreeTransitions::prepare_tests() {
  for (int i = 0; i < tree_.size(); ++i) {
    const ProofTest& test = tree_[i].test;
    if (tree_[i].kind == ElementKind::kInspection) weights_[i].active = weight_of(tree_[i].rate);
    if (test.duration) weights_[i].under_test = weight_of(test.rate_during);
    for (const auto& [action, steps] : {std::pair<int, Steps>(test.begin_action, as_test_begins),
                                        std::pair<int, Steps>(test.end_action, as_test_ends)}) {
      if (action < 0) continue;
      const Expr mark = reference(Op::kInstant, action, Type::kReal, "test" + std::to_string(action + 1));
      actions_.try_emplace(action, TestAction{{values_.specialise(*mark, {})}, steps})
          .first->second.events.push_back(i);
    }
  }
}

void TreeTransitions::add_steps(const TreeState& before, TreeState changed, std::span<const int> events,
                                Steps steps, const TreeWeight& weight, TreeOutcomes& outcomes) {
  TreeOutcomes ways;
  ways.emplace_back(std::move(changed), weight);
  for (const int event : events) {
    TreeOutcomes longer;
    const EventSteps own = steps(tree_[event], before[event]);
    for (const auto& [next, chance, is_complement] : own) {
      const auto [known, is_new] = chances_.try_emplace({chance, is_complement});
      if (is_new && chance)
        known->second =
            weight_of(is_complement ? make(Op::kAdd, {literal(1), make(Op::kNegate, {chance})}) : chance);
      if (known->second.value.is_zero()) continue;
      for (auto& [state, so_far] : ways)
        longer
            .emplace_back(own.size() == 1 ? std::move(state) : TreeState(state),
                          product(so_far, known->second))
            .first[event] = next;
    }
    ways = std::move(longer);
    check_effort(ways.size());
  }
  if (ways.size() == 1 && ways[0].first == before) return;
  for (auto& [state, so_far] : ways) {
    for (auto& [next, chance] : settle_each(repairs_.value().follow(before, std::move(state))))
      outcomes.emplace_back(std::move(next), product(so_far, chance));
  }
}

bool TreeTransitions::add_rates_of_tests(const TreeState& state, int element, TreeOutcomes& rates) {
  const bool is_inspection = tree_[element].kind == ElementKind::kInspection;
  if (!is_inspection && state[element].test == kBetweenTests)
    return tree_[element].is_hidden && state[element].status == kFailed;
  const Weights& own = weights_[element];
  const bool is_in_repair = state[element].test == kInRepair;
  const TreeWeight& rate = is_inspection ? own.active : is_in_repair ? own.repair : own.under_test;
  if (rate.value.is_zero()) return true;
  TreeState next = state;
  if (is_inspection) {
    next[element].count = static_cast<std::uint16_t>((state[element].count + 1) % tree_[element].phases);
    const std::size_t tested = next[element].count == 0 ? tree_[element].children.size() : 0;
    add_steps(state, std::move(next), std::span(tree_[element].children).first(tested), as_test_ends, rate,
              rates);
  } else if (is_in_repair) {
    add_steps(state, std::move(next), {&element, 1}, as_repair_ends, rate, rates);
  } else {
    next[element].status = kFailed;
    next[element].test = kUnderTest;
    add_steps(state, std::move(next), {}, nullptr, rate, rates);
  }
  return true;
}

TreeOutcomes TreeTransitions::jumps_from(const TreeState& state) {
  TreeOutcomes jumps;
  for (const auto& [action, test] : actions_)
    add_steps(state, state, test.events, test.steps, test.mark, jumps);
  return jumps;
}

}  // namespace ratebound
