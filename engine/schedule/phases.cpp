#include "engine/schedule/phases.h"

#include <algorithm>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

std::vector<Phase> phases_of(Timeline& timeline, const Schedule& schedule, double from, double to) {
  std::vector<Phase> phases;
  for (double time = from, fired = -1; is_before(time, to);) {
    for (std::size_t entry = 0; is_before(fired, time) && entry < schedule.actions.size(); ++entry) {
      if (!timeline.fires(entry, time)) continue;
      Phase& instant = phases.emplace_back(Phase{schedule.actions[entry].action});
      for (const double value : timeline.shapes_at(time)) instant.is_positive.push_back(value > 0);
    }
    fired = time;
    const std::shared_ptr<const Piece> piece = timeline.piece_at(time, to);
    Phase flow;
    for (const Expr& shape : piece->shapes) flow.is_positive.push_back(!is_literal(shape, 0));
    if (phases.empty() || phases.back() != flow) phases.push_back(std::move(flow));
    const double instant = timeline.next_instant(time);
    time = is_before(piece->end, instant) ? piece->end : instant;
  }
  return phases;
}

// Has a layer of the chain's states for each phase and one before them, and then one node for all that is not
// live. The last layer leads back to the first.
Graph layered_graph(const PassSetting& setting, std::span<const Phase> phases) {
  const ScheduledChain& chain = setting.batch.chain;
  const std::size_t size = setting.live.size(), layers = phases.size() + 1;
  require_memory(40. * static_cast<double>(layers * (size + chain.flow.edges.size())),
                 "the graph of one period");
  Graph graph;
  const auto lead_to = [&](std::size_t layer, StateId state) {
    graph.edges.push_back(
        {static_cast<StateId>(setting.live[state] != 0 ? layer % layers * size + state : layers * size)});
  };
  for (std::size_t layer = 0; layer < layers; ++layer) {
    const Phase* phase = layer > 0 ? &phases[layer - 1] : nullptr;
    const bool flows = phase != nullptr && phase->action == kSilent;
    std::span<const ScheduledChain::Jump> jumps;
    if (phase != nullptr && chain.jumps.contains(phase->action)) jumps = chain.jumps.at(phase->action);
    for (StateId state = 0; state < size; ++state) {
      const bool is_live = setting.live[state] != 0;
      for (; !jumps.empty() && jumps[0].source == state; jumps = jumps.subspan(1)) {
        if (is_live && phase->is_positive[chain.shape_of(jumps[0].weight)])
          lead_to(layer + 1, jumps[0].target);
      }
      if (graph.edges.size() == graph.first_edge.back()) lead_to(layer + 1, state);
      for (const Edge& edge : flows&& is_live ? chain.flow.out(state) : std::span<const Edge>()) {
        if (phase->is_positive[chain.shape_of(edge.rate)]) lead_to(layer, edge.target);
      }
      graph.first_edge.push_back(static_cast<std::uint32_t>(graph.edges.size()));
    }
  }
  graph.first_edge.push_back(graph.first_edge.back());
  return graph;
}

}  // namespace

std::vector<Phase> phases_between(const ScheduledBatch& batch, const PerLane& from, const PerLane& to) {
  const auto of_lane = [&](std::size_t lane) {
    return phases_of(*batch.timelines[lane], batch.chain.schedule, from[lane], to[lane]);
  };
  std::vector<Phase> phases = of_lane(0);
  for (std::size_t lane = 1; lane < batch.width(); ++lane) {
    if (batch.timelines[lane] != batch.timelines[lane - 1] && of_lane(lane) != phases)
      throw LimitError("the samples' schedules cannot share lanes");
  }
  return phases;
}

StateSet support_after(const PassSetting& setting, std::span<const StateId> start,
                       std::span<const Phase> phases) {
  const std::size_t size = setting.live.size();
  std::vector<StateId> support(start.begin(), start.end());
  for (const Phase& phase : phases) {
    // Through the layer of this phase, and no further than back to the first.
    const Graph graph = layered_graph(setting, {&phase, 1});
    StateSet seen(graph.size());
    std::vector<StateId> waiting = std::exchange(support, {});
    for (StateId& state : waiting) state += static_cast<StateId>(size);
    while (!waiting.empty()) {
      const StateId node = waiting.back();
      waiting.pop_back();
      for (const Edge& edge : graph.out(node)) {
        if (std::exchange(seen[edge.target], 1) == 0)
          (edge.target < size ? support : waiting).push_back(edge.target);
      }
    }
  }
  StateSet states(size);
  for (const StateId state : support) states[state] = 1;
  return states;
}

Recurrence::Recurrence(const PassSetting& setting, std::span<const Phase> period)
    : recurrent(setting.live.size()) {
  const Graph graph = layered_graph(setting, period);
  const Components bottoms = bottom_components(graph);
  for (std::size_t c = 0; c < bottoms.size(); ++c) {
    std::ranges::copy_if(bottoms[c], std::back_inserter(classes.states),
                         [&](StateId node) { return node < recurrent.size(); });
    if (classes.states.size() > classes.first.back())
      classes.first.push_back(static_cast<std::uint32_t>(classes.states.size()));
  }
  for (const StateId state : classes.states) recurrent[state] = 1;
  may_stay = recurrent;
  may_stay.resize(graph.size());
  may_stay = Predecessors(graph).can_reach(std::move(may_stay), StateSet(graph.size(), 1));
  may_stay.resize(recurrent.size());
}

}  // namespace ratebound
