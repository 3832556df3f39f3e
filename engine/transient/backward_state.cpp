#include "engine/transient/backward_state.h"

#include <algorithm>

#include "engine/kernels/banded_sweeps.h"
#include "engine/kernels/sweeps.h"
#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// No state earns more than this for each unit of probability that leaks from it.
double most_earned_by(const LaneVector& r, const Subchain& part, const LaneVector& table) {
  const LaneVector leaks = row_sums(part.leaks, table);
  double most = 0;
  for (std::size_t i = 0; i < part.size(); ++i) most = *r[i] > 0 ? std::max(most, *r[i] / *leaks[i]) : most;
  return most;
}

}  // namespace

BackwardStep::BackwardStep(const RateLayout& layout, const LaneVector& rate_table, const Subchain& part)
    : pattern(with_diagonal(part.rates, part.exit_rows)),
      rate(uniformisation_rate(layout, rate_table, part.states)),
      table(step_table(layout, rate_table, rate > 0 ? rate : 1, pattern)),
      bands(band_rows(pattern, table)),
      error(step_error(sum_error(pattern.longest_row()), pattern.entries.size())) {}

void BackwardStep::apply(const LaneVector& x, LaneVector& y) const {
  if (bands) {
    multiply(*bands, x, y);
  } else {
    multiply(pattern, table, x, y);
  }
}

BackwardState::BackwardState(const RateLayout& rate_layout, const LaneVector& rate_table,
                             const Subchain& subchain, LaneVector r, double time, bool is_cumulative,
                             const TransientOptions& options)
    : layout(rate_layout),
      table(rate_table),
      part(subchain),
      monitor(options.monitor),
      step(layout, table, part),
      cumulative(is_cumulative),
      errors(options.goal, ErrorBudget::kBackwardAllowances),
      costs(options.max_steps),
      horizon(time),
      left(time),
      exactly_left{time},
      v(std::move(r)),
      integral(part.size(), 1),
      scratch(part.size(), 1),
      most_earned(most_earned_by(v, part, table)) {}

void BackwardState::finish(double duration, const ErrorBound& its_error) {
  error += its_error;
  exactly_left = duration < left ? exactly_left + DoubleDouble{-duration} : DoubleDouble{};
  left = exactly_left.head;
}

double BackwardState::mass_effect() const { return std::max(v.lane_maxima()[0] * reach(), kSmallestTail); }

// Underflow does not shrink with v, so it is counted apart.
ErrorBound BackwardState::weighed(ErrorBound own, double products) const {
  own.absolute = own.absolute * mass_effect() + products * step.error.absolute * std::max(reach(), 1.);
  return own;
}

}  // namespace ratebound
