#include "engine/transient/working_set.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "engine/transient/error_budget.h"

namespace ratebound {
namespace {

// Trimming takes a pass over the graph, so a third of the states must go, of at least 200. Tuned.
constexpr double kWorthwhileTrim = 1. / 3;
constexpr std::size_t kFewestToTrim = 200;

}  // namespace

std::vector<StateId> heavy_states(const MassVector& distribution, const StateSet& live, double droppable) {
  // Binning by the binary exponent is as good as sorting here, and takes linear time.
  std::array<double, 2048> binned{};
  std::vector<std::uint16_t> bins(distribution.states.size());
  // Walking through the empty bins below the lightest row would dominate a small chain's time.
  std::size_t lightest_kept = binned.size();
  for (std::size_t row = 0; row < bins.size(); ++row) {
    const double mass = distribution.mass.row_max(row);
    bins[row] = std::bit_cast<std::uint64_t>(mass) >> 52U & 0x7FFU;
    binned[bins[row]] += mass;
    if (mass != 0) lightest_kept = std::min<std::size_t>(lightest_kept, bins[row]);
  }
  for (; lightest_kept < binned.size() && binned[lightest_kept] <= droppable; ++lightest_kept) {
    droppable -= binned[lightest_kept];
  }
  std::vector<StateId> heavy;
  for (std::size_t row = 0; row < bins.size(); ++row) {
    if (bins[row] >= lightest_kept && live[distribution.states[row]] != 0)
      heavy.push_back(distribution.states[row]);
  }
  return heavy;
}

std::vector<StateId> reachable_within(const Graph& graph, const StateSet& live, std::vector<StateId> seeds) {
  StateSet unseen = live;
  for (const StateId seed : seeds) unseen[seed] = 0;
  for (std::size_t next = 0; next < seeds.size(); ++next) {
    for (const Edge& edge : graph.out(seeds[next])) {
      if (unseen[edge.target] == 0) continue;
      unseen[edge.target] = 0;
      seeds.push_back(edge.target);
    }
  }
  return members(difference(live, unseen));
}

std::optional<PerLane> trim_unlikely_states(const RateLayout& layout, const LaneVector& table,
                                            const MassVector& start, double droppable, StateSet& live) {
  const Graph& graph = layout.graph();
  const std::vector<StateId> reachable = reachable_within(graph, live, heavy_states(start, live, 0));
  std::vector<std::uint32_t> waiting_for(graph.size());
  for (const StateId state : reachable) {
    for (const Edge& edge : graph.out(state)) waiting_for[edge.target] += edge.target != state ? 1 : 0;
  }
  // In topological order, for as far as there is one.
  std::vector<StateId> order;
  std::ranges::copy_if(reachable, std::back_inserter(order),
                       [&](StateId state) { return waiting_for[state] == 0; });
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const Edge& edge : graph.out(order[next])) {
      if (edge.target != order[next] && live[edge.target] != 0 && --waiting_for[edge.target] == 0)
        order.push_back(edge.target);
    }
  }
  const double worthwhile = kWorthwhileTrim * static_cast<double>(reachable.size());
  if (static_cast<double>(order.size()) < worthwhile || order.size() < kFewestToTrim) return {};

  MassVector visits{order, LaneVector(order.size(), table.width())};
  std::vector<StateId> row_of(graph.size(), kNoState);
  for (StateId row = 0; row < order.size(); ++row) row_of[order[row]] = row;
  for (std::size_t i = 0; i < start.states.size(); ++i) {
    if (row_of[start.states[i]] != kNoState) visits.mass.set_row(row_of[start.states[i]], start.mass[i]);
  }
  for (StateId row = 0; row < order.size(); ++row) {
    const double* exit = table[layout.exit_row(order[row])];
    for (const Edge& edge : graph.out(order[row])) {
      if (edge.target == order[row] || row_of[edge.target] == kNoState) continue;
      for (std::size_t lane = 0; lane < table.width(); ++lane) {
        visits.mass[row_of[edge.target]][lane] +=
            visits.mass[row][lane] * (table[edge.rate][lane] / exit[lane]);
      }
    }
  }
  const std::vector<StateId> likely = heavy_states(visits, live, droppable);
  if (static_cast<double>(order.size() - likely.size()) < worthwhile) return {};
  for (const StateId state : order) live[state] = 0;
  for (const StateId state : likely) {
    live[state] = 1;
    std::fill_n(visits.mass[row_of[state]], table.width(), 0.);
  }
  return visits.mass.lane_sums();
}

WorkingSet make_working_set(const RateLayout& layout, const LaneVector& table, std::vector<StateId> states,
                            std::vector<StateId>& row_of) {
  if (table.width() == 1) states = in_key_order(layout, std::move(states));
  Subchain part = make_subchain(layout, std::move(states), row_of);
  SparsePattern incoming = transposed(std::exchange(part.rates, {}));
  WorkingSet working;
  UniformStep& step = working.step;
  step.rate = uniformisation_rate(layout, table, part.states);
  step.entries = incoming.entries.size() + part.size();
  step.error = step_error(sum_error(incoming.longest_row() + 1), step.entries);
  if (step.rate > 0) step.table = step_table(layout, table, step.rate, incoming, part.exit_rows);
  if (step.rate > 0 && table.width() == 1)
    step.bands = band_rows(with_diagonal(incoming, part.exit_rows), step.table);
  if (step.bands) {
    working.states = std::move(part.states);
  } else {
    step.groups = group_rows(std::move(incoming), part.exit_rows);
    for (const std::uint32_t original : step.groups.original_row)
      working.states.push_back(part.states[original]);
  }
  for (StateId row = 0; row < working.states.size(); ++row) row_of[working.states[row]] = row;
  return working;
}

}  // namespace ratebound
