#include "engine/faulttree/links.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace ratebound {
namespace {

// All that gate inputs connect to the root, upwards too. A spare gate below ends the walk; one
// above is outside.
std::vector<int> module_around(int root, const FaultTree& tree, const Links& links) {
  std::vector<int> members{root};
  std::set<int> seen{root};
  for (std::size_t next = 0; next < members.size(); ++next) {
    const int element = members[next];
    if (tree[element].kind == ElementKind::kSpare) continue;
    for (const int child : tree[element].children) {
      if (seen.insert(child).second) members.push_back(child);
    }
    for (const int parent : links.parents[element]) {
      if (tree[parent].kind != ElementKind::kSpare && seen.insert(parent).second) members.push_back(parent);
    }
  }
  return members;
}

void check_primaries(const FaultTree& tree) {
  std::vector<const Element*> gate_of(tree.size());
  for (const Element& gate : tree.elements) {
    if (gate.kind != ElementKind::kSpare) continue;
    const Element*& first = gate_of[gate.children[0]];
    if (first != nullptr) {
      throw InputError(gate.where, fmt::format("'{}' is the primary of two spare gates, '{}' and '{}'",
                                               tree[gate.children[0]].name, first->name, gate.name));
    }
    first = &gate;
  }
}

// A negation turns failing into recovering. A spare gate also recovers when a rival gives a spare back.
std::vector<bool> find_recovering(const FaultTree& tree, const Links& links) {
  std::vector<bool> fails_later(tree.size()), recovers(tree.size());
  for (std::vector<bool> before; before != recovers;) {
    before = recovers;
    for (int i = 0; i < tree.size(); ++i) {
      const Element& element = tree[i];
      if (element.kind == ElementKind::kEvent) {
        const auto is_triggered = [&](int dependency) { return tree[dependency].trigger != kNoElement; };
        fails_later[i] = element.law != Law::kRates || !is_literal(element.rate, 0) ||
                         element.test.duration || std::ranges::any_of(links.dependencies[i], is_triggered);
        recovers[i] = element.is_mended() || element.law == Law::kFormula;
      }
      if (!element.is_gate()) continue;
      const auto any_child = [&](const std::vector<bool>& does) {
        return std::ranges::any_of(element.children, [&](int child) { return does[child]; });
      };
      const bool is_negation = element.kind == ElementKind::kNot;
      fails_later[i] = any_child(is_negation ? recovers : fails_later);
      recovers[i] = any_child(is_negation ? fails_later : recovers);
      if (element.kind != ElementKind::kSpare) continue;
      for (const int child : element.children) {
        for (const int rival : links.spare_gates[child]) recovers[i] = recovers[i] || before[rival];
      }
    }
  }
  return recovers;
}

// The primary of a gate that is always active is in use for as long as that matters, unless it is given up
// while parts of it still work, or is taken by another gate.
void drop_modules_never_dormant(FaultTree& tree, const Links& links) {
  for (bool again = true; again;) {
    again = false;
    for (Element& element : tree.elements) {
      const int root = element.module;
      if (root == kNoElement) continue;
      const auto keeps_it_active = [&](int gate) {
        return tree[gate].children[0] == root && tree[gate].module == kNoElement;
      };
      const bool is_own_event = tree[root].kind == ElementKind::kEvent &&
                                links.spare_gates[root].size() == 1 && links.parents[root].size() == 1;
      if (std::ranges::none_of(links.spare_gates[root], keeps_it_active) ||
          (links.recovers[root] && !is_own_event))
        continue;
      element.module = kNoElement;
      again = true;
    }
  }
}

}  // namespace

Links::Links(const FaultTree& tree)
    : parents(tree.size()),
      spare_gates(tree.size()),
      dependencies(tree.size()),
      inspections(tree.size()),
      triggered(tree.size()),
      restrictions(tree.size()) {
  for (int i = 0; i < tree.size(); ++i) {
    const Element& element = tree[i];
    if (element.trigger != kNoElement) triggered[element.trigger].push_back(i);
    for (const int child : element.children) {
      (element.is_gate()                          ? parents
       : element.is_restriction()                 ? restrictions
       : element.kind == ElementKind::kInspection ? inspections
                                                  : dependencies)[child]
          .push_back(i);
      if (element.kind == ElementKind::kSpare) spare_gates[child].push_back(i);
    }
  }
  restrictions_above = restrictions;
  for (int i = tree.size(); i-- > 0;) {
    std::vector<int>& above = restrictions_above[i];
    for (const int parent : parents[i])
      above.insert(above.end(), restrictions_above[parent].begin(), restrictions_above[parent].end());
    std::ranges::sort(above);
    above.erase(std::unique(above.begin(), above.end()), above.end());
  }
  recovers = find_recovering(tree, *this);
}

void assign_modules(FaultTree& tree, const Notify& receiver) {
  check_primaries(tree);
  const Links links(tree);
  std::vector<bool> always_active(tree.size());
  for (const int member : module_around(tree.top, tree, links)) always_active[member] = true;
  const std::vector<bool> around_top = always_active;
  std::vector<int> root_of(tree.size(), kNoElement);
  for (int root = 0; root < tree.size(); ++root) {
    if (links.spare_gates[root].empty()) continue;
    const std::vector<int> members =
        always_active[root] ? std::vector{root} : module_around(root, tree, links);
    if (always_active[root] || std::ranges::any_of(members, [&](int member) { return around_top[member]; })) {
      for (const int member : members) always_active[member] = true;
      if (tree[links.spare_gates[root][0]].children[0] != root) {
        notify(receiver,
               fmt::format("the spare '{}' is tied to the top element, so it is active from the start",
                           tree[root].name));
      }
      continue;
    }
    for (const int member : members) {
      if (root_of[member] != kNoElement) {
        throw InputError(tree[root].where,
                         fmt::format("the spare modules of '{}' and '{}' overlap in '{}'",
                                     tree[root_of[member]].name, tree[root].name, tree[member].name));
      }
      root_of[member] = root;
      Element& element = tree.elements[member];
      const bool feels_dormancy = element.kind == ElementKind::kEvent &&
                                  !(element.dormancy && is_literal(element.dormancy, 1)) &&
                                  (!is_literal(element.rate, 0) || element.law != Law::kRates);
      if (feels_dormancy || element.kind == ElementKind::kSpare) element.module = root;
    }
  }
  drop_modules_never_dormant(tree, links);
  for (int i = 0; i < tree.size(); ++i) {
    const bool entangled = tree[i].module != kNoElement || !links.dependencies[i].empty() ||
                           !links.restrictions_above[i].empty();
    if (tree[i].phases == 1 || !entangled) continue;
    notify(receiver,
           fmt::format("'{}' has phases: dormancy slows all of them, a dependency skips all of them, and a "
                       "restriction holds back only the last; Storm differs here",
                       tree[i].name));
  }
}

}  // namespace ratebound
