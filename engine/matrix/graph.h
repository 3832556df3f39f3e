// The graph of a chain, and the questions that it answers for all samples at once. All take linear time.
#pragma once

#include <cstdint>
#include <limits>
#include <mutex>
#include <span>
#include <vector>

namespace ratebound {

using StateId = std::uint32_t;
inline constexpr StateId kNoState = std::numeric_limits<StateId>::max();

using StateSet = std::vector<std::uint8_t>;  // 1 for a member. Bytes read faster than bits.

struct Edge {
  StateId target = 0;
  std::uint32_t rate = 0;  // A row in a table of the distinct rates, which each sample fills anew.
};

struct Graph {
  std::vector<std::uint32_t> first_edge{0};  // By state, and one more.
  std::vector<Edge> edges;                   // Self-loops and parallel edges included.

  [[nodiscard]] std::size_t size() const { return first_edge.size() - 1; }
  [[nodiscard]] std::span<const Edge> out(StateId id) const {
    return {edges.data() + first_edge[id], edges.data() + first_edge[id + 1]};
  }
};

[[nodiscard]] StateSet complement(StateSet set);
[[nodiscard]] StateSet intersection(StateSet a, const StateSet& b);
[[nodiscard]] StateSet set_union(StateSet a, const StateSet& b);
[[nodiscard]] StateSet difference(StateSet a, const StateSet& b);
[[nodiscard]] std::vector<StateId> members(const StateSet& set);

// Backward reachability. The reversed edges are built on first use; any thread may call.
class Predecessors {
 public:
  explicit Predecessors(const Graph& graph) : graph_(graph) {}

  // The targets, and the states with a path to one that lies in `through` until then.
  [[nodiscard]] StateSet can_reach(StateSet targets, const StateSet& through) const;
  [[nodiscard]] std::span<const StateId> of(StateId state) const;

 private:
  void build() const;

  const Graph& graph_;
  mutable std::once_flag built_;
  mutable std::vector<std::uint32_t> first_;
  mutable std::vector<StateId> sources_;
};

// Strongly connected components, each listed after all that it can reach.
struct Components {
  std::vector<StateId> states;          // Component by component, ascending within each.
  std::vector<std::uint32_t> first{0};  // By component, and one more.

  [[nodiscard]] std::size_t size() const { return first.size() - 1; }
  [[nodiscard]] std::span<const StateId> operator[](std::size_t component) const {
    return {states.data() + first[component], states.data() + first[component + 1]};
  }
};

// Of the graph restricted to `within`. Tarjan, "Depth-first search and linear graph algorithms", 1972.
[[nodiscard]] Components strong_components(const Graph& graph, const StateSet& within);

// The components of the whole graph that no edge leaves.
[[nodiscard]] Components bottom_components(const Graph& graph);

// The components among some states, each listed before all that it can reach.
[[nodiscard]] Components in_order_of_flow(const Graph& graph, std::span<const StateId> states);

}  // namespace ratebound
