// The series of momentum.h in a forward pass.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/kernels/sweeps.h"
#include "engine/system/infinity.h"
#include "engine/transient/momentum.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// A series seldom recovers from more negative mass than this.
constexpr double kMostNegativeMass = 100;

// The walk then drifts at q / speed_up. A short fraction keeps 1 + m exact.
double momentum_for(double speed_up) { return std::round((speed_up - 1) / (speed_up + 1) * 0x1p20) / 0x1p20; }

// The series for one interval. Until finish() it changes only the state's scratch vector and costs.
class MomentumSeries {
 public:
  MomentumSeries(ForwardState& state, const Target& target, double momentum)
      : state_(state),
        begin_(state.time),
        end_(target.time),
        ticks_(state.work_until(end_).steps),
        momentum_(momentum),
        allowance_(state.errors.allowance()),
        most_negative_(
            std::min(kMostNegativeMass, state.errors.generous_allowance() / loss_per_negative_mass())),
        means_(state.pass.observables.size()) {
    const WalkWeights& walk = walk_until(ticks_);
    while (walk.sojourn(last_) * usual_term_norm(most_negative_) > allowance_) ++last_;
    if (target.needs_distribution) sum_ = LaneVector(state.now.states.size(), state.width());
  }

  // False as soon as a term has too much negative mass.
  bool run() {
    LaneVector term = state_.now.mass;
    LaneVector& other = state_.scratch;
    std::ranges::fill(other, 0.);
    for (double& each : term) each *= 2;
    if (sum_.rows() > 0) add_scaled(walk_.chances[0], term, sum_);
    std::vector<std::size_t> observed;
    std::vector<SparseDot> dots;
    for (std::size_t i = 0; i < means_.size(); ++i) {
      if (state_.readings.needed_from(i) > end_) continue;
      observed.push_back(i);
      dots.push_back(state_.readings.mean_to_take(i));
    }
    // F(K + 1) is needed only for its length.
    for (; steps_ <= last_; std::swap(term, other)) {
      const std::size_t k = ++steps_;
      const double weight = sum_.rows() > 0 && k <= last_ && k < walk_.chances.size() ? walk_.chances[k] : 0;
      const PerLane negative = state_.step.apply(k == 1 ? state_.now.mass : term, other,
                                                 {weight, weight > 0 ? &sum_ : nullptr, momentum_, dots});
      for (std::size_t j = 0; j < dots.size(); ++j) {
        PerLane& mean = means_[observed[j]].emplace_back(dots[j].value());
        for (double& each : mean) each *= k == 1 ? 2 : 1;  // F(0) is twice the vector of the first product.
      }
      negative_ = std::max(negative_, std::ranges::max(negative));
      state_.costs.spend(1, state_.step.entries);
      if (negative_ > most_negative_) return false;
      state_.monitor.poll();
      if (k % kStepsBetweenReports == 0)
        state_.show_progress(
            std::lerp(begin_, end_, static_cast<double>(k) / static_cast<double>(last_ + 1)));
    }
    last_length_ =
        std::max(std::ranges::max(term.lane_sums()), std::ranges::max(other.lane_sums())) + 2 * negative_;
    return true;
  }

  void finish() {
    const PoissonWeights window = poisson_weights(ticks_, allowance_);
    const WalkWeights& walk = walk_until(ticks_);
    ErrorBound error = step_error().times(static_cast<double>(window.last())) + weighing_error(walk, 0);
    error.absolute += window.tail_bound + negative_ * loss_per_negative_mass() +
                      (walk.sojourn(last_) * (1 + walk.error.relative) + walk.error.absolute) * last_length_;
    // An integral that goes on past this interval takes its error along.
    double carried = 0;
    for (std::size_t i = 0; i < means_.size(); ++i) {
      if (state_.readings.is_integrated(i))
        carried = std::max(carried, observe(i, end_ - begin_).error.absolute);
    }
    error.absolute += carried;
    for (double& each : sum_) each = std::max(each, 0.);  // Nothing true is negative, so 0 is nearer to it.
    state_.now.mass = std::move(sum_);
    state_.finish(end_, error, [&](std::size_t i, double offset) { return observe(i, offset); });
  }

  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  [[nodiscard]] ErrorBound step_error() const { return momentum_step_error(state_.step.error); }
  [[nodiscard]] double loss_per_negative_mass() const {
    return ticks_ * kNegativeParts * step_error().relative;
  }

