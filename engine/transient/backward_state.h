// Where a backward pass stands between two intervals of time. The backward methods read and move it.
#pragma once

#include <optional>
#include <utility>

#include "engine/matrix/banded_matrix.h"
#include "engine/matrix/double_double.h"
#include "engine/system/summary.h"
#include "engine/transient/cost_model.h"
#include "engine/transient/error_budget.h"
#include "engine/transient/uniformisation.h"

namespace ratebound {

// The matrix P of one sample, among the states of a part.
struct BackwardStep {
  BackwardStep(const RateLayout& layout, const LaneVector& rate_table, const Subchain& part);

  void apply(const LaneVector& x, LaneVector& y) const;  // y = P x

  SparsePattern pattern;
  double rate;  // q, or 0 if nothing moves.
  LaneVector table;
  std::optional<BandedMatrix> bands;  // The same matrix, where that form is faster.
  ErrorBound error;                   // Of one product.
};

struct BackwardState {
  // With all the time left, and v = r, which has a row for each state of the part. What comes by reference
  // must outlive it.
  BackwardState(const RateLayout& rate_layout, const LaneVector& rate_table, const Subchain& subchain,
                LaneVector r, double time, bool is_cumulative, const TransientOptions& options);

  // Ends an interval: adds its error and moves the clock.
  void finish(double duration, const ErrorBound& its_error);

  void show_progress(double into_interval) const {
    monitor.show({"stepping back through time", horizon - left + into_interval, horizon});
  }

  // What an error of 1 in every entry of v can do to the result.
  [[nodiscard]] double reach() const { return cumulative ? left : 1; }
  // What a unit of lost probability can do to it.
  [[nodiscard]] double mass_effect() const;
  // What the next interval adds to the error, if it takes these products and `own.absolute` is a probability.
  [[nodiscard]] ErrorBound weighed(ErrorBound own, double products) const;

  [[nodiscard]] WorkLeft work_left() const {
    return {part.size(), step.pattern.entries.size(), step.rate * left, step.bands ? step.bands->speed : 1};
  }

  [[nodiscard]] BoundedVector take_result() { return {std::move(cumulative ? integral : v), error}; }

  const RateLayout& layout;
  const LaneVector& table;
  const Subchain& part;
  const Monitor& monitor;
  const BackwardStep step;
  const bool cumulative;
  ErrorBudget errors;
  CostModel costs;
  Summary summary;

  double horizon, left;
  DoubleDouble exactly_left;
  LaneVector v, integral;  // exp(Q s) r for the time s that has passed, and its integral from 0.
  LaneVector scratch;      // As large as v.
  double most_earned;      // Bounds the integral over all time. It is 1 where r is a rate into a goal.
  ErrorBound error;        // Of the result so far.
};

}  // namespace ratebound
