// Where a forward pass stands between two intervals of time. The stepping methods read and move it.
#pragma once

#include "engine/transient/cost_model.h"
#include "engine/transient/error_budget.h"
#include "engine/transient/forward_readings.h"
#include "engine/transient/working_set.h"

#include <cmath>

namespace ratebound {

struct ForwardState {
  // At time 0, with the readings of that time taken. The first four arguments must outlive it.
  ForwardState(const RateLayout& rate_layout, const LaneVector& rate_table, const ForwardPass& forward_pass,
               const TransientOptions& options, MassVector start);

  // Drops up to `droppable` of the mass, and moves the rest into the working set of all that it can reach.
  void narrow(double droppable);
  // Drops the mass outside a part of the working set, and lets go of all that leaves it from now on.
  void confine_to(const StateSet& part);
  // Ends an interval: adds its error, takes the readings that fall into it, and moves the clock.
  void finish(double until, const ErrorBound& error, const Readings::Observe& observe);
  // An interval in which no state of the working set moves.
  void stand_still(double until);

  // Implicit steps and squaring take about as long for each doubling of the time.
  void show_progress(double reached) const {
    monitor.show(is_pinned ? Activity{"doubling the time", std::log1p(step.rate * reached),
                                      std::log1p(step.rate * end)}
                           : Activity{"stepping through time", reached, end});
  }

  [[nodiscard]] std::size_t width() const { return table.width(); }
  [[nodiscard]] WorkLeft work_until(double until) const {
    return {now.states.size(), step.entries, step.rate * (until - time), step.bands ? step.bands->speed : 1,
            is_stiff_without_cycles_};
  }

  const RateLayout& layout;
  const LaneVector& table;
  const ForwardPass& pass;
  const Monitor& monitor;
  Readings readings;
  ErrorBudget errors;
  CostModel costs;
  Summary summary;

  double time = 0, end = 0;
  StateSet live;
  MassVector now;          // Over the working set.
  UniformStep step;        // Among those states.
  LaneVector scratch;      // As large as now.mass.
  bool is_pinned = false;  // A method holds something that a new working set would spoil.

 private:
  void choose_live_states();
  [[nodiscard]] double mean_exit_rate() const;  // In the first lane.

  std::vector<StateId> row_of_;
  bool is_stiff_without_cycles_ = false;  // Of the working set. Only a long pass finds out.
};

}  // namespace ratebound
