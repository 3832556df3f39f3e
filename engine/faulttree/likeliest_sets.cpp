#include "engine/faulttree/likeliest_sets.h"

#include <algorithm>
#include <queue>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

constexpr double kEqualChance = 1 - 1e-10;  // Products in another order differ by rounding.

// Of the sets that are still open: the largest product and the least order.
struct Prospect {
  double chance = 1;
  std::size_t order = 0;

  Prospect operator*(const Prospect& other) const { return {chance * other.chance, order + other.order}; }
};

class SetSearch {
 public:
  SetSearch(const CutSets& sets, std::span<const double> chances, const CutSetChoice& choice)
      : sets_(sets), chances_(chances), choice_(choice) {
    for (const auto& [variable, if_false, if_true] : std::span(sets.nodes).subspan(2)) {
      const Prospect with = of_variable(variable) * below_[if_true],
                     without = if_false == kFalseDiagram ? with : below_[if_false];
      below_.push_back({std::max(with.chance, without.chance), std::min(with.order, without.order)});
    }
    offer({.node = sets.roots.back()});
  }

  std::vector<CutSet> run(const Monitor& monitor) {
    std::vector<CutSet> found;
    for (std::size_t taken = 1; !open_.empty() && found.size() < choice_.most; ++taken) {
      const Path path = open_.top();
      open_.pop();
      if (path.node != kTrueDiagram) {
        branch(path);
      } else if (path.waiting != 0) {
        offer({links_[path.waiting].head, links_[path.waiting].next, path.chosen, path.so_far, path.best});
      } else {
        found.push_back(set_of(path));
      }
      if (taken % (1U << 20U) != 0) continue;
      monitor.poll();
      require_memory(static_cast<double>(open_.size() * sizeof(Path) + links_.size() * sizeof(Link)),
                     "the search for the likeliest cut sets");
    }
    return found;
  }

 private:
  // Of a list that many paths share. Position 0 is the empty one.
  struct Link {
    std::uint32_t head = 0, next = 0;
    Prospect prospect;  // Of all nodes in a list of those.
  };
  // A way down from the root. Where it has entered a module, the rest of the way waits.
  struct Path {
    DiagramId node = 0;
    std::uint32_t waiting = 0, chosen = 0;  // Lists of nodes and of variables.
    Prospect so_far;
    double best = 2;  // The largest product that it may reach.
    std::size_t number = 0;

    bool operator<(const Path& other) const {
      return std::pair(best, number) < std::pair(other.best, other.number);
    }
  };

  [[nodiscard]] Prospect of_variable(std::uint32_t variable) const {
    return variable < sets_.variables ? Prospect{chances_[variable], 1}
                                      : below_[sets_.roots[variable - sets_.variables]];
  }

  std::uint32_t linked(const Link& link) {
    links_.push_back(link);
    return static_cast<std::uint32_t>(links_.size() - 1);
  }

  // One that is as good as the path it came from keeps that one's value, and the latest of equals comes
  // first. So the search goes deep.
  void offer(Path path) {
    const Prospect whole = path.so_far * below_[path.node] * links_[path.waiting].prospect;
    if (path.node == kFalseDiagram || whole.order > choice_.order ||
        whole.chance < choice_.cutoff * kEqualChance)
      return;
    if (whole.chance < path.best * kEqualChance) path.best = whole.chance;
    path.number = ++offered_;
    open_.push(path);
  }

  void branch(Path path) {
    const auto [variable, if_false, if_true] = sets_.nodes[path.node];
    path.node = if_false;
    offer(path);
    if (variable < sets_.variables) {
      path.node = if_true;
      path.chosen = linked({variable, path.chosen});
      path.so_far = path.so_far * of_variable(variable);
    } else {
      path.node = sets_.roots[variable - sets_.variables];
      path.waiting = linked({if_true, path.waiting, below_[if_true] * links_[path.waiting].prospect});
    }
    offer(path);
  }

  [[nodiscard]] CutSet set_of(const Path& path) const {
    CutSet set;
    for (std::uint32_t link = path.chosen; link != 0; link = links_[link].next)
      set.push_back(links_[link].head);
    std::ranges::sort(set);
    return set;
  }

  const CutSets& sets_;
  std::span<const double> chances_;
  const CutSetChoice& choice_;
  std::vector<Prospect> below_{{0, 0}, {1, 0}};  // By node.
  std::vector<Link> links_{{}};
  std::priority_queue<Path> open_;
  std::size_t offered_ = 0;
};

}  // namespace

std::vector<CutSet> likeliest_sets(const CutSets& sets, std::span<const double> chances,
                                   const CutSetChoice& choice, const Monitor& monitor) {
  return SetSearch(sets, chances, choice).run(monitor);
}

}  // namespace ratebound
