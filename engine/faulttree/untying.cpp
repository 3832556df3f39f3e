#include "engine/faulttree/untying.h"

#include <algorithm>
#include <map>
#include <set>

#include "engine/faulttree/influence.h"

namespace ratebound {
namespace {

// By the root of a module: whether some rate depends on its being active.
std::vector<bool> modules_with_dormancy(const FaultTree& tree) {
  std::vector<bool> matters(tree.size());
  for (std::vector<bool> before; before != matters;) {
    before = matters;
    for (const Element& element : tree.elements) {
      if (element.module == kNoElement) continue;
      if (element.kind == ElementKind::kEvent ||
          std::ranges::any_of(element.children, [&](int child) { return matters[child]; }))
        matters[element.module] = true;
    }
  }
  return matters;
}

// Whether the gates are a pool as in the second rule.
bool is_counted_pool(const FaultTree& tree, const Links& links, const std::vector<int>& gates) {
  const Element& first = tree[gates[0]];
  const std::vector<int>& parents = links.parents[gates[0]];
  if (parents.size() != 1) return false;
  const Element& vote = tree[parents[0]];
  const auto is_member = [&](int gate) {
    return links.parents[gate] == parents && links.triggered[gate].empty() &&
           links.restrictions[gate].empty() && gate != tree.top &&
           links.spare_gates[tree[gate].children[0]].size() == 1 &&
           tree[gate].children.size() == first.children.size();
  };
  return vote.kind == ElementKind::kAtLeast &&
         (vote.is_or() || vote.is_and() || vote.children.size() == gates.size()) &&
         std::ranges::all_of(gates, is_member) &&
         std::ranges::all_of(std::span(first.children).subspan(1),
                             [&](int spare) { return links.spare_gates[spare] == gates; });
}

bool has_one_queue_of_spares(const FaultTree& tree, const Links& links, const std::vector<bool>& matters,
                             const std::vector<int>& gates) {
  return std::ranges::all_of(gates, [&](int gate) {
    const std::vector<int>& children = tree[gate].children;
    return tree[gate].module == kNoElement && !links.recovers[gate] && !matters[children[0]] &&
           std::equal(children.begin() + 1, children.end(), tree[gates[0]].children.begin() + 1);
  });
}

// A gate of its own then activates each spare, and has no other use.
void activate_by_count(FaultTree& tree, const std::vector<bool>& matters, const std::vector<int>& gates) {
  std::vector<int> before(gates.size());
  std::ranges::transform(gates, before.begin(), [&](int gate) { return tree[gate].children[0]; });
  const std::vector<int> children = tree[gates[0]].children;
  for (std::size_t j = 1; j < children.size(); before.push_back(children[j++])) {
    if (matters[children[j]])
      tree.add_gate(ElementKind::kSpare, {tree.add_gate(ElementKind::kAtLeast, before, j), children[j]});
  }
}

// The first gate becomes the count of all.
void replace_pool(FaultTree& tree, int vote_position, const std::vector<int>& gates) {
  Element &vote = tree.elements[vote_position], &count = tree.elements[gates[0]];
  const bool is_whole = vote.children.size() == gates.size(), is_or = vote.is_or();
  count.threshold = (is_whole || is_or ? vote.threshold : gates.size()) + count.children.size() - 1;
  for (const int gate : std::span(gates).subspan(1)) {
    count.children.push_back(tree[gate].children[0]);
    std::erase(vote.children, gate);
  }
  vote.threshold = is_or ? 1 : vote.children.size();
  for (const int gate : gates) tree.elements[gate].kind = ElementKind::kAtLeast;
}

void make_spare_gates_static(FaultTree& tree) {
  const Links links(tree);
  const std::vector<bool> matters = modules_with_dormancy(tree);
  const auto is_hot = [&](int gate) {
    return std::ranges::none_of(tree[gate].children, [&](int child) { return matters[child]; });
  };
  for (int i = 0; i < tree.size(); ++i) {
    if (tree[i].kind == ElementKind::kSpare && is_hot(i)) tree.elements[i].module = kNoElement;
  }
  for (int i = 0, count = tree.size(); i < count; ++i) {
    if (tree[i].kind != ElementKind::kSpare) continue;
    if (is_hot(i) && std::ranges::all_of(tree[i].children,
                                         [&](int child) { return links.spare_gates[child].size() == 1; })) {
      tree.elements[i].kind = ElementKind::kAtLeast;
      tree.elements[i].threshold = tree[i].children.size();
      continue;
    }
    const std::vector<int>& pool = links.spare_gates[tree[i].children.back()];
    if (pool.size() == 1 || pool[0] != i || !is_counted_pool(tree, links, pool) ||
        !(std::ranges::all_of(pool, is_hot) || has_one_queue_of_spares(tree, links, matters, pool)))
      continue;
    activate_by_count(tree, matters, pool);
    replace_pool(tree, links.parents[i][0], pool);
  }
}

class DependencyLifter {
 public:
  explicit DependencyLifter(FaultTree& tree)
      : tree_(tree), links_(tree), is_plain_(tree.size()), has_spares_(tree.size()) {
    for (int i = tree.size(); i-- > 0;) {
      is_plain_[i] = links_.restrictions[i].empty() && links_.triggered[i].empty() &&
                     tree[i].module == kNoElement && std::ranges::all_of(links_.parents[i], [&](int parent) {
                       return tree[parent].is_static_gate() && is_plain_[parent];
                     });
    }
    for (int i = 0; i < tree.size(); ++i) {
      has_spares_[i] = tree[i].kind == ElementKind::kSpare ||
                       (tree[i].is_gate() &&
                        std::ranges::any_of(tree[i].children, [&](int child) { return has_spares_[child]; }));
    }
  }

