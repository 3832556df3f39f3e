#include "engine/longrun/limit_distribution.h"

#include <algorithm>
#include <iterator>

#include "engine/longrun/aggregation.h"
#include "engine/longrun/bicgstab.h"
#include "engine/longrun/elimination.h"
#include "engine/longrun/stationary_iteration.h"

namespace ratebound {
namespace {

// The time in each state between two visits to the reference, scaled so that the reference's own is 1.
Solved<BoundedVector> stationary_by_renewal(const Block& block, StateId reference, const LaneVector& table,
                                            const LinearOptions& options) {
  Subchain balance{.states = block.part().states, .exit_rows = block.part().exit_rows};
  LaneVector x(balance.size(), 1);
  for (std::size_t i = 0; i < balance.size(); ++i) {
    if (balance.states[i] == reference) {
      *x[i] = *table[balance.exit_rows[i]];
    } else {
      std::ranges::copy(block.incoming().row(i), std::back_inserter(balance.rates.entries));
    }
    balance.rates.end_row();
  }
  // The floors add up to 1 and x to more. So any sum is off by at most 2κ of the total, and a quotient by 4κ.
  const double floor = 1 / static_cast<double>(balance.size());
  Solved<BoundedVector> solved;
  const std::optional<double> error = solved.part(
      balance_by_bicgstab(balance, table, x, floor, options.with(options.goal / 4, options.is_brief)));
  solved.summary.add({Algorithm::kRenewal, error ? Stop::kDone : Stop::kStalled, 1, balance.size()});
  if (!error) return solved;
  const double total = x.lane_sums()[0];
  for (double& each : x) each /= total;
  solved.value = {std::move(x), {sum_error(balance.size()) + roundings(2), 4 * *error}};
  return solved;
}

// Of a bottom component, by position in `states`, which it may reorder.
Solved<BoundedVector> stationary_vector(const RateLayout& layout, const LaneVector& table,
                                        std::vector<StateId>& states, std::vector<StateId>& position,
                                        const LinearOptions& options) {
  if (states.size() == 1) return {BoundedVector{LaneVector(1, 1, 1)}};
  states = in_streaming_order(layout, std::move(states));
  const Block block(make_subchain(layout, states, position), Ordering::kMinimumDegree);
  Solved<BoundedVector> solved;
  const EliminationPlan* plan = block.cheap_plan();
  // In the order of LongRunSolver::averages.
  if (plan == nullptr || plan->relative_error > options.goal.relative) {
    if (solved.take(stationary_by_aggregation(block, table, options))) {
      const double total = solved.value->values.lane_sums()[0];
      for (double& each : solved.value->values) each /= total;
      solved.value->error.relative += sum_error(states.size()) + roundings(1);
      return solved;
    }
    StateId likely = 0;
    if (solved.take(stationary_by_iteration(block, table, options, likely)) ||
        solved.take(stationary_by_renewal(block, likely, table, options.with(options.goal, true)))) {
      return solved;
    }
    if (plan == nullptr) plan = block.costly_plan();
    if (plan == nullptr) {
      solved.take(stationary_by_renewal(block, likely, table, options));
      return solved;
    }
  }
  solved.value = {stationary_by_elimination(block.part(), *plan, table),
                  {plan->relative_error, kUnderflow * static_cast<double>(states.size())}};
  solved.summary.add({Algorithm::kElimination, Stop::kDone, states.size(), states.size()});
  return solved;
}

// Each bottom component's first state stands for it. They lead to a last, new state, which starts anew.
Graph restarting_graph(const Graph& graph, const Components& bottoms, std::span<const Edge> starts,
                       std::uint32_t unit_row) {
  std::vector<StateId> first(graph.size(), kNoState);
  for (std::size_t c = 0; c < bottoms.size(); ++c) {
    for (const StateId state : bottoms[c]) first[state] = bottoms[c][0];
  }
  const auto restart = static_cast<StateId>(graph.size());
  const Edge to_restart{restart, unit_row};
  Graph result;
  const auto add_state = [&](std::span<const Edge> edges) {
    for (const auto [target, rate] : edges)
      result.edges.push_back({target == restart || first[target] == kNoState ? target : first[target], rate});
    result.first_edge.push_back(static_cast<std::uint32_t>(result.edges.size()));
  };
  for (StateId state = 0; state < restart; ++state)
    add_state(first[state] == kNoState ? graph.out(state) : std::span(&to_restart, 1));
  add_state(starts);
  return result;
}

// By bottom component.
Solved<BoundedVector> ending_probabilities(const RateLayout& layout, const LaneVector& table,
                                           const Components& bottoms, std::span<const Edge> initial,
                                           std::uint32_t unit_row, const LinearOptions& options) {
  if (bottoms.size() == 1) return {BoundedVector{LaneVector(1, 1, 1)}};
  std::vector<Edge> starts(initial.begin(), initial.end());
  std::erase_if(starts, [&](const Edge& start) { return *table[start.rate] == 0; });
  const Graph graph = restarting_graph(layout.graph(), bottoms, starts, unit_row);
  const RateLayout restarting(graph, layout.first_exit_row());
  const std::vector<double> values(table.begin(), table[layout.first_exit_row()]);
  std::vector<StateId> states = bottom_components(graph).states, position(graph.size(), kNoState);
  Solved<BoundedVector> solved =
      stationary_vector(restarting, restarting.table({&values, 1}), states, position, options);
  if (!solved.value) return solved;

  std::vector<double> shares(graph.size());
  for (std::size_t i = 0; i < states.size(); ++i) shares[states[i]] = *solved.value->values[i];
  LaneVector endings(bottoms.size(), 1);
  for (std::size_t c = 0; c < bottoms.size(); ++c) *endings[c] = shares[bottoms[c][0]];
  const double total = endings.lane_sums()[0];
  for (double& each : endings) each /= total;
  // A part and the total are each off by the error, and their quotient is at most 1.
  const ErrorBound& error = solved.value->error;
  solved.value = {
      std::move(endings),
      {2 * error.relative + sum_error(bottoms.size()) + roundings(1), 2 * error.absolute / total}};
  return solved;
}

}  // namespace

Solved<BoundedVector> limit_distribution(const RateLayout& layout, const LaneVector& table,
                                         std::span<const Edge> initial, std::uint32_t unit_row,
                                         const LinearOptions& options) {
  const Components bottoms = bottom_components(layout.graph());
  Solved<BoundedVector> solved;
  const std::optional<BoundedVector> endings =
      solved.part(ending_probabilities(layout, table, bottoms, initial, unit_row, options));
  if (!endings) return solved;
  LaneVector limit(layout.graph().size(), 1);
  ErrorBound worst;
  std::vector<StateId> position(limit.rows(), kNoState);
  for (std::size_t c = 0; c < bottoms.size(); ++c) {
    std::vector<StateId> states(bottoms[c].begin(), bottoms[c].end());
    const std::optional<BoundedVector> within =
        solved.part(stationary_vector(layout, table, states, position, options));
    if (!within) return solved;
    for (std::size_t i = 0; i < states.size(); ++i)
      *limit[states[i]] = *endings->values[c] * *within->values[i];
    worst = {std::max(worst.relative, within->error.relative),
             std::max(worst.absolute, within->error.absolute)};
  }
  const ErrorBound products{roundings(1), kUnderflow * static_cast<double>(limit.rows())};
  solved.value = {std::move(limit), endings->error + worst + products};
  return solved;
}

}  // namespace ratebound
