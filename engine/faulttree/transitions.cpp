#include "engine/faulttree/transitions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/model/limits.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxRememberedElements = 50'000'000;  // States times their size: some 500 MB.

// A number in (0.2, 0.8) that has no simple relation to those of the other parameters and profiles.
Expr generic_value(const Expr& part) {
  if (part->op != Op::kParameter && part->op != Op::kProfile) return nullptr;
  return literal(0.5 + 0.3 * std::sin(1000 * std::sqrt((part->op == Op::kProfile ? 2.5 : 2.) + part->index)));
}

double to_ten_digits(double value) {
  int exponent = 0;
  const double mantissa = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(mantissa, 33)), exponent - 33);
}

bool is_order_sensitive(const FaultTree& tree, const Links& links, const Element& gate) {
  if (gate.kind != ElementKind::kSpare) return !gate.is_static_gate();
  return std::ranges::any_of(
      gate.children, [&](int child) { return links.spare_gates[child].size() > 1 || tree[child].is_gate(); });
}

}  // namespace

TreeTransitions::TreeTransitions(const FaultTree& tree, ValueTable& values)
    : tree_(tree),
      values_(values),
      semantics_(tree),
      symmetries_(tree, links()),
      weights_(tree.size()),
      order_matters_(tree.size()),
      tosses_for_spares_(std::ranges::any_of(tree.elements, &Element::is_mended)) {
  if (is_reversible(tree)) repairs_.emplace(tree, links());
  for (int i = tree.size(); i-- > 0;) {
    const Element& element = tree[i];
    order_matters_[i] =
        !links().restrictions[i].empty() || std::ranges::any_of(links().parents[i], [&](int parent) {
          return order_matters_[parent] || is_order_sensitive(tree, links(), tree[parent]);
        });
    if (element.kind == ElementKind::kEvent) {
      weights_[i].active = weight_of(element.rate);
      if (element.module != kNoElement)
        weights_[i].dormant = product(weights_[i].active, weight_of(element.dormancy));
      weights_[i].repair = weight_of(element.repair ? element.repair : literal(0));
      if (!links().dependencies[i].empty()) dependents_.push_back(i);
    }
    if (element.kind == ElementKind::kDependency) dependencies_.push_back(i);
    if (const Expr& coin = element.share ? element.share : element.probability) {
      weights_[i].acts = weight_of(coin);
      weights_[i].does_not = weight_of(make(Op::kAdd, {literal(1), make(Op::kNegate, {coin})}));
    }
  }
  prepare_tests();
}

TreeWeight TreeTransitions::weight_of(const Expr& expr) {
  const Symbolic value = values_.specialise(*expr, {});
  values_.intern_rate(value);
  const double generic = evaluate(*rewrite(expr, generic_value), {});
  return {value, std::isfinite(generic) ? generic : 0.5 + 0.3 * std::sin(value.term)};
}

TreeWeight TreeTransitions::product(const TreeWeight& a, const TreeWeight& b) {
  return {values_.multiply(a.value, b.value), a.generic * b.generic};
}

void TreeTransitions::check_effort(std::size_t further_states) const {
  if (depth_ <= kMaxNesting &&
      (branched_.size() + class_by_state_.size() + further_states) * (tree_.elements.size() + 20) <=
          kMaxRememberedElements)
    return;
  throw LimitError(fmt::format(
      "the dependent failures under '{}' exceed the limit on the orders and outcomes that are compared",
      tree_[tree_.top].name));
}

int TreeTransitions::ready_dependency(const TreeState& state) const {
  const auto ready = std::ranges::find_if(dependencies_, [&](int i) {
    return state[i].status == kUp &&
           (tree_[i].trigger == kNoElement || state[tree_[i].trigger].status == kFailed);
  });
  return ready == dependencies_.end() ? kNoElement : *ready;
}

void TreeTransitions::act(TreeState& state, int dependency) const {
  state[dependency].status = kForgotten;
  for (const int dependent : tree_[dependency].children)
    state[dependent].doomed = state[dependent].status == kUp ? 1 : 0;
}

