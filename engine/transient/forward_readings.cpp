#include "engine/transient/forward_readings.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "engine/system/infinity.h"

namespace ratebound {

PerLane largest_values(const Observable& observable) {
  PerLane largest{}, sum{};
  StateId state = kNoState;
  for (const Entry& entry : observable.entries) {  // Those of one state are adjacent.
    if (entry.column() != state) sum = {};
    state = entry.column();
    for (std::size_t lane = 0; lane < observable.table->width(); ++lane) {
      sum[lane] += (*observable.table)[entry.value()][lane];
      largest[lane] = std::max(largest[lane], sum[lane]);
    }
  }
  return largest;
}

Readings::Readings(const ForwardPass& pass, std::size_t width)
    : pass_(pass),
      width_(width),
      order_(pass.readings.size()),
      entries_(pass.observables.size()),
      rounding_(entries_.size()),
      largest_(entries_.size()),
      integral_(entries_.size()),
      integrals_left_(entries_.size()),
      times_left_(entries_.size()),
      results_(order_.size()) {
  std::iota(order_.begin(), order_.end(), std::size_t{0});
  std::ranges::stable_sort(order_, {}, [&](std::size_t i) { return pass.readings[i].time; });
  for (auto i = order_.rbegin(); i != order_.rend(); ++i) {
    const Reading& reading = pass.readings[*i];
    times_left_[reading.observable].push_back(reading.time);
    if (reading.cumulative) ++integrals_left_[reading.observable];
  }
  for (std::size_t i = 0; i < entries_.size(); ++i) note_change(i);
}

void Readings::renumber(const std::vector<StateId>& row_of) {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    std::vector<Entry> local;
    for (const Entry& entry : pass_.observables[i].entries) {
      if (row_of[entry.column()] != kNoState) local.emplace_back(row_of[entry.column()], entry.value());
    }
    rounding_[i] = std::max(rounding_[i], sum_error(local.size()));
    entries_[i] = std::move(local);
  }
}

void Readings::note_change(std::size_t observable) {
  std::ranges::transform(largest_[observable], largest_values(pass_.observables[observable]),
                         largest_[observable].begin(), std::ranges::max);
}

double Readings::needed_from(std::size_t observable) const {
  if (integrals_left_[observable] > 0) return 0;
  return times_left_[observable].empty() ? kInfinity : times_left_[observable].back();
}

double Readings::next_time() const {
  return pending() == 0 ? kInfinity : pass_.readings[order_[taken_]].time;
}

std::size_t Readings::times_until(double end) const {
  std::size_t times = 0;
  double latest = -kInfinity;
  for (const std::size_t index : std::span(order_).subspan(taken_)) {
    const double time = pass_.readings[index].time;
    if (time > end) break;
    times += std::exchange(latest, time) < time ? 1 : 0;
  }
  return times;
}

std::size_t Readings::gaps_from(double time) const {
  std::set<double> gaps;
  for (const std::size_t index : std::span(order_).subspan(taken_)) {
    const double next = pass_.readings[index].time;
    if (next > time) gaps.insert(next - std::exchange(time, next));
  }
  return gaps.size();
}

PerLane Readings::tolerable_loss(const Tolerance& goal, double time, const LaneVector& x) const {
  PerLane loss;
  loss.fill(kInfinity);
  std::vector<std::optional<PerLane>> means(entries_.size());
  for (const std::size_t index : std::span(order_).subspan(taken_)) {
    const Reading& reading = pass_.readings[index];
    if (!reading.has_goal) continue;
    const std::size_t i = reading.observable;
    const PerLane& now = means[i] ? *means[i] : means[i].emplace(mean(i, x));
    for (std::size_t lane = 0; lane < width_; ++lane) {
      const double value =
          reading.cumulative ? integral_[i][lane] + now[lane] * (reading.time - time) : now[lane];
      const double effect = mass_effect(pass_.observables[i], reading, largest_[i][lane]);
      if (effect > 0) loss[lane] = std::min(loss[lane], goal.at(std::min(value, effect)) / effect);
    }
  }
  return loss;
}

void Readings::take(double begin, double end, const Observe& observe, const MassVector& state) {
  for (; next_time() <= end; ++taken_) {
    const Reading& reading = pass_.readings[order_[taken_]];
    const std::size_t i = reading.observable;
    const Observation seen = observe(i, reading.time - begin);
    LaneEstimate& result = results_[order_[taken_]];
    const ErrorBound own{seen.error.relative + rounding_[i]};
    for (std::size_t lane = 0; lane < width_; ++lane) {
      const double effect = mass_effect(pass_.observables[i], reading, largest_[i][lane]);
      result.add(lane, reading.cumulative ? integral_[i][lane] + seen.integral[lane] : seen.mean[lane],
                 state.error_of_sum(lane, effect, reading.cumulative ? reading.time : 0) + own +
                     ErrorBound{0, seen.error.absolute * effect});
    }
    times_left_[i].pop_back();
    if (reading.cumulative) --integrals_left_[i];
  }
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (integrals_left_[i] == 0) continue;
    const Observation seen = observe(i, end - begin);
    for (std::size_t lane = 0; lane < width_; ++lane) integral_[i][lane] += seen.integral[lane];
  }
}

void Trace::record(std::size_t step, const PerLane& mean) {
  PerLane sum{};
  if (means_.empty()) {
    first_ = step;
  } else {
    std::ranges::transform(sums_before_.back(), means_.back(), sum.begin(), std::plus<>());
  }
  means_.push_back(mean);
  sums_before_.push_back(sum);
}

Observation Trace::observe(const Ticks& ticks) const {
  const auto& [rate, offset, window, tails] = ticks;
  Observation seen{.error = window.error()};
  const std::size_t begin = std::max(window.first, first_),
                    end = std::min(window.last() + 1, first_ + means_.size());
  if (begin < end) seen.integral = sums_before_[begin - first_];
  for (double& integral : seen.integral) integral /= rate;
  // The window of an earlier time may stick out of the interval's by a rounding's worth; that
  // counts as lost too.
  for (std::size_t k = window.first; k < begin; ++k) seen.error.absolute += window.at(k);
  for (std::size_t k = end; k <= window.last(); ++k) seen.error.absolute += 2 * window.at(k);
  PerLane mean{}, integral = seen.integral;  // Local and unrolled, the sums stay in registers.
  for (std::size_t k = begin; k < end; ++k) {
    const double weight = window.at(k), tail = tails.above(k) / rate;
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      mean[lane] += weight * means_[k - first_][lane];
      integral[lane] += tail * means_[k - first_][lane];
    }
  }
  seen.mean = mean;
  seen.integral = integral;
  return seen;
}

}  // namespace ratebound