  void run() {
    std::map<int, std::vector<int>> causes;  // By gate, the dependencies that move up to it.
    for (int i = 0; i < tree_.size(); ++i) {
      if (tree_[i].trigger == kNoElement) continue;
      for (const int gate : gates_failed_by(i)) {
        if (!is_plain_[gate] || !has_spares_[gate] || links_.recovers[gate]) continue;
        const std::set<int> below = own_elements(gate);
        if (std::erase_if(tree_.elements[i].children,
                          [&](int dependent) { return below.contains(dependent); }) > 0)
          causes[gate].push_back(i);
      }
    }
    for (const auto& [gate, dependencies] : causes) {
      const int cause = tree_.add_event_without_rate(tree_[gate]);
      for (const int dependency : dependencies) tree_.elements[dependency].children.push_back(cause);
      // The new gate takes the place of the old, which its parents read.
      const int either = tree_.add_gate(ElementKind::kAtLeast, {cause, tree_.size()}, 1);
      std::swap(tree_.elements[gate], tree_.elements[either]);
    }
  }

 private:
  // Lower ones first.
  [[nodiscard]] std::vector<int> gates_failed_by(int dependency) const {
    std::vector<int> gates;
    std::map<int, std::size_t> failed_children;
    for (std::set<int> pending(tree_[dependency].children.begin(), tree_[dependency].children.end());
         !pending.empty();) {
      const int element = pending.extract(pending.begin()).value();
      if (tree_[element].is_gate()) gates.push_back(element);
      for (const int parent : links_.parents[element]) {
        const Element& gate = tree_[parent];
        const std::size_t needed = gate.kind == ElementKind::kSpare ? gate.children.size() : gate.threshold;
        if (++failed_children[parent] == needed) pending.insert(parent);
      }
    }
    return gates;
  }

  // The gate and all below it, or nothing if anything else reads or restricts some of that.
  [[nodiscard]] std::set<int> own_elements(int gate) const {
    std::set<int> below{gate};
    for (std::vector<int> pending{gate}; !pending.empty();) {
      const int element = pending.back();
      pending.pop_back();
      for (const int child : tree_[element].children) {
        if (below.insert(child).second) pending.push_back(child);
      }
    }
    const auto is_inside = [&](int element) { return below.contains(element); };
    const auto is_own = [&](int element) {
      return element == gate || (element != tree_.top && links_.triggered[element].empty() &&
                                 links_.restrictions[element].empty() &&
                                 std::ranges::all_of(links_.parents[element], is_inside));
    };
    return std::ranges::all_of(below, is_own) ? below : std::set<int>();
  }

  FaultTree& tree_;
  Links links_;
  std::vector<bool> is_plain_;  // Only static gates read it, and them.
  std::vector<bool> has_spares_;
};

}  // namespace

FaultTree untied(const FaultTree& tree) {
  FaultTree result = pruned(tree);
  if (std::ranges::count(result.elements, ElementKind::kSpare, &Element::kind) == 0) return result;
  make_spare_gates_static(result);
  result = pruned(result);
  DependencyLifter(result).run();
  return pruned(result);
}

}  // namespace ratebound