void TreeTransitions::add_ways_to_fail(const TreeState& state, int event, std::vector<TreeOutcomes>& ways) {
  if (repairs_) {
    RepairSemantics::Outcomes outcomes = repairs_->change(state, event, kFailed);
    if (tosses_for_spares_ && !outcomes.empty()) return ways.push_back(settle_each(std::move(outcomes)));
    for (auto& outcome : outcomes) ways.push_back(settle(std::move(outcome.first)));
    return;
  }
  std::vector<Contest> contests, unused;
  if (TreeState next = state; semantics_.fail(next, event, contests)) ways.push_back(settle(std::move(next)));
  for (const Contest& contest : contests) {
    if (TreeState next = state; semantics_.fail(next, event, unused, contest))
      ways.push_back(settle(std::move(next)));
  }
}

TreeOutcomes TreeTransitions::settle(TreeState state) {
  const auto is_doomed = [&](int event) { return state[event].status == kUp && state[event].doomed != 0; };
  // What commutes with everything else happens first, without branching.
  int dependency = kNoElement;
  for (bool again = true; again;) {
    std::vector<Contest> none;
    for (const int event : dependents_) {
      if (!is_doomed(event) || order_matters_[event]) continue;
      if (repairs_) state = std::move(repairs_->change(state, event, kFailed).front().first);
      if (!repairs_) semantics_.fail(state, event, none);
    }
    dependency = ready_dependency(state);
    again = dependency != kNoElement && weights_[dependency].does_not.value.is_zero();
    if (again) act(state, dependency);
  }
  if (!repairs_) semantics_.forget(state);
  symmetries_.normalise(state);
  dependency = ready_dependency(state);
  if (dependency == kNoElement && std::ranges::none_of(dependents_, is_doomed)) {
    TreeOutcomes stable;
    stable.emplace_back(std::move(state), TreeWeight{});
    return stable;
  }
  if (const auto known = branched_.find(state); known != branched_.end()) return known->second;
  ++depth_;
  check_effort();
  TreeOutcomes outcomes = branch(state, dependency);
  --depth_;
  return branched_[state] = std::move(outcomes);
}

void TreeTransitions::merge(const TreeWeight& chance, TreeOutcomes&& outcomes,
                            std::map<TreeState, TreeWeight>& merged) {
  for (auto& outcome : outcomes) {
    const TreeWeight share = product(chance, outcome.second);
    TreeWeight& sum = merged.try_emplace(std::move(outcome.first), TreeWeight{{}, 0}).first->second;
    sum = {values_.add(sum.value, share.value), sum.generic + share.generic};
  }
}

TreeOutcomes TreeTransitions::settle_each(RepairSemantics::Outcomes outcomes) {
  if (outcomes.size() == 1 && outcomes[0].second == 1) return settle(std::move(outcomes[0].first));
  std::map<TreeState, TreeWeight> merged;
  for (auto& [state, chance] : outcomes) merge({{chance}, chance}, settle(std::move(state)), merged);
  return {merged.begin(), merged.end()};
}

// Tosses the dependency's coin, or without one, tries each doomed event as the next to fail.
TreeOutcomes TreeTransitions::branch(const TreeState& state, int dependency) {
  if (dependency == kNoElement) {
    std::vector<TreeOutcomes> ways;
    std::vector<int> doomed;
    for (const int event : dependents_) {
      if (state[event].doomed == 0) continue;
      doomed.push_back(event);
      add_ways_to_fail(state, event, ways);
    }
    return ways.empty() ? TreeOutcomes{{state, {}}} : the_same(std::move(ways), doomed);
  }
  std::map<TreeState, TreeWeight> merged;
  for (const bool acts : {true, false}) {
    const TreeWeight& chance = acts ? weights_[dependency].acts : weights_[dependency].does_not;
    if (chance.value.is_zero()) continue;
    TreeState next = state;
    next[dependency].status = kForgotten;
    if (acts) act(next, dependency);
    merge(chance, settle(std::move(next)), merged);
  }
  return {merged.begin(), merged.end()};
}

