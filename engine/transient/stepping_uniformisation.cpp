// One slice of uniformisation: the loop of plain.cpp in lanes, which looks up now and then to see whether it
// can stop sooner.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/kernels/sweeps.h"
#include "engine/transient/stepping_decay.h"

namespace ratebound {
namespace {

// A slice is cut short only between two strides.
static_assert(kFirstProbe % kStrideSteps == 0 && kFirstRestProbe % kStrideSteps == 0);

std::size_t whole_strides(std::size_t steps) {
  return std::max<std::size_t>(1, steps / kStrideSteps) * kStrideSteps;
}

class Slice {
 public:
  Slice(ForwardState& state, const Stride& stride, const SteppingMethods& rivals)
      : state_(state),
        stride_(stride),
        rivals_(rivals),
        rate_(state.step.rate),
        share_(state.errors.share()),
        traces_(state.pass.observables.size()) {
    const double longest = std::max(kShortSlice, kTraceRows / static_cast<double>(traces_.size() + 1));
    end_at(std::min(stride.target, state.time + longest / rate_));
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      const double needed = std::max(state.time, state.readings.needed_from(i));
      trace_from_.push_back(needed > end_ ? kNoState
                                          : poisson_weights(rate_ * (needed - state.time), share_).first);
    }
    plan_early_sum();
  }

  // x(t) = Σ Poisson(k; q t) x P^k
  MethodRuns run() {
    if (!(end_ > state_.time))
      return ended(Stop::kStepLimit);  // A whole slice is below the clock's resolution.
    LaneVector& x = state_.now.mass;
    LaneVector sum;
    for (;; ++k_) {
      if (const std::optional<Stop> stop = look_up()) return ended(*stop);
      observe();
      if (k_ == window_.first && (stride_.needs_distribution || end_ < stride_.target)) {
        sum = LaneVector(x.rows(), x.width());
        add_scaled(window_.at(k_), x, sum);
      }
      if (k_ == window_.last()) break;
      // x = x P, and sum += Poisson(k + 1) x
      state_.step.apply(x, state_.scratch,
                        {.weight = window_.at(k_ + 1), .sum = sum.rows() > 0 ? &sum : nullptr});
      std::swap(x, state_.scratch);
      state_.costs.spend(1, state_.step.entries);
    }
    x = std::move(sum);
    std::optional<Ticks> ticks;  // The latest, since readings share their times.
    state_.finish(end_, state_.step.error.times(static_cast<double>(k_)) + window_.error(),
                  [&](std::size_t i, double offset) {
                    if (!ticks || ticks->offset != offset) ticks.emplace(rate_, offset, share_);
                    return traces_[i].observe(*ticks);
                  });
    return ended(reason_);
  }

 private:
  [[nodiscard]] MethodRuns ended(Stop stop) const {
    return {Algorithm::kUniformisation, stop, k_, state_.now.states.size()};
  }

  // a_k = r · x P^k, for each observable r
  void record() {
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      if (k_ >= trace_from_[i]) traces_[i].record(k_, state_.readings.mean(i, state_.now.mass));
    }
  }