  const WalkWeights& walk_until(double ticks) {
    // The terms may be far longer than 1 for all that largest_term_norm() knows.
    if (ticks != walk_ticks_)
      walk_ = walk_weights(walk_ticks_ = ticks, momentum_,
                           allowed_for_walk_weights(allowance_, ticks_, most_negative_));
    return walk_;
  }

  // Of a sum of the terms with these weights, whose entries have this relative error besides. A relative
  // error of |F| is one of F, and an absolute one of twice the negative mass.
  [[nodiscard]] ErrorBound weighing_error(const WalkWeights& walk, double of_entries) const {
    const double relative = walk.error.relative + roundings(last_ + 3);
    return {relative, 2 * (relative + of_entries) * negative_ +
                          walk.error.absolute * largest_term_norm(static_cast<double>(last_), negative_)};
  }

  // mean = Σ c(k) a(k) and integral = Σ T(k) a(k), for the observable's means a(k) in the terms.
  [[nodiscard]] Observation observe(std::size_t observable, double offset) {
    const double rate = state_.step.rate, of_means = state_.readings.rounding_of_mean(observable);
    const WalkWeights& walk = walk_until(rate * offset);
    Observation seen{.error = weighing_error(walk, of_means)};
    PerLane below_zero{};
    for (std::size_t k = 0; k <= last_ && k < walk.chances.size(); ++k) {
      const double chance = walk.chances[k], sojourn = walk.sojourns[k] / rate;
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const double mean = means_[observable][k][lane];
        seen.mean[lane] += chance * mean;
        seen.integral[lane] += sojourn * mean;
        below_zero[lane] += sojourn * std::max(-mean, 0.);
      }
    }
    for (double& each : seen.mean) each = std::max(each, 0.);
    for (double& each : seen.integral) each = std::max(each, 0.);
    // Lost mass flows out only once, but these errors recur at each tick.
    if (state_.pass.observables[observable].is_outflow)
      seen.error.absolute +=
          2 * (seen.error.relative * std::ranges::max(below_zero) + of_means * negative_ * rate * offset);
    return seen;
  }

  ForwardState& state_;
  double begin_, end_, ticks_, momentum_, allowance_, most_negative_;
  double negative_ = 0, last_length_ = 0;  // The most of any term so far, and the length of the last two.
  std::size_t last_ = 1, steps_ = 0;       // K, and how far the terms have got.
  WalkWeights walk_;                       // The latest, since readings share their times.
  double walk_ticks_ = -1;
  LaneVector sum_;
  std::vector<std::vector<PerLane>> means_;
};

class MomentumSteps final : public SteppingMethod {
 public:
  // A series that overshoots is thrown away, and the next has less momentum.
  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    // An integral's error is counted in proportion to its time, which must be a tick or more.
    // Implicit steps that are under way only get longer.
    if (state.step.rate * state.time < 1 || state.is_pinned) return std::nullopt;
    while (const std::optional<double> speed_up = speed_up_for(state, target.time, 0)) {
      MomentumSeries series(state, target, momentum_for(*speed_up));
      const bool holds = series.run();
      const MethodRuns run{Algorithm::kMomentum, holds ? Stop::kDone : Stop::kStalled, series.steps(),
                           state.now.states.size()};
      if (holds) {
        series.finish();
        return run;
      }
      state.summary.add(run);
      boldest_ = speed_up_after_failure(*speed_up, series.steps());
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                        const Target& target) const override {
    // Uniformisation has yet to cover the time of its steps, and of its Poisson window.
    const double covered = steps_with_momentum(2 * state.costs.steps_waited(), 1);
    return speed_up_for(state, target.time, covered) ? std::optional(Stop::kHandedOver) : std::nullopt;
  }

 private:
  // For a series until `end`, if that pays once uniformisation has `covered` this many further ticks.
  [[nodiscard]] std::optional<double> speed_up_for(const ForwardState& state, double end,
                                                   double covered) const {
    WorkLeft interval = state.work_until(end), left = state.work_until(state.end);
    if (interval.steps <= covered) return std::nullopt;
    interval.steps -= covered;
    left.steps -= covered;
    const double speed_up = std::min(boldest_, boldest_speed_up(interval.steps));
    const bool pays = state.costs.prefers_momentum(interval, left, speed_up, state.readings.times_until(end),
                                                   state.pass.observables.size()) &&
                      !state.errors.is_spoilt_by(4 * left.steps, momentum_step_error(state.step.error));
    return pays ? std::optional(speed_up) : std::nullopt;
  }

  double boldest_ = kInfinity;
};

}  // namespace

std::unique_ptr<SteppingMethod> make_momentum_steps() { return std::make_unique<MomentumSteps>(); }

}  // namespace ratebound
