#include "engine/transient/net_flow.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/transient/cost_model.h"

namespace ratebound {

// Finding the way back takes a search, so only some edges are looked at, in proportion to their flow.
double net_flow(const RateLayout& layout, const LaneVector& table, const MassVector& distribution) {
  const Graph& graph = layout.graph();
  std::vector<double> mass(graph.size());
  double all_mass = 0, all_flow = 0;
  for (std::size_t row = 0; row < distribution.states.size(); ++row) {
    const StateId state = distribution.states[row];
    all_mass += mass[state] = *distribution.mass[row];
    all_flow += mass[state] * *table[layout.exit_row(state)];
  }
  if (!(all_flow > 0)) return 0;
  const auto flow = [&](StateId from, StateId to) {
    double rate = 0;
    for (const Edge& edge : graph.out(from)) rate += edge.target == to ? *table[edge.rate] : 0;
    return mass[from] * rate;
  };
  // One in each equal share of the flow. Even spacing would keep hitting the same edge of a regular chain.
  const auto place_of = [](double look) {
    const double turns = look * std::numbers::phi;
    return look + (turns - std::floor(turns));
  };
  double passed = 0, looks = 0, next = 0, one_way = 0;
  for (const StateId state : distribution.states) {
    const double looks_per_rate = mass[state] / all_flow * kEdgesLookedAt;
    if (const double after = passed + looks_per_rate * *table[layout.exit_row(state)]; after <= next) {
      passed = after;
      continue;
    }
    for (const Edge& edge : graph.out(state)) {
      if (edge.target != state) passed += looks_per_rate * *table[edge.rate];
      while (next < passed) {
        one_way += std::max(0., 1 - flow(edge.target, state) / flow(state, edge.target));
        next = place_of(++looks);
      }
    }
  }
  return one_way / kEdgesLookedAt * all_flow / all_mass;
}

}  // namespace ratebound
