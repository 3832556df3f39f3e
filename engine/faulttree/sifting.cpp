#include "engine/faulttree/sifting.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace ratebound {
namespace {

// A variable turns back once the diagrams are this much larger than their best. The value is CUDD's.
constexpr double kMostSiftingGrowth = 1.2;

// While it works, a node's `level` is that which its variable had at the start.
class Sifter {
 public:
  explicit Sifter(DiagramForest& forest)
      : forest_(forest),
        nodes_(forest.nodes),
        uses_(nodes_.size()),
        by_variable_(forest.order.size()),
        at_level_(forest.order.size()),
        size_(nodes_.size()) {
    std::iota(at_level_.begin(), at_level_.end(), 0U);
    for (DiagramId id = kTrueDiagram + 1; id < nodes_.size(); ++id) {
      by_variable_[nodes_[id].level].push_back(id);
      ++uses_[nodes_[id].if_false];
      ++uses_[nodes_[id].if_true];
    }
    for (const DiagramId root : forest.roots) ++uses_[root];
  }

  std::size_t run(std::size_t effort, const Monitor& monitor) {
    std::vector<std::uint32_t> variables = at_level_;
    std::ranges::stable_sort(variables, std::greater<>(),
                             [&](std::uint32_t variable) { return by_variable_[variable].size(); });
    for (const std::uint32_t variable : variables) {
      if (work_ >= effort) break;
      monitor.poll();
      if (by_variable_[variable].size() > 1) place_best(variable);
    }
    write_back();
    return work_;
  }

 private:
  void place_best(std::uint32_t variable) {
    const std::size_t start = std::ranges::find(at_level_, variable) - at_level_.begin(),
                      last = at_level_.size() - 1;
    std::size_t level = start, best_level = start, best_size = size_;
    const auto step_towards = [&](std::size_t goal) { swap_below(goal > level ? level++ : --level); };
    for (const std::size_t end : {2 * start > last ? last : 0, 2 * start > last ? 0 : last}) {
      while (level != start) step_towards(start);
      while (level != end &&
             static_cast<double>(size_) <= kMostSiftingGrowth * static_cast<double>(best_size)) {
        step_towards(end);
        if (size_ >= best_size) continue;
        best_size = size_;
        best_level = level;
      }
    }
    while (level != best_level) step_towards(best_level);
  }

  // A node that tests both variables keeps its number and its function, and tests them the other way round.
  void swap_below(std::size_t level) {
    const std::uint32_t upper = at_level_[level], lower = at_level_[level + 1];
    std::swap(at_level_[level], at_level_[level + 1]);
    std::vector<DiagramId>&of_upper = by_variable_[upper], &of_lower = by_variable_[lower];
    work_ += of_upper.size() + 1;
    turning_.clear();
    std::erase_if(of_upper, [&](DiagramId id) {
      const bool turns =
          nodes_[nodes_[id].if_false].level == lower || nodes_[nodes_[id].if_true].level == lower;
      if (turns) turning_.push_back(id);
      return turns;
    });
    if (turning_.empty()) return;
    work_ += 4 * turning_.size() + of_lower.size();
    table_.assign(std::bit_ceil(2 * (of_upper.size() + 2 * turning_.size())), 0);
    for (const DiagramId id : of_upper) place_of(nodes_[id]) = id;
    for (const DiagramId id : turning_) {
      const auto split = [&](DiagramId child) {
        --uses_[child];
        return nodes_[child].level == lower ? nodes_[child] : DiagramNode{lower, child, child};
      };
      const DiagramNode low = split(nodes_[id].if_false), high = split(nodes_[id].if_true);
      const DiagramId if_false = used_node({upper, low.if_false, high.if_false}),
                      if_true = used_node({upper, low.if_true, high.if_true});
      nodes_[id] = {lower, if_false, if_true};
    }
    // The new nodes use all successors of these, so nothing further down is left unused.
    size_ -= std::erase_if(of_lower, [&](DiagramId id) {
      if (uses_[id] > 0) return false;
      --uses_[nodes_[id].if_false];
      --uses_[nodes_[id].if_true];
      free_.push_back(id);
      return true;
    });
    of_lower.insert(of_lower.end(), turning_.begin(), turning_.end());
  }

  DiagramId& place_of(const DiagramNode& node) {
    std::size_t place = node.hash() & (table_.size() - 1);
    while (table_[place] != 0 && nodes_[table_[place]] != node) place = (place + 1) & (table_.size() - 1);
    return table_[place];
  }

  DiagramId used_node(const DiagramNode& wanted) {
    DiagramId id = wanted.if_true;
    if (wanted.if_false != wanted.if_true) {
      DiagramId& place = place_of(wanted);
      if (place == 0) place = new_node(wanted);
      id = place;
    }
    ++uses_[id];
    return id;
  }

  DiagramId new_node(const DiagramNode& node) {
    if (free_.empty()) {
      free_.push_back(static_cast<DiagramId>(nodes_.size()));
      nodes_.emplace_back();
      uses_.push_back(0);
    }
    const DiagramId id = free_.back();
    free_.pop_back();
    nodes_[id] = node;
    by_variable_[node.level].push_back(id);
    ++uses_[node.if_false];
    ++uses_[node.if_true];
    ++size_;
    return id;
  }

  void write_back() {
    DiagramForest sifted{.order = forest_.order};
    std::vector<DiagramId> renumbered(nodes_.size(), kFalseDiagram);
    renumbered[kTrueDiagram] = kTrueDiagram;
    for (auto level = static_cast<std::uint32_t>(at_level_.size()); level-- > 0;) {
      sifted.order[level] = forest_.order[at_level_[level]];
      for (const DiagramId id : by_variable_[at_level_[level]]) {
        renumbered[id] = static_cast<DiagramId>(sifted.nodes.size());
        sifted.nodes.push_back({level, renumbered[nodes_[id].if_false], renumbered[nodes_[id].if_true]});
      }
    }
    for (const DiagramId root : forest_.roots) sifted.roots.push_back(renumbered[root]);
    forest_ = std::move(sifted);
  }

  DiagramForest& forest_;
  std::vector<DiagramNode>& nodes_;
  std::vector<std::uint32_t> uses_;  // By node: the edges and roots that point to it.
  std::vector<std::vector<DiagramId>> by_variable_;
  std::vector<std::uint32_t> at_level_;
  std::vector<DiagramId> free_, turning_, table_;
  std::size_t size_, work_ = 0;
};

}  // namespace

std::size_t sift(DiagramForest& forest, std::size_t effort, const Monitor& monitor) {
  return Sifter(forest).run(effort, monitor);
}

}  // namespace ratebound
