// The rules of docs/fault-trees.md for trees with repair or negation, word for word and with no economy: a
// state remembers the order of all its failures. A spare gate's children must be events, or gates over events
// of their own, and at most two gates may share spares.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/model/fault_tree.h"

namespace ratebound {

class RepairOracle {
 public:
  explicit RepairOracle(const FaultTree& tree) : tree_(tree), module_(tree.size(), kNoElement) {
    State start(tree.size());
    for (int i = 0; i < tree.size(); ++i) {
      if (tree[i].kind != ElementKind::kSpare) continue;
      spare_gates_.push_back(i);
      start[i].uses = tree[i].children[0];
      for (const int child : tree[i].children) {
        module_[child] = child;
        for (const int event : tree[child].children) module_[event] = child;
      }
    }
    update(State(start), start);
    settle(start, 1, initial_);
    while (edges_.size() < states_.size()) edges_.push_back(edges_from(State(states_[edges_.size()])));
  }

  // The probability that the top is failed at this time, or with `ever` that it has been.
  [[nodiscard]] double failed_at(double time, bool ever) const {
    std::vector<long double> x(states_.size());
    for (const auto& [state, chance] : initial_) x[state] += chance;
    long double sum = 0, weight = std::exp(-kRate * time);
    for (int k = 1; k < 3 * kRate * time + 60; weight *= kRate * time / k++) {
      std::vector<long double> next = x;
      for (std::size_t i = 0; i < x.size(); ++i) {
        const bool is_failed = states_[i][tree_.top].failed_in > 0;
        sum += is_failed ? weight * x[i] : 0;
        for (const auto& [target, rate] : ever&& is_failed ? Edges() : edges_[i]) {
          next[i] -= x[i] * rate / kRate;
          next[target] += x[i] * rate / kRate;
        }
      }
      x = std::move(next);
    }
    return static_cast<double>(sum);
  }

 private:
  static constexpr long double kRate = 20;  // Above any exit rate of the tests' trees.

  struct Item {
    int failed_in = 0;  // 0 while it is up. Later steps have larger numbers.
    int phase = 0, uses = kNoElement;
    bool is_active = false, is_due = false, has_acted = false;
    auto operator<=>(const Item&) const = default;
  };
  using State = std::vector<Item>;
  using Edges = std::vector<std::pair<std::size_t, double>>;

  [[nodiscard]] bool is_failed_now(const State& before, const State& state, int i) const {
    const Element& gate = tree_[i];
    std::vector<int> steps;
    for (const int child : gate.children) steps.push_back(state[child].failed_in);
    const std::size_t failed = steps.size() - std::ranges::count(steps, 0);
    const auto is_too_early = [&](int step, int other) {
      return gate.exclusive ? step <= other : step < other;
    };
    switch (gate.kind) {
      case ElementKind::kAtLeast: return failed >= gate.threshold;
      case ElementKind::kNot: return failed == 0;
      case ElementKind::kSpare: return state[i].uses == kNoElement;
      case ElementKind::kPand:
        return failed == steps.size() && std::ranges::adjacent_find(steps, [&](int left, int right) {
                                           return is_too_early(right, left);
                                         }) == steps.end();
      default:
        if (steps[0] == 0 || before[gate.children[0]].failed_in > 0)
          return steps[0] > 0 && before[i].failed_in > 0;
        return std::none_of(steps.begin() + 1, steps.end(),
                            [&](int step) { return step > 0 && is_too_early(step, steps[0]); });
    }
  }

  void update_gates(const State& before, State& state) const {
    for (int i = 0; i < tree_.size(); ++i) {
      if (tree_[i].is_gate())
        state[i].failed_in = !is_failed_now(before, state, i) ? 0
                             : before[i].failed_in > 0        ? before[i].failed_in
                                                              : tree_.size() + 1;
    }
  }

