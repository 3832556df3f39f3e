#include "engine/faulttree/influence.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

namespace ratebound {

Influence::Influence(const FaultTree& tree, const Links& links) : tree_(tree), direct_(tree.size()) {
  for (int i = 0; i < tree.size(); ++i) {
    const Element& element = tree[i];
    const auto add = [&](const std::vector<int>& others) {
      direct_[i].insert(direct_[i].end(), others.begin(), others.end());
    };
    if (element.kind != ElementKind::kDependency) add(element.children);
    if (element.trigger != kNoElement) add({element.trigger});
    add(links.dependencies[i]);
    add(links.restrictions_above[i]);
    if (element.module != kNoElement)
      add(links.spare_gates[element.module]);  // They decide when it is activated.
    if (element.kind != ElementKind::kSpare) continue;
    for (const int child : element.children) add(links.spare_gates[child]);  // Its rivals.
  }
  find_self_contained();
}

// In a depth-first search, an element is self-contained if all that it reaches is visited only while it is
// open. Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees", 1996.
void Influence::find_self_contained() {
  struct Times {
    std::size_t entered = 0, left = 0, last_visit = 0;
    std::size_t earliest_below = ~std::size_t{0}, latest_below = 0;
    int found_from = kNoElement;
  };
  std::vector<Times> times(tree_.size());
  std::vector<int> finished;
  std::size_t clock = times[tree_.top].entered = 1;
  for (std::vector<std::pair<int, std::size_t>> path{{tree_.top, 0}}; !path.empty();) {
    const int element = path.back().first;
    if (path.back().second == direct_[element].size()) {
      times[element].left = ++clock;
      finished.push_back(element);
      path.pop_back();
      continue;
    }
    const int next = direct_[element][path.back().second++];
    times[next].last_visit = ++clock;
    if (times[next].entered == 0) {
      times[next].entered = clock;
      times[next].found_from = element;
      path.emplace_back(next, 0);
    }
    times[element].earliest_below = std::min(times[element].earliest_below, times[next].entered);
  }
  self_contained_.assign(tree_.size(), false);
  for (const int element : finished) {
    const Times& own = times[element];
    self_contained_[element] = own.earliest_below >= own.entered && own.latest_below < own.left;
    if (own.found_from == kNoElement) continue;
    Times& above = times[own.found_from];
    above.earliest_below = std::min(above.earliest_below, own.earliest_below);
    above.latest_below = std::max({above.latest_below, own.latest_below, own.last_visit});
  }
}

std::vector<std::vector<int>> Influence::independent_groups(int gate) const {
  const std::vector<int>& elements = tree_[gate].children;
  std::vector<std::size_t> joined_to(elements.size());
  std::iota(joined_to.begin(), joined_to.end(), std::size_t{0});
  const auto group_of = [&](std::size_t i) {
    while (joined_to[i] != i) i = joined_to[i] = joined_to[joined_to[i]];
    return i;
  };
  std::unordered_map<int, std::size_t> first_reached_from;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    for (std::vector<int> pending{elements[i]}; !pending.empty();) {
      const int element = pending.back();
      pending.pop_back();
      const auto [entry, is_new] = first_reached_from.try_emplace(element, i);
      const auto [earlier, later] = std::minmax({group_of(entry->second), group_of(i)});
      joined_to[later] = earlier;
      // A child may depend on the gate itself, as a trigger, and through it on all its siblings.
      if (is_new && (!self_contained_[element] || element == gate))
        pending.insert(pending.end(), direct_[element].begin(), direct_[element].end());
    }
  }
  std::map<std::size_t, std::vector<int>> by_first;
  for (std::size_t i = 0; i < elements.size(); ++i) by_first[group_of(i)].push_back(elements[i]);
  std::vector<std::vector<int>> groups;
  groups.reserve(by_first.size());
  for (auto& entry : by_first) groups.push_back(std::move(entry.second));
  return groups;
}

FaultTree Influence::part(std::span<const int> inputs, std::size_t threshold) const {
  FaultTree part;
  std::unordered_map<int, int> renumbered;
  std::vector<int> wanted(inputs.begin(), inputs.end());
  const std::function<void(int)> add = [&](int element) {  // As deep as the gates are nested.
    if (renumbered.contains(element)) return;
    if (tree_[element].is_gate()) std::ranges::for_each(tree_[element].children, add);
    renumbered[element] = part.size();
    part.elements.push_back(tree_[element]);
    wanted.insert(wanted.end(), direct_[element].begin(), direct_[element].end());
  };
  for (std::size_t next = 0; next < wanted.size();) add(wanted[next++]);
  part.top = part.size();
  part.elements.push_back({.name = tree_[inputs[0]].name + (inputs.size() > 1 ? " and others" : ".part"),
                           .kind = ElementKind::kAtLeast,
                           .children = {inputs.begin(), inputs.end()},
                           .threshold = threshold});
  for (Element& element : part.elements) {
    std::erase_if(element.children, [&](int dependent) { return !renumbered.contains(dependent); });
    for (int& child : element.children) child = renumbered.at(child);
    for (int* link : {&element.trigger, &element.module})
      *link = *link == kNoElement ? kNoElement : renumbered.at(*link);
  }
  return part;
}

}  // namespace ratebound
