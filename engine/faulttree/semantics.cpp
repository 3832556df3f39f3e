#include "engine/faulttree/semantics.h"

#include <algorithm>

namespace ratebound {
namespace {

// Bits of marks_.
constexpr std::uint8_t kNeeded = 1, kClimbed = 2, kActivityRead = 4, kClaimRead = 8;

std::size_t children_with(const TreeState& state, const Element& gate, Status status) {
  return std::ranges::count_if(gate.children, [&](int child) { return state[child].status == status; });
}

// Whether a child has failed while one to its left has not.
bool is_out_of_order(const TreeState& state, const Element& element) {
  return !std::ranges::is_partitioned(element.children,
                                      [&](int child) { return state[child].status == kFailed; });
}

Status static_status(const TreeState& state, const Element& gate) {
  if (children_with(state, gate, kFailed) >= gate.threshold) return kFailed;
  return gate.children.size() - children_with(state, gate, kFailSafe) < gate.threshold ? kFailSafe : kUp;
}

bool is_free(const ElementState& spare) {
  return spare.claimed == 0 && (spare.status == kUp || spare.status == kFailSafe);
}

}  // namespace

void activate_used_modules(const FaultTree& tree, std::span<const int> spare_gates, TreeState& state) {
  for (bool again = true; again;) {
    again = false;
    for (const int gate : spare_gates) {
      if (state[gate].status != kUp || !is_active(tree, state, gate)) continue;
      ElementState& used = state[tree[gate].children[state[gate].count]];
      again |= used.active == 0;
      used.active = 1;
    }
  }
}

TreeSemantics::TreeSemantics(const FaultTree& tree) : tree_(tree), links_(tree) {
  for (int i = tree.size(); i-- > 0;) {
    if (tree[i].kind == ElementKind::kSpare) spare_gates_.push_back(i);
    if (tree[i].is_restriction()) restrictions_.push_back(i);
  }
}

TreeState TreeSemantics::initial_state() {
  TreeState state(tree_.size());
  for (const int gate : spare_gates_) state[tree_[gate].children[0]].claimed = 1;
  activate_used_modules(tree_, spare_gates_, state);
  return state;
}

Status TreeSemantics::priority_status(const TreeState& state, const Element& gate) const {
  const auto just_failed = [&](int child) { return changed_[child] != 0 && state[child].status == kFailed; };
  if (gate.exclusive && std::ranges::count_if(gate.children, just_failed) > 1) return kFailSafe;
  const std::size_t failed = children_with(state, gate, kFailed);
  if (gate.kind == ElementKind::kPor) {
    const auto first = static_cast<Status>(state[gate.children[0]].status);
    return first == kUp && failed > 0 ? kFailSafe : first;
  }
  if (is_out_of_order(state, gate) || children_with(state, gate, kFailSafe) > 0) return kFailSafe;
  return failed == gate.children.size() ? kFailed : kUp;
}

Status TreeSemantics::claim(TreeState& state, int gate, std::vector<Contest>& contests,
                            const Contest& favoured) {
  const std::vector<int>& children = tree_[gate].children;
  if (state[children[state[gate].count]].status != kFailed) return kUp;
  for (std::size_t i = state[gate].count + 1; i < children.size(); ++i) {
    const int child = children[i];
    if (claimed_now_[child] != 0) contests.push_back({gate, child});
    if (!is_free(state[child]) || (child == favoured.child && gate != favoured.gate)) continue;
    state[child].claimed = claimed_now_[child] = 1;
    state[gate].count = static_cast<std::uint16_t>(i);
    return kUp;
  }
  return kFailed;
}

bool TreeSemantics::breaks(const TreeState& state, const Element& restriction) const {
  return restriction.kind == ElementKind::kMutex ? children_with(state, restriction, kFailed) > 1
                                                 : is_out_of_order(state, restriction);
}

bool TreeSemantics::fail(TreeState& state, int event, std::vector<Contest>& contests,
                         const Contest& favoured) {
  changed_.assign(state.size(), 0);
  claimed_now_.assign(state.size(), 0);
  marks_.assign(state.size(), 0);
  const auto change = [&](int element, Status status) {
    state[element].status = status;
    changed_[element] = 1;
    for (const int parent : links_.parents[element]) marks_[parent] = 1;
  };
  change(event, kFailed);
  for (int i = event + 1; i < tree_.size(); ++i) {
    if (marks_[i] == 0 || state[i].status != kUp) continue;
    const Element& gate = tree_[i];
    const Status status = gate.kind == ElementKind::kAtLeast ? static_status(state, gate)
                          : gate.kind == ElementKind::kSpare ? claim(state, i, contests, favoured)
                                                             : priority_status(state, gate);
    if (status != kUp) change(i, status);
  }
  activate_used_modules(tree_, spare_gates_, state);
  return std::ranges::none_of(restrictions_,
                              [&](int i) { return state[i].status == kUp && breaks(state, tree_[i]); });
}

void TreeSemantics::need(int element) {
  if ((marks_[element] & kNeeded) == 0) pending_.push_back(element);
  marks_[element] |= kNeeded;
}

// A restriction can hold an event back if the event's failure can travel up to it.
void TreeSemantics::need_restrictions_above(const TreeState& state, int event) {
  for (climbing_.assign(1, event); !climbing_.empty();) {
    const int element = climbing_.back();
    climbing_.pop_back();
    if (state[element].status != kUp || (marks_[element] & kClimbed) != 0 ||
        links_.restrictions_above[element].empty())
      continue;
    marks_[element] |= kClimbed;
    for (const int i : links_.restrictions[element]) {
      const bool is_spent = tree_[i].kind == ElementKind::kSequence &&
                            children_with(state, tree_[i], kFailed) + 1 >= tree_[i].children.size();
      if (state[i].status == kUp && !is_spent) need(i);
    }
    climbing_.insert(climbing_.end(), links_.parents[element].begin(), links_.parents[element].end());
  }
}

// The element is needed and still up: it needs all that decides when it will fail.
void TreeSemantics::need_inputs_of(const TreeState& state, int i) {
  const Element& element = tree_[i];
  const auto need_gates_that_may_use = [&](int child) {
    marks_[child] |= kClaimRead;
    for (const int gate : links_.spare_gates[child]) {
      if (state[gate].status != kUp) continue;
      if (is_free(state[child]) || tree_[gate].children[state[gate].count] == child) need(gate);
    }
  };
  if (element.module != kNoElement) {
    marks_[element.module] |= kActivityRead;
    if (!is_active(tree_, state, i)) need_gates_that_may_use(element.module);
  }
  if (element.kind == ElementKind::kEvent) {
    for (const int dependency : links_.dependencies[i]) {
      const int trigger = tree_[dependency].trigger;
      const bool can_act =
          state[dependency].status == kUp && (trigger == kNoElement || state[trigger].status != kFailSafe);
      if (can_act && state[i].doomed == 0) need(dependency);
    }
    need_restrictions_above(state, i);
  } else if (element.kind == ElementKind::kDependency) {
    if (element.trigger != kNoElement) need(element.trigger);
  } else if (element.kind == ElementKind::kSpare) {
    need(element.children[state[i].count]);
    for (std::size_t later = state[i].count + 1; later < element.children.size(); ++later) {
      marks_[element.children[later]] |= kClaimRead;
      if (!is_free(state[element.children[later]])) continue;
      need(element.children[later]);
      need_gates_that_may_use(element.children[later]);
    }
  } else {
    for (const int child : element.children) need(child);
  }
}

void TreeSemantics::forget(TreeState& state) {
  marks_.assign(state.size(), 0);
  for (const int element : tree_.observed) need(element);
  for (need(tree_.top); !pending_.empty();) {
    const int element = pending_.back();
    pending_.pop_back();
    if (state[element].status == kUp) need_inputs_of(state, element);
  }
  for (std::size_t i = 0; i < state.size(); ++i) {
    ElementState& element = state[i];
    if ((marks_[i] & kNeeded) == 0) element.status = kForgotten;
    if (element.status != kUp) element.count = element.doomed = 0;
    if ((marks_[i] & kActivityRead) == 0) element.active = 0;
    if ((marks_[i] & kClaimRead) == 0 || element.status == kFailed || element.status == kForgotten)
      element.claimed = 0;
  }
}

}  // namespace ratebound