  // Spare gates choose in their order in spare_gates_, until none changes its mind.
  void update(const State& before, State& state) const {
    update_gates(before, state);
    for (std::size_t turn = 0; turn < 3 * spare_gates_.size(); ++turn) {
      const int gate = spare_gates_[turn % spare_gates_.size()];
      state[gate].uses = kNoElement;
      const auto wanted = std::ranges::find_if(tree_[gate].children, [&](int child) {
        return state[child].failed_in == 0 && std::ranges::count(state, child, &Item::uses) == 0;
      });
      if (wanted != tree_[gate].children.end()) state[gate].uses = *wanted;
    }
    update_gates(before, state);
    std::set<int> steps{0};
    for (const Item& item : state) steps.insert(item.failed_in);
    for (int i = 0; i < tree_.size(); ++i) {
      const bool is_lost =
          state[i].failed_in > 0 && !tree_[i].is_repaired() &&
          std::ranges::none_of(tree_[i].children, [&](int child) { return tree_[child].is_repaired(); });
      state[i].is_active = std::ranges::count(state, i, &Item::uses) > 0 || (is_lost && state[i].is_active);
      state[i].failed_in = static_cast<int>(std::distance(steps.begin(), steps.find(state[i].failed_in)));
    }
  }

  [[nodiscard]] bool is_allowed(const State& before, const State& state) const {
    for (const Element& rule : tree_.elements) {
      for (std::size_t i = 0; rule.is_restriction() && i < rule.children.size(); ++i) {
        if (state[rule.children[i]].failed_in == 0 || before[rule.children[i]].failed_in > 0) continue;
        for (std::size_t j = 0; j < rule.children.size(); ++j) {
          const bool is_failed = state[rule.children[j]].failed_in > 0;
          if (rule.kind == ElementKind::kMutex ? j != i && is_failed : j < i && !is_failed) return false;
        }
      }
    }
    return true;
  }

  // Returns false if a restriction forbids it.
  bool change(const State& before, int event, double weight, Edges& edges) {
    bool has_happened = false;
    for (int order = 0; order < 2; ++order) {
      State state = before;
      state[event] = {.failed_in = before[event].failed_in > 0 ? 0 : tree_.size() + 1,
                      .is_active = before[event].is_active};
      if (order == 1) std::ranges::reverse(spare_gates_);
      update(before, state);
      if (order == 1) std::ranges::reverse(spare_gates_);
      if (!is_allowed(before, state)) continue;
      has_happened = true;
      settle(state, weight / 2, edges);
    }
    return has_happened;
  }

  void settle(State state, double weight, Edges& edges) {
    for (int i = 0; i < tree_.size(); ++i) {
      const Element& element = tree_[i];
      if (element.trigger != kNoElement && state[element.trigger].failed_in == 0) state[i].has_acted = false;
      if (element.kind != ElementKind::kDependency || state[i].has_acted ||
          (element.trigger != kNoElement && state[element.trigger].failed_in == 0))
        continue;
      state[i].has_acted = true;
      const double chance = element.probability->number;
      if (chance < 1) settle(state, weight * (1 - chance), edges);
      for (const int dependent : element.children) state[dependent].is_due = state[dependent].failed_in == 0;
      return settle(state, weight * chance, edges);
    }
    for (int i = 0; i < tree_.size(); ++i) {
      if (state[i].is_due && change(state, i, weight, edges)) return;
    }
    const auto [entry, is_new] = numbers_.try_emplace(state, states_.size());
    if (is_new) states_.push_back(state);
    edges.emplace_back(entry->second, weight);
  }

  Edges edges_from(const State& state) {
    Edges edges;
    for (int i = 0; i < tree_.size(); ++i) {
      const Element& event = tree_[i];
      if (event.kind != ElementKind::kEvent) continue;
      const bool is_dormant = module_[i] != kNoElement && !state[module_[i]].is_active,
                 is_failed = state[i].failed_in > 0;
      const double rate = is_failed ? (event.repair ? event.repair->number : 0)
                                    : event.rate->number * (is_dormant ? event.dormancy->number : 1);
      if (rate == 0) continue;
      State next = state;
      is_failed || ++next[i].phase == event.phases ? static_cast<void>(change(state, i, rate, edges))
                                                   : settle(next, rate, edges);
    }
    return edges;
  }

  const FaultTree& tree_;
  std::vector<int> module_, spare_gates_;
  std::map<State, std::size_t> numbers_;
  std::vector<State> states_;
  std::vector<Edges> edges_;
  Edges initial_;
};

}  // namespace ratebound
