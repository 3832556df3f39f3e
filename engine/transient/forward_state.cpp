#include "engine/transient/forward_state.h"

#include <algorithm>
#include <utility>

#include "engine/kernels/parallel_parts.h"

namespace ratebound {

ForwardState::ForwardState(const RateLayout& rate_layout, const LaneVector& rate_table,
                           const ForwardPass& forward_pass, const TransientOptions& options, MassVector start)
    : layout(rate_layout),
      table(rate_table),
      pass(forward_pass),
      monitor(options.monitor),
      readings(pass, table.width()),
      errors(options.goal, ErrorBudget::kForwardAllowances, options.droppable),
      costs(options.max_steps),
      end(pass.end()),
      live(pass.live),
      now(std::move(start)) {
  const FlushSubnormals flush;
  choose_live_states();
  narrow(0);
  stand_still(0);
}

void ForwardState::choose_live_states() {
  if (end == 0) {  // Without time, nothing moves.
    StateSet started(live.size());
    for (const StateId state : now.states) started[state] = live[state];
    live = std::move(started);
  } else if (errors.trimmable() > 0) {
    const std::optional<PerLane> lost = trim_unlikely_states(layout, table, now, errors.trimmable(), live);
    if (!lost) return;
    std::ranges::transform(now.lost, *lost, now.lost.begin(), std::plus<>());
    summary.add({Algorithm::kTrimming, Stop::kDone, 1, live.size()});
  }
}

void ForwardState::narrow(double droppable) {
  const PerLane totals = now.mass.lane_sums();
  for (std::size_t lane = 0; lane < width(); ++lane) {
    if (totals[lane] > droppable) continue;
    now.lost[lane] += totals[lane];
    for (std::size_t row = 0; row < now.mass.rows(); ++row) now.mass[row][lane] = 0;
  }
  std::vector<StateId> kept = reachable_within(layout.graph(), live, heavy_states(now, live, droppable));
  if (!row_of_.empty() && kept.size() == now.states.size()) return;
  row_of_.resize(live.size(), kNoState);
  for (const StateId state : now.states) row_of_[state] = kNoState;
  WorkingSet working = make_working_set(layout, table, std::move(kept), row_of_);
  LaneVector mass(working.states.size(), width());
  for (std::size_t old = 0; old < now.states.size(); ++old) {
    const StateId state = now.states[old];
    if (row_of_[state] != kNoState) {
      mass.set_row(row_of_[state], now.mass[old]);
    } else if (live[state] != 0) {
      for (std::size_t lane = 0; lane < width(); ++lane) now.lost[lane] += now.mass[old][lane];
    }
  }
  now.mass = std::move(mass);
  now.states = std::move(working.states);
  step = std::move(working.step);
  costs.restart_waiting();
  is_stiff_without_cycles_ =
      step.rate * (end - time) >= kLongPass && kStiffness * mean_exit_rate() < step.rate &&
      (is_stiff_without_cycles_ || in_order_of_flow(layout.graph(), now.states).size() == now.states.size());
  scratch = LaneVector(now.states.size(), width());
  readings.renumber(row_of_);
}

double ForwardState::mean_exit_rate() const {
  double flow = 0;
  for (std::size_t row = 0; row < now.states.size(); ++row)
    flow += *now.mass[row] * *table[layout.exit_row(now.states[row])];
  return flow / now.mass.lane_sums()[0];
}

void ForwardState::confine_to(const StateSet& part) {
  for (std::size_t row = 0; row < now.states.size(); ++row) {
    for (std::size_t lane = 0; part[now.states[row]] == 0 && lane < width(); ++lane)
      now.lost[lane] += std::exchange(now.mass[row][lane], 0);
  }
  live = part;
  narrow(0);
}

void ForwardState::finish(double until, const ErrorBound& error, const Readings::Observe& observe) {
  now.add_error(error);
  readings.take(time, until, observe, now);
  time = until;
}

void ForwardState::stand_still(double until) {
  // An integral takes the offset, a product and the sum with the integral so far.
  finish(until, {roundings(until > time ? 3 : 0)}, [&](std::size_t observable, double offset) {
    Observation seen{readings.mean(observable, now.mass)};
    std::ranges::transform(seen.mean, seen.integral.begin(), [&](double mean) { return mean * offset; });
    return seen;
  });
}

}  // namespace ratebound
