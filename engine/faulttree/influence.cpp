#include "engine/faulttree/influence.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>

namespace ratebound {
namespace {

// Takes the wanted elements in their order, each after its children, and then what influences them.
FaultTree gathered(const FaultTree& tree, std::vector<int> wanted, const Influences& influences,
                   std::span<const int> outputs) {
  FaultTree part;
  std::unordered_map<int, int> renumbered;
  const std::function<void(int)> add = [&](int element) {  // As deep as the gates are nested.
    if (renumbered.contains(element)) return;
    if (tree[element].is_gate()) std::ranges::for_each(tree[element].children, add);
    renumbered[element] = part.size();
    part.elements.push_back(tree[element]);
    wanted.insert(wanted.end(), influences[element].begin(), influences[element].end());
  };
  for (std::size_t next = 0; next < wanted.size();) add(wanted[next++]);

  for (Element& element : part.elements) {
    std::erase_if(element.children, [&](int dependent) { return !renumbered.contains(dependent); });
    for (int& child : element.children) child = renumbered.at(child);
    for (int* link : {&element.trigger, &element.module})
      *link = *link == kNoElement ? kNoElement : renumbered.at(*link);
  }
  part.top = renumbered.at(outputs[0]);
  for (const int output : outputs.subspan(1)) part.observed.push_back(renumbered.at(output));
  return part;
}

}  // namespace

Influences direct_influences(const FaultTree& tree, const Links& links) {
  Influences direct(tree.size());
  for (int i = 0; i < tree.size(); ++i) {
    const Element& element = tree[i];
    const auto add = [&](const std::vector<int>& others) {
      direct[i].insert(direct[i].end(), others.begin(), others.end());
    };
    if (element.is_gate() || element.is_restriction()) add(element.children);
    if (element.trigger != kNoElement) add({element.trigger});
    add(links.dependencies[i]);
    add(links.inspections[i]);
    add(links.restrictions_above[i]);
    if (element.module != kNoElement)
      add(links.spare_gates[element.module]);  // They decide when it is activated.
    if (element.kind != ElementKind::kSpare) continue;
    for (const int child : element.children) add(links.spare_gates[child]);  // Its rivals.
  }
  return direct;
}

std::vector<int> influences_of(const Influences& influences, int element) {
  std::set<int> found;
  for (std::vector<int> pending{element}; !pending.empty();) {
    const int next = pending.back();
    pending.pop_back();
    if (found.insert(next).second)
      pending.insert(pending.end(), influences[next].begin(), influences[next].end());
  }
  return {found.begin(), found.end()};
}

std::vector<std::vector<int>> independent_groups(const Influences& influences,
                                                 std::span<const int> elements) {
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
      if (is_new) pending.insert(pending.end(), influences[element].begin(), influences[element].end());
    }
  }
  std::map<std::size_t, std::vector<int>> by_first;
  for (std::size_t i = 0; i < elements.size(); ++i) by_first[group_of(i)].push_back(elements[i]);
  std::vector<std::vector<int>> groups;
  groups.reserve(by_first.size());
  for (auto& entry : by_first) groups.push_back(std::move(entry.second));
  return groups;
}

FaultTree part_of(const FaultTree& tree, const Influences& influences, std::span<const int> outputs) {
  return gathered(tree, {outputs.begin(), outputs.end()}, influences, outputs);
}

FaultTree pruned(const FaultTree& tree) {
  std::vector<int> all(tree.size());
  std::iota(all.begin(), all.end(), 0);
  const FaultTree ordered = gathered(tree, std::move(all), Influences(tree.size()), tree.outputs());
  return part_of(ordered, direct_influences(ordered, Links(ordered)), ordered.outputs());
}

}  // namespace ratebound