  // Before any Poisson window begins, an integral needs only Σ a_k. For strides of m steps that is
  //     Σ_(i<m) r · (Σ_j x P^(jm)) P^i.
  // So it is enough to add up every m-th iterate, and to take that sum through one stride in the end. Each
  // term passes through as many steps as before, and through no more additions.
  void plan_early_sum() {
    std::size_t entries = 0;
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      if (state_.readings.is_integrated(i)) entries += state_.readings.entries(i).size();
    }
    if (entries * kStepsOfAnObservable < state_.step.entries ||
        state_.now.states.size() * state_.width() > kLargestEarlySum)
      return;
    const double first_reading = std::min(end_, state_.readings.next_time());
    early_steps_ = poisson_weights(rate_ * (first_reading - state_.time), share_).first;
    if (early_steps_ >= kFirstRestProbe) early_sum_ = LaneVector(state_.now.states.size(), state_.width());
  }

  [[nodiscard]] bool is_early() const { return early_sum_.rows() > 0; }

  // At the start of a stride. It overwrites the scratch vector.
  void end_early_sum() {
    std::vector<PerLane> sums(traces_.size());
    for (std::size_t step = 0; step < kStrideSteps; ++step) {
      for (std::size_t i = 0; i < traces_.size(); ++i) {
        if (state_.readings.is_integrated(i))
          std::ranges::transform(sums[i], state_.readings.mean(i, early_sum_), sums[i].begin(),
                                 std::plus<>());
      }
      state_.step.apply(early_sum_, state_.scratch);
      std::swap(early_sum_, state_.scratch);
    }
    for (std::size_t i = 0; i < traces_.size(); ++i) traces_[i].begin_with(sums[i]);
    early_sum_ = {};
  }

  void observe() {
    if (is_early() && k_ % kStrideSteps == 0) {
      k_ + kStrideSteps > std::min(early_steps_, window_.first) ? end_early_sum()
                                                                : add_scaled(1, state_.now.mass, early_sum_);
    }
    if (!is_early()) record();
  }

  void end_at(double end) {
    end_ = end;
    window_ = poisson_weights(rate_ * (end_ - state_.time), share_);
  }

  // Returns a reason to stop at once. It may also bring the end of the slice forward.
  std::optional<Stop> look_up() {
    state_.monitor.poll();
    if (k_ % kStepsBetweenReports == kStepsBetweenReports - 1)
      state_.show_progress(std::min(end_, state_.time + static_cast<double>(k_) / rate_));
    if (k_ == next_rest_probe_ && k_ < window_.first) {
      next_rest_probe_ += whole_strides(k_ / kRestProbeSpacing);
      if (rest_in_closed_form()) return Stop::kSettled;
    }
    if (k_ != next_probe_ || static_cast<double>(k_) >= kLastProbe * static_cast<double>(window_.first))
      return std::nullopt;
    next_probe_ += whole_strides(k_ / kProbeSpacing);
    if (state_.costs.wants_spread(state_.work_until(state_.end))) state_.costs.note_spread(spread());
    for (const auto& rival : rivals_) {
      if (const std::optional<Stop> reason = rival->reason_to_take_over(state_, stride_))
        return cut_short(*reason);
    }
    WorkLeft left = state_.work_until(state_.end);
    left.steps -= static_cast<double>(k_);
    if (state_.costs.must_give_up(left)) return Stop::kStepLimit;
    if (state_.would_shrink(state_.errors.generous_share())) return cut_short(Stop::kShrunk);
    // The last digits still settle for a while after they first look like rounding.
    const bool was_stuck = std::exchange(looks_stuck_, state_.costs.needs_early_stop(left) && is_stuck());
    if (was_stuck && looks_stuck_) return Stop::kStuck;
    return std::nullopt;
  }

  // The slice still has to walk through its Poisson window.
  std::nullopt_t cut_short(Stop reason) {
    reason_ = reason;
    end_at(std::min(end_, earliest_end()));
    next_probe_ = 0;
    return std::nullopt;
  }

  // The earliest end whose Poisson window has not begun yet. The search starts a tenth short of what
  // Chernoff's bound gives, and goes on in quarters of a standard deviation.
  [[nodiscard]] double earliest_end() const {
    const auto steps = static_cast<double>(k_);
    double mean = steps + 0.9 * std::sqrt(-2 * std::log(share_ + kSmallestTail) * steps);
    while (poisson_weights(mean, share_).first <= k_) mean += std::sqrt(mean) / 4;
    return state_.time + mean / rate_;
  }

  [[nodiscard]] double spread() const {
    const double negligible = state_.errors.negligible_entry(state_.work_until(state_.end).steps,
                                                             static_cast<double>(state_.now.states.size()));
    double widest = 0;
    for (std::size_t lane = 0; lane < state_.width(); ++lane) {
      const Decay decay =
          decay_of(state_.scratch, state_.now.mass, lane, rate_, negligible, state_.step.error);
      widest = std::max(widest, (decay.high - decay.low) / rate_);
    }
    return widest;
  }

  [[nodiscard]] bool is_stuck() const {
    for (std::size_t lane = 0; lane < state_.width(); ++lane) {
      if (!decay_of(state_.scratch, state_.now.mass, lane, rate_, 0, state_.step.error)
               .is_at_rounding(rate_, state_.step.error))
        return false;
    }
    return true;
  }

  // Takes the iterate for the distribution at time k / q and goes on in closed form, if
  // erlang_shift() allows it.
  bool rest_in_closed_form() {
    const std::optional<Settled> settled = settles(state_, state_.scratch, state_.now.mass, stride_.target);
    if (!settled) return false;
    const double earliest = earliest_end();
    if (std::min(state_.readings.next_time(), settled->end) < earliest) return false;
    const auto k = static_cast<double>(k_);
    double drift = 0;
    for (const Decay& each : settled->decay) drift = std::max({drift, -each.low / rate_, each.high / rate_});
    const double shift = erlang_shift(k, drift, rate_ * (earliest - state_.time) - k);
    if (shift > state_.errors.allowed_erlang_shift()) return false;
    if (is_early()) end_early_sum();
    record();
    // The new time is rounded, by u times all the time so far. The integral takes a division and a sum.
    const ErrorBound error{shift + roundings(rate_ * state_.time + k + 2), kErlangShares * share_};
    state_.finish(state_.time + k / rate_, state_.step.error.times(k) + error,
                  [&](std::size_t i, double) { return traces_[i].before_last(rate_); });
    state_.summary.add(apply_decay(state_, *settled));
    return true;
  }

  ForwardState& state_;
  const Stride& stride_;
  const SteppingMethods& rivals_;
  double rate_, share_, end_ = 0;
  PoissonWeights window_;
  std::vector<Trace> traces_;
  std::vector<std::size_t> trace_from_;  // The first step whose mean an observable needs.
  std::size_t k_ = 0, next_probe_ = kFirstProbe, next_rest_probe_ = kFirstRestProbe;
  Stop reason_ = Stop::kDone;
  bool looks_stuck_ = false;  // At the last probe.
  LaneVector early_sum_;      // Of the first iterate of each stride so far.
  std::size_t early_steps_ = 0;
};

class UniformisationSteps final : public SteppingMethod {
 public:
  explicit UniformisationSteps(const SteppingMethods& rivals) : rivals_(rivals) {}

  std::optional<MethodRuns> advance(ForwardState& state, const Stride& stride) override {
    if (state.costs.must_give_up(state.work_until(state.end)))
      return {{Algorithm::kUniformisation, Stop::kStepLimit, 0, state.now.states.size()}};
    return Slice(state, stride, rivals_).run();
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& /*state*/,
                                                        const Stride& /*stride*/) const override {
    return std::nullopt;
  }

 private:
  const SteppingMethods& rivals_;
};

}  // namespace

std::unique_ptr<SteppingMethod> make_uniformisation_steps(const SteppingMethods& rivals) {
  return std::make_unique<UniformisationSteps>(rivals);
}

}  // namespace ratebound