TreeOutcomes TreeTransitions::the_same(std::vector<TreeOutcomes> ways, std::span<const int> culprits) {
  const auto identical = [](const auto& a, const auto& b) {
    return a.first == b.first && to_ten_digits(a.second.generic) == to_ten_digits(b.second.generic);
  };
  for (std::size_t i = 1; i < ways.size(); ++i) {
    if (std::ranges::equal(ways[i], ways[0], identical) ||
        (!repairs_ && future_of(ways[i]) == future_of(ways[0])))
      continue;
    std::vector<std::string> names;
    for (const int event : culprits) names.push_back("'" + tree_[event].name + "'");
    std::ranges::sort(names);
    throw InputError(
        tree_[culprits[0]].where,
        fmt::format(
            fmt::runtime(names.size() > 1
                             ? "the result depends on the order in which {} fail through dependencies{}"
                             : "the result depends on the order in which spare gates claim when {} fails{}"),
            fmt::join(names, ", "),
            ", which is not specified; such a tree is non-deterministic, not a CTMC"));
  }
  return std::move(ways[0]);
}

TreeTransitions::Future TreeTransitions::future_of(const TreeOutcomes& outcomes) {
  std::map<std::size_t, double> sums;
  for (const auto& [state, weight] : outcomes) sums[class_of(state)] += weight.generic;
  Future future;
  for (const auto& [target, sum] : sums) future.emplace_back(target, to_ten_digits(sum));
  return future;
}

// Nothing is repaired, so the states form no cycle, and a state's class follows from those of its successors.
std::size_t TreeTransitions::class_of(const TreeState& state) {
  if (const auto known = class_by_state_.find(state); known != class_by_state_.end()) return known->second;
  std::vector<bool> failed;
  for (const int output : tree_.outputs()) failed.push_back(state[output].status == kFailed);
  ++depth_;
  check_effort();
  const Future future = future_of(rates_from(state));
  --depth_;
  // A step that leads to a state with the same future is no step.
  for (std::size_t i = 0; i < future.size(); ++i) {
    Future others = future;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    const auto same = class_by_future_.find({failed, others});
    if (same != class_by_future_.end() && same->second == future[i].first)
      return class_by_state_[state] = same->second;
  }
  return class_by_state_[state] =
             class_by_future_.try_emplace({failed, future}, class_by_future_.size()).first->second;
}

// An event outside its share is fail-safe from the start.
TreeOutcomes TreeTransitions::initial_distribution() {
  TreeOutcomes starts{{repairs_ ? repairs_->initial_state() : semantics_.initial_state(), {}}};
  for (int event = 0; event < tree_.size(); ++event) {
    if (!tree_[event].share) continue;
    TreeOutcomes split;
    for (auto& [state, weight] : starts) {
      split.emplace_back(state, product(weight, weights_[event].acts));
      state[event].status = kFailSafe;
      split.emplace_back(std::move(state), product(weight, weights_[event].does_not));
    }
    std::erase_if(split, [](const auto& start) { return start.second.value.is_zero(); });
    starts = std::move(split);
    check_effort(starts.size());
  }
  std::map<TreeState, TreeWeight> merged;
  for (auto& [state, weight] : starts) merge(weight, settle(std::move(state)), merged);
  return {merged.begin(), merged.end()};
}

TreeOutcomes TreeTransitions::rates_from(const TreeState& state) {
  if (depth_ == 0) branched_.clear();
  TreeOutcomes rates;
  for (int event = 0; event < tree_.size(); ++event) {
    if (add_rates_of_tests(state, event, rates) || tree_[event].kind != ElementKind::kEvent) continue;
    if (repairs_ && state[event].status == kFailed && !weights_[event].repair.value.is_zero()) {
      for (auto& [next, chance] : settle_each(repairs_->change(state, event, kUp)))
        rates.emplace_back(std::move(next), product(weights_[event].repair, chance));
    }
    if (state[event].status != kUp) continue;
    const TreeWeight rate = is_active(tree_, state, event) ? weights_[event].active : weights_[event].dormant;
    if (rate.value.is_zero()) continue;
    std::vector<TreeOutcomes> ways;
    if (state[event].count + 1 < tree_[event].phases) {
      TreeState next = state;
      ++next[event].count;
      symmetries_.normalise(next);
      rates.emplace_back(std::move(next), rate);
    } else {
      add_ways_to_fail(state, event, ways);
    }
    if (ways.empty()) continue;
    for (auto& [next, chance] : the_same(std::move(ways), {&event, 1}))
      rates.emplace_back(std::move(next), product(rate, chance));
  }
  return rates;
}

}  // namespace ratebound
