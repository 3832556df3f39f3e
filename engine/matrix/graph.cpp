#include "engine/matrix/graph.h"
#include "engine/matrix/row_memory.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace ratebound {
namespace {

// Tarjan's algorithm with an explicit stack, since paths can be millions of states long.
class ComponentSearch {
 public:
  ComponentSearch(const Graph& graph, const StateSet& within)
      : graph_(graph), low_(graph.size()), component_(graph.size(), kNoState) {
    for (StateId state = 0; state < graph.size(); ++state)
      low_[state] = within[state] != 0 ? kUnvisited : kDone;
  }

  Components run() {
    for (StateId root = 0; root < graph_.size(); ++root) {
      if (low_[root] == kUnvisited) search_from(root);
    }
    // A counting sort leaves each component in the order of exploration, which suits the caches.
    result_.states.resize(result_.first.back());
    std::vector<std::uint32_t> next = result_.first;
    for (StateId state = 0; state < graph_.size(); ++state) {
      if (component_[state] != kNoState) result_.states[next[component_[state]]++] = state;
    }
    return std::move(result_);
  }

 private:
  static constexpr std::uint32_t kUnvisited = 0, kDone = kNoState;
  struct Frame {
    StateId state;
    std::uint32_t number, next_edge;
  };

  void enter(StateId state) {
    low_[state] = ++visited_;
    open_.push_back(state);
    path_.push_back({state, visited_, graph_.first_edge[state]});
  }

  void search_from(StateId root) {
    for (enter(root); !path_.empty();) {
      auto& [state, number, edge] = path_.back();
      const std::uint32_t end = graph_.first_edge[state + 1];
      std::uint32_t low = low_[state];
      for (; edge < end && low_[graph_.edges[edge].target] != kUnvisited; ++edge) {
        low = std::min(low, low_[graph_.edges[edge].target]);
      }
      low_[state] = low;
      if (edge < end) {
        enter(graph_.edges[edge].target);
        continue;
      }
      if (low == number) close_component(state);
      path_.pop_back();
    }
  }

  void close_component(StateId root) {
    std::uint32_t end = result_.first.back();
    for (StateId state = kNoState; state != root; open_.pop_back(), ++end) {
      state = open_.back();
      low_[state] = kDone;
      component_[state] = static_cast<std::uint32_t>(result_.size());
    }
    result_.first.push_back(end);
  }

  const Graph& graph_;
  std::vector<std::uint32_t> low_, component_;
  std::vector<StateId> open_;
  std::vector<Frame> path_;
  std::uint32_t visited_ = 0;
  Components result_;
};

}  // namespace

StateSet complement(StateSet set) {
  std::ranges::transform(set, set.begin(), std::logical_not<>());
  return set;
}

StateSet intersection(StateSet a, const StateSet& b) {
  std::ranges::transform(a, b, a.begin(), std::bit_and<>());
  return a;
}

StateSet set_union(StateSet a, const StateSet& b) {
  std::ranges::transform(a, b, a.begin(), std::bit_or<>());
  return a;
}

StateSet difference(StateSet a, const StateSet& b) {
  std::ranges::transform(a, b, a.begin(), std::greater<>());
  return a;
}

std::vector<StateId> members(const StateSet& set) {
  std::vector<StateId> states;
  for (StateId state = 0; state < set.size(); ++state) {
    if (set[state] != 0) states.push_back(state);
  }
  return states;
}

std::span<const StateId> Predecessors::of(StateId state) const {
  build();
  return std::span(sources_).subspan(first_[state], first_[state + 1] - first_[state]);
}

void Predecessors::build() const {
  std::call_once(built_, [&] {
    first_.resize(graph_.size() + 1);
    for (const Edge& edge : graph_.edges) ++first_[edge.target];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    sources_ = large_vector<StateId>(graph_.edges.size());
    for (StateId state = 0; state < graph_.size(); ++state) {
      for (const Edge& edge : graph_.out(state)) sources_[--first_[edge.target]] = state;
    }
  });
}

StateSet Predecessors::can_reach(StateSet targets, const StateSet& through) const {
  std::vector<StateId> pending = members(targets);
  if (pending.empty() || pending.size() == targets.size()) return targets;
  build();
  for (std::size_t next = 0; next < pending.size(); ++next) {
    for (std::uint32_t i = first_[pending[next]]; i < first_[pending[next] + 1]; ++i) {
      const StateId source = sources_[i];
      if (targets[source] != 0 || through[source] == 0) continue;
      targets[source] = 1;
      pending.push_back(source);
    }
  }
  return targets;
}

Components strong_components(const Graph& graph, const StateSet& within) {
  return ComponentSearch(graph, within).run();
}

Components bottom_components(const Graph& graph) {
  Components all = strong_components(graph, StateSet(graph.size(), 1));
  if (all.size() == 1) return all;
  Components bottom;
  StateSet earlier(graph.size());
  for (std::size_t c = 0; c < all.size(); ++c) {
    const bool leaves = std::ranges::any_of(all[c], [&](StateId state) {
      return std::ranges::any_of(graph.out(state),
                                 [&](const Edge& edge) { return earlier[edge.target] != 0; });
    });
    for (const StateId state : all[c]) earlier[state] = 1;
    if (leaves) continue;
    bottom.states.insert(bottom.states.end(), all[c].begin(), all[c].end());
    bottom.first.push_back(static_cast<std::uint32_t>(bottom.states.size()));
  }
  return bottom;
}

Components in_order_of_flow(const Graph& graph, std::span<const StateId> states) {
  StateSet within(graph.size());
  for (const StateId state : states) within[state] = 1;
  const Components backwards = strong_components(graph, within);
  Components forwards;
  for (std::size_t c = backwards.size(); c-- > 0;) {
    forwards.states.insert(forwards.states.end(), backwards[c].begin(), backwards[c].end());
    forwards.first.push_back(static_cast<std::uint32_t>(forwards.states.size()));
  }
  return forwards;
}

}  // namespace ratebound
