#include "engine/faulttree/repair_semantics.h"

#include <algorithm>

namespace ratebound {
namespace {

struct StatusChange {
  const TreeState &before, &after;

  [[nodiscard]] bool is_failed(int element) const { return after[element].status == kFailed; }
  [[nodiscard]] bool was_failed(int element) const { return before[element].status == kFailed; }
  [[nodiscard]] bool has_just_failed(int element) const { return is_failed(element) && !was_failed(element); }
  [[nodiscard]] std::size_t failed_among(const std::vector<int>& elements) const {
    return std::ranges::count_if(elements, [&](int element) { return is_failed(element); });
  }
};

std::size_t children_in_order(const StatusChange& step, const Element& pand, std::size_t so_far) {
  std::size_t count = 0;
  while (count < so_far && step.is_failed(pand.children[count])) ++count;
  const std::size_t most = std::min(pand.children.size(), pand.exclusive ? count + 1 : pand.children.size());
  while (count < most && step.has_just_failed(pand.children[count])) ++count;
  return count;
}

bool is_first_to_fail(const StatusChange& step, const Element& por) {
  const auto is_earlier = [&](int child) {
    return step.is_failed(child) && (por.exclusive || step.was_failed(child));
  };
  return step.has_just_failed(por.children[0]) &&
         std::ranges::none_of(std::span(por.children).subspan(1), is_earlier);
}

// A restriction holds back failures, and never a repair.
bool is_forbidden_by(const StatusChange& step, const Element& restriction) {
  bool has_gap = false;
  for (const int child : restriction.children) {
    if (step.has_just_failed(child) &&
        (restriction.kind == ElementKind::kMutex ? step.failed_among(restriction.children) > 1 : has_gap))
      return true;
    has_gap = has_gap || !step.is_failed(child);
  }
  return false;
}

}  // namespace

bool is_reversible(const FaultTree& tree) {
  return std::ranges::any_of(
      tree.elements, [](const Element& each) { return each.is_mended() || each.kind == ElementKind::kNot; });
}

RepairSemantics::RepairSemantics(const FaultTree& tree, const Links& links) : tree_(tree), links_(links) {
  for (int i = 0; i < tree.size(); ++i) {
    if (tree[i].is_gate()) gates_.push_back(i);
    if (tree[i].kind == ElementKind::kSpare) spare_gates_.push_back(i);
    if (tree[i].is_restriction()) restrictions_.push_back(i);
    if (tree[i].trigger != kNoElement) triggered_.push_back(i);
  }
}

TreeState RepairSemantics::initial_state() const {
  TreeState state(tree_.size());
  for (const int gate : spare_gates_) use(state, gate, 0);
  update_gates(TreeState(state), state);
  activate(state);
  return state;
}

std::size_t RepairSemantics::wanted_position(const TreeState& state, int gate) const {
  const std::vector<int>& children = tree_[gate].children;
  std::size_t i = 0;
  while (i < children.size() && (state[children[i]].status == kFailed ||
                                 (state[children[i]].claimed != 0 && i != state[gate].count)))
    ++i;
  return i;
}

void RepairSemantics::use(TreeState& state, int gate, std::size_t position) const {
  const std::vector<int>& children = tree_[gate].children;
  if (state[gate].count < children.size()) state[children[state[gate].count]].claimed = 0;
  if (position < children.size()) state[children[position]].claimed = 1;
  state[gate].count = static_cast<std::uint16_t>(position);
}

// A spare gate counts as up if there is a child for it, so that the gates above never see it change over.
void RepairSemantics::update_gates(const TreeState& before, TreeState& state) const {
  const StatusChange step{before, state};
  for (const int i : gates_) {
    const Element& gate = tree_[i];
    bool is_failed = false;
    switch (gate.kind) {
      case ElementKind::kAtLeast: is_failed = step.failed_among(gate.children) >= gate.threshold; break;
      case ElementKind::kNot: is_failed = !step.is_failed(gate.children[0]); break;
      case ElementKind::kSpare: is_failed = wanted_position(state, i) == gate.children.size(); break;
      case ElementKind::kPor:
        is_failed = step.was_failed(i) ? step.is_failed(gate.children[0]) : is_first_to_fail(step, gate);
        break;
      default:
        state[i].count = static_cast<std::uint16_t>(children_in_order(step, gate, before[i].count));
        is_failed = state[i].count == gate.children.size();
    }
    state[i].status = is_failed ? kFailed : kUp;
  }
}

// A module is active while an active gate uses it. One that has failed for good stays as it was.
void RepairSemantics::activate(TreeState& state) const {
  for (const int gate : spare_gates_) {
    for (const int child : tree_[gate].children) {
      if (state[child].status != kFailed || links_.recovers[child]) state[child].active = 0;
    }
  }
  activate_used_modules(tree_, spare_gates_, state);
}

void RepairSemantics::settle_spares(const TreeState& before, TreeState state, double chance,
                                    std::size_t moves, Outcomes& outcomes) const {
  update_gates(before, state);
  const auto mover = std::ranges::find_if(
      spare_gates_, [&](int gate) { return wanted_position(state, gate) != state[gate].count; });
  if (mover == spare_gates_.end()) {
    activate(state);
    for (const int dependency : triggered_) {  // It is ready to act again once its trigger is up.
      if (state[tree_[dependency].trigger].status != kFailed) state[dependency].status = kUp;
    }
    if (std::ranges::none_of(restrictions_, [&](int i) {
          return is_forbidden_by({before, state}, tree_[i]);
        }))
      outcomes.emplace_back(std::move(state), chance);
    return;
  }
  check_nesting(moves, tree_[*mover].where);
  const auto wanted_child = [&](int gate) {
    const std::size_t position = wanted_position(state, gate);
    return position < tree_[gate].children.size() ? tree_[gate].children[position] : kNoElement;
  };
  std::vector<int> rivals{*mover};
  if (const int child = wanted_child(*mover); child != kNoElement) {
    rivals = links_.spare_gates[child];
    std::erase_if(rivals, [&](int gate) { return wanted_child(gate) != child; });
  }
  for (const int gate : rivals) {
    TreeState next = state;
    use(next, gate, wanted_position(state, gate));
    settle_spares(before, std::move(next), chance / static_cast<double>(rivals.size()), moves + 1, outcomes);
  }
}

RepairSemantics::Outcomes RepairSemantics::change(const TreeState& before, int event, Status status) const {
  TreeState state = before;
  state[event].status = status;
  state[event].count = state[event].doomed = 0;
  return follow(before, std::move(state));
}

RepairSemantics::Outcomes RepairSemantics::follow(const TreeState& before, TreeState changed) const {
  Outcomes outcomes;
  settle_spares(before, std::move(changed), 1, 0, outcomes);
  return outcomes;
}

}  // namespace ratebound
