#include "engine/longrun/long_run.h"

#include "engine/longrun/aggregation.h"
#include "engine/longrun/elimination.h"
#include "engine/longrun/stationary_iteration.h"
#include "engine/matrix/graph.h"

namespace ratebound {
namespace {

// Widens `bound` so that it covers an estimate. Truncation is shared out in the goal's proportions.
void cover(ErrorBound& bound, const LaneEstimate& estimate, std::size_t lane, const Tolerance& goal) {
  const double value = estimate.value[lane], error = estimate.error[lane];
  if (error == 0) return;
  const double absolute = value > 0 ? estimate.truncation[lane] * (goal.absolute / goal.at(value)) : error;
  bound.relative = std::max(bound.relative, value > 0 ? (error - absolute) / value : 0);
  bound.absolute = std::max(bound.absolute, absolute);
}

}  // namespace

LongRunSolver::LongRunSolver(const RateLayout& layout) : layout_(layout), recurrent_(layout.graph().size()) {
  const Components components = bottom_components(layout.graph());
  std::vector<StateId> position(recurrent_.size(), kNoState);
  for (std::size_t c = 0; c < components.size(); ++c) {
    const std::span<const StateId> states = components[c];
    for (const StateId state : states) recurrent_[state] = 1;
    if (states.size() == 1) {
      absorbing_.push_back(states[0]);
    } else {
      bottoms_.emplace_back(
          make_subchain(layout, in_streaming_order(layout, {states.begin(), states.end()}), position),
          Ordering::kMinimumDegree);
    }
  }
  if (components.size() > 1) approach_.emplace(layout, complement(recurrent_));
}

// Like a block of absorption.h: a cheap elimination, else aggregation or iterations, else a costly one, else
// more iterations.
Solved<LaneEstimates> LongRunSolver::averages(const Block& block, const LaneVector& table,
                                              std::span<const StateWeights> rewards,
                                              const LinearOptions& options) const {
  Solved<LaneEstimates> solved;
  const Subchain& part = block.part();
  const EliminationPlan* plan = block.cheap_plan();
  // The worst case of a large elimination is far above what it really loses, and a certificate may show less.
  if (plan == nullptr || plan->relative_error > options.goal.relative) {
    if (const std::optional<BoundedVector> p =
            solved.part(stationary_by_aggregation(block, table, options))) {
      solved.value = averages_under(p->values, part, rewards, p->error.relative);
      return solved;
    }
    StateId likely = 0;
    if (solved.take(averages_by_iteration(block, table, rewards, options, likely)) ||
        solved.take(averages_by_renewal(block, likely, table, rewards, options.with(options.goal, true)))) {
      return solved;
    }
    if (plan == nullptr) plan = block.costly_plan();
    if (plan == nullptr) {
      solved.take(averages_by_renewal(block, likely, table, rewards, options));
      return solved;
    }
  }
  options.monitor.show({"eliminating states"});
  solved.value =
      averages_under(stationary_by_elimination(part, *plan, table), part, rewards, plan->relative_error);
  solved.summary.add({Algorithm::kElimination, Stop::kDone, part.size(), part.size()});
  return solved;
}

// The average is the reward between two visits to the reference over the time between them, and both are
// absorption problems, whose solver copes with stiffness and keeps small values' digits.
Solved<LaneEstimates> LongRunSolver::averages_by_renewal(const Block& block, StateId reference,
                                                         const LaneVector& table,
                                                         std::span<const StateWeights> rewards,
                                                         const LinearOptions& options) const {
  const Graph& graph = layout_.graph();
  StateSet others(graph.size()), only_reference(graph.size());
  for (const StateId state : block.part().states) (state == reference ? only_reference : others)[state] = 1;
  const AbsorptionSolver until_return(layout_, others);
  // Both amounts are multiplied by the reference's exit rate, so that the time is at least 1. Each gets a
  // third of the goal, which leaves room for their quotient.
  const double exit = table.row_max(layout_.exit_row(reference));
  const LinearOptions each =
      options.with(Tolerance{options.goal.relative, options.goal.absolute / exit} / 3, options.is_brief);
  Solved<LaneEstimates> solved;
  LaneEstimates amounts;  // The time, then the rewards.
  LaneVector b(graph.size(), table.width(), 1);
  for (std::size_t r = 0; r <= rewards.size(); ++r) {
    for (std::size_t i = 0; r > 0 && i < block.part().size(); ++i)
      b.set_row(block.part().states[i], rewards[r - 1][block.part().states[i]]);
    const std::optional<BoundedVector> onward = solved.part(until_return.solve(table, b, each));
    if (!onward) {
      solved.summary.add({Algorithm::kRenewal, Stop::kStalled, r, block.part().size()});
      return solved;
    }
    const LaneVector flow = inflow_from_outside(graph, only_reference, table, onward->values);
    // The flow's sum, the addition here, and the quotient in the end.
    const ErrorBound error{onward->error.relative + roundings(layout_.largest_degree() + 2),
                           onward->error.absolute * exit};
    LaneEstimate& amount = amounts.emplace_back();
    for (std::size_t lane = 0; lane < table.width(); ++lane)
      amount.add(lane, b[reference][lane] + flow[reference][lane], error);
  }
  const LaneEstimate& time = amounts.front();
  for (LaneEstimate& result : solved.value.emplace(amounts.begin() + 1, amounts.end())) {
    for (std::size_t lane = 0; lane < table.width(); ++lane) {
      result.value[lane] /= time.value[lane];
      const double least_time = time.value[lane] - time.error[lane];
      result.error[lane] = (result.error[lane] + result.value[lane] * time.error[lane]) / least_time;
      result.truncation[lane] /= least_time;
    }
  }
  solved.summary.add({Algorithm::kRenewal, Stop::kDone, amounts.size(), block.part().size()});
  return solved;
}

Solved<std::vector<BoundedVector>> LongRunSolver::solve(const LaneVector& table,
                                                        std::span<const StateWeights> rewards,
                                                        const LinearOptions& options) const {
  const LinearOptions share = options.with(options.goal / (approach_ ? 2 : 1), options.is_brief);
  Solved<std::vector<BoundedVector>> solved;
  std::vector<BoundedVector> results(rewards.size(),
                                     {LaneVector(approach_ ? recurrent_.size() : 1, table.width())});
  for (std::size_t r = 0; r < rewards.size(); ++r) {
    for (const StateId state : absorbing_)
      results[r].values.set_row(approach_ ? state : 0, rewards[r][state]);
  }
  for (const Block& block : bottoms_) {
    const std::optional<LaneEstimates> found = solved.part(averages(block, table, rewards, share));
    if (!found) return solved;
    for (std::size_t r = 0; r < rewards.size(); ++r) {
      const LaneEstimate& average = (*found)[r];
      for (std::size_t lane = 0; lane < table.width(); ++lane)
        cover(results[r].error, average, lane, share.goal);
      if (!approach_) results[r].values.set_row(0, average.value.data());
      for (std::size_t i = 0; approach_ && i < block.part().size(); ++i)
        results[r].values.set_row(block.part().states[i], average.value.data());
    }
  }
  for (std::size_t r = 0; approach_ && r < rewards.size(); ++r) {
    BoundedVector& result = results[r];
    const StateSet passing = complement(recurrent_);
    const std::optional<BoundedVector> mixed = solved.part(
        approach_->solve(table, inflow_from_outside(layout_.graph(), passing, table, result.values), share));
    if (!mixed) return solved;
    for (const StateId state : members(passing)) result.values.set_row(state, mixed->values[state]);
    result.error += mixed->error + ErrorBound{roundings(layout_.largest_degree())};
  }
  solved.value = std::move(results);
  return solved;
}

LaneVector inflow_from_outside(const Graph& graph, const StateSet& sources, const LaneVector& table,
                               const LaneVector& x) {
  LaneVector flow(graph.size(), table.width());
  for (const StateId state : members(sources)) {
    for (const Edge& edge : graph.out(state)) {
      for (std::size_t lane = 0; sources[edge.target] == 0 && lane < table.width(); ++lane) {
        flow[state][lane] += table[edge.rate][lane] * x[edge.target][lane];
      }
    }
  }
  return flow;
}

}  // namespace ratebound
