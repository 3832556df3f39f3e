#include "engine/transient/textbook.h"

#include <algorithm>
#include <cassert>

#include "engine/kernels/parallel_parts.h"
#include "engine/system/memory.h"
#include "engine/transient/cost_model.h"
#include "engine/transient/subchain_generator.h"

namespace ratebound {
namespace {

std::vector<double> distinct_times(const ForwardPass& pass) {
  std::vector<double> times = pass.snapshots;
  for (const Reading& reading : pass.readings) times.push_back(reading.time);
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

// The mean of each observable, and then the distribution itself if the pass has a stop to hand it to.
Eigen::RowVectorXd seen_by(const ForwardPass& pass, std::span<const StateId> row_of,
                           const Eigen::RowVectorXd& x) {
  const Eigen::Index means = std::ssize(pass.observables);
  Eigen::RowVectorXd seen(means + (pass.snapshots.empty() ? 0 : x.size()));
  for (Eigen::Index i = 0; i < means; ++i) {
    const Observable& observable = pass.observables[i];
    double sum = 0;
    for (const Entry& entry : observable.entries) {
      if (const StateId row = row_of[entry.column()]; row != kNoState)
        sum += x[row] * *(*observable.table)[entry.value()];
    }
    seen[i] = sum;
  }
  std::copy_n(x.data(), seen.size() - means, seen.data() + means);
  return seen;
}

}  // namespace

Solved<LaneEstimates> solve_textbook(const RateLayout& layout, const LaneVector& table,
                                     const MassVector& start, const ForwardPass& pass,
                                     const TransientOptions& options) {
  assert(table.width() == 1);
  const FlushSubnormals flush;
  const Subchain part = make_subchain(layout, members(pass.live));
  Solved<LaneEstimates> solved{LaneEstimates(pass.readings.size())};
  if (part.size() == 0) return solved;
  std::vector<StateId> row_of(pass.live.size(), kNoState);
  for (StateId row = 0; row < part.size(); ++row) row_of[part.states[row]] = row;
  const GeneratorMatrix generator = generator_of(part, table);
  const std::vector<double> times = distinct_times(pass);
  if (const double steps = largest_exit_rate(generator) * times.back();
      steps > std::min(static_cast<double>(options.max_steps), kMaxPoissonMean)) {
    solved = {.why_not = too_many_steps(steps, options.max_steps)};
    solved.summary.add({Algorithm::kTextbook, Stop::kStepLimit, 0, part.size()});
    return solved;
  }
  const Eigen::Index means = std::ssize(pass.observables);
  const std::size_t columns = means + (pass.snapshots.empty() ? 0 : part.size());
  require_memory(2. * sizeof(double) * static_cast<double>(times.size() * columns),
                 "the results at all horizons");

  Eigen::RowVectorXd initial = Eigen::RowVectorXd::Zero(generator.rows());
  for (std::size_t i = 0; i < start.states.size(); ++i) {
    if (row_of[start.states[i]] != kNoState) initial[row_of[start.states[i]]] = *start.mass[i];
  }
  // An earlier pass may have rounded the mass to above 1.
  const double scale = std::max(initial.sum(), 1.);
  const bool is_cumulative = std::ranges::any_of(pass.readings, &Reading::cumulative);
  const PlainResult plain =
      transient(generator, initial / scale, times, options.goal.absolute,
                {.with_time_spent = is_cumulative,
                 .monitor = options.monitor,
                 .view = [&](const Eigen::RowVectorXd& x) { return seen_by(pass, row_of, x); }});
  solved.summary.add({Algorithm::kTextbook, Stop::kDone, plain.windows.back().last(), part.size()});

  const auto position = [&](double time) { return std::ranges::lower_bound(times, time) - times.begin(); };
  const auto errors_at = [&](double time) {
    MassVector errors{.states = part.states,
                      .lost = start.lost,
                      .relative = start.relative,
                      .is_estimated = start.is_estimated};
    // Parallel edges were added up, and the mass scaled there and back.
    errors.add_error(
        plain.errors[position(time)] +
        ErrorBound{roundings((layout.largest_degree() * plain.windows[position(time)].last()) + 2)});
    return errors;
  };
  for (std::size_t i = 0; i < pass.readings.size(); ++i) {
    const Reading& reading = pass.readings[i];
    const Observable& observable = pass.observables[reading.observable];
    const RowsByTime& amounts = reading.cumulative ? plain.time_spent : plain.probabilities;
    const Eigen::Index row = position(reading.time);
    const double effect = mass_effect(observable, reading, largest_values(observable)[0]);
    // A mean is a sum over the entries. Weighing it may underflow for each tick, however small the effect.
    const bool is_exact = effect == 0 || reading.time == 0;
    const auto weighings = static_cast<double>(is_exact ? 0 : plain.windows[row].weights.size());
    (*solved.value)[i].add(0, scale * amounts(row, static_cast<Eigen::Index>(reading.observable)),
                           errors_at(reading.time).error_of_sum(0, effect, reading.time) +
                               ErrorBound{roundings(observable.entries.size()), weighings * kUnderflow});
  }
  for (std::size_t stop = 0; stop < pass.snapshots.size(); ++stop) {
    MassVector reached = errors_at(pass.snapshots[stop]);
    reached.mass = LaneVector(part.size(), 1);
    for (StateId row = 0; row < part.size(); ++row)
      *reached.mass[row] = scale * plain.probabilities(position(pass.snapshots[stop]), means + row);
    pass.on_snapshot(stop, reached);
  }
  return solved;
}

}  // namespace ratebound
