// One interval of uniformisation. It is the loop of plain.cpp, for all lanes at once, and checks now and then
// whether another method should take over.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/kernels/sweeps.h"
#include "engine/transient/decay.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// Each check comes a quarter later than the last, so that their number grows only as a logarithm.
constexpr std::size_t kCheckSpacing = 4;
// After this fraction of the steps before the Poisson window, finishing is cheaper than changing
// the method. Tuned.
constexpr double kLastCheck = 2. / 3;

class UniformisationRun {
 public:
  UniformisationRun(ForwardState& state, const Target& target, const SteppingMethods& rivals)
      : state_(state),
        target_(target),
        rivals_(rivals),
        rate_(state.step.rate),
        allowance_(state.errors.allowance()),
        traces_(state.pass.observables.size()) {
    const double longest = std::max(kShortInterval, kTraceRows / static_cast<double>(traces_.size() + 1));
    end_at(std::min(target.time, state.time + longest / rate_));
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      const double needed = std::max(state.time, state.readings.needed_from(i));
      trace_from_.push_back(needed > end_ ? kNoState
                                          : poisson_weights(rate_ * (needed - state.time), allowance_).first);
    }
  }

  // x(t) = Σ Poisson(k; q t) x P^k
  MethodRuns run() {
    if (!(end_ > state_.time))
      return ended(Stop::kStepLimit);  // A whole interval is below the clock's resolution.
    LaneVector& x = state_.now.mass;
    LaneVector sum;
    for (;; ++k_) {
      if (const std::optional<Stop> stop = check()) return ended(*stop);
      choose_means();
      if (k_ == window_.first && (target_.needs_distribution || end_ < target_.time)) {
        sum = LaneVector(x.rows(), x.width());
        add_scaled(window_.at(k_), x, sum);
      }
      if (k_ == window_.last()) {
        for (const std::size_t i : observed_) traces_[i].record(k_, state_.readings.mean(i, x));
        break;
      }
      // x = x P, and sum += Poisson(k + 1) x
      state_.step.apply(
          x, state_.scratch,
          {.weight = window_.at(k_ + 1), .sum = sum.rows() > 0 ? &sum : nullptr, .dots = means_});
      for (std::size_t j = 0; j < means_.size(); ++j) traces_[observed_[j]].record(k_, means_[j].value());
      std::swap(x, state_.scratch);
      state_.costs.spend(1, state_.step.entries);
    }
    x = std::move(sum);
    std::optional<Ticks> ticks;  // The latest, since readings share their times.
    state_.finish(end_, state_.step.error.times(static_cast<double>(k_)) + window_.error(),
                  [&](std::size_t i, double offset) {
                    if (!ticks || ticks->offset != offset) ticks.emplace(rate_, offset, allowance_);
                    return traces_[i].observe(*ticks);
                  });
    return ended(reason_);
  }

 private:
  [[nodiscard]] MethodRuns ended(Stop stop) const {
    return {Algorithm::kUniformisation, stop, k_, state_.now.states.size()};
  }

  // a_k = r · x P^k, for each observable r from the first step that it needs
  void choose_means() {
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      if (k_ != trace_from_[i]) continue;
      observed_.push_back(i);
      means_.push_back(state_.readings.mean_to_take(i));
    }
  }

  void end_at(double end) {
    end_ = end;
    window_ = poisson_weights(rate_ * (end_ - state_.time), allowance_);
  }

  // Returns a reason to stop at once. It may also bring the end of the interval forward.
  std::optional<Stop> check() {
    state_.monitor.poll();
    if (k_ % kStepsBetweenReports == kStepsBetweenReports - 1)
      state_.show_progress(std::min(end_, state_.time + static_cast<double>(k_) / rate_));
    if (k_ != next_check_ || static_cast<double>(k_) >= kLastCheck * static_cast<double>(window_.first))
      return std::nullopt;
    next_check_ += k_ / kCheckSpacing;
    for (const auto& rival : rivals_) {
      if (const std::optional<Stop> reason = rival->reason_to_take_over(state_, target_))
        return cut_short(*reason);
    }
    WorkLeft left = state_.work_until(state_.end);
    left.steps -= static_cast<double>(k_);
    if (state_.costs.must_give_up(left)) return Stop::kStepLimit;
    // The last digits still settle for a while after they first look like rounding.
    const bool was_stuck = std::exchange(looks_stuck_, state_.costs.needs_early_stop(left) && is_stuck());
    return was_stuck && looks_stuck_ ? std::optional(Stop::kStuck) : std::nullopt;
  }

  // Then only a backward pass can find the rate of the decay.
  [[nodiscard]] bool is_stuck() const {
    for (std::size_t lane = 0; lane < state_.width(); ++lane) {
      const Decay decay = decay_of(state_.scratch, state_.now.mass, lane, rate_, 0, state_.step.error);
      if (!decay.is_at_rounding(rate_, state_.step.error)) return false;
    }
    return true;
  }

  // The steps so far count only if they go on to the end of some Poisson window.
  std::nullopt_t cut_short(Stop reason) {
    reason_ = reason;
    end_at(std::min(end_, earliest_end()));
    next_check_ = 0;
    return std::nullopt;
  }

  // The earliest end whose Poisson window has not begun yet. The search starts a tenth short of what
  // Chernoff's bound gives, and goes on in quarters of a standard deviation.
  [[nodiscard]] double earliest_end() const {
    const auto steps = static_cast<double>(k_);
    double mean = steps + 0.9 * std::sqrt(-2 * std::log(allowance_ + kSmallestTail) * steps);
    while (poisson_weights(mean, allowance_).first <= k_) mean += std::sqrt(mean) / 4;
    return state_.time + mean / rate_;
  }

  ForwardState& state_;
  const Target& target_;
  const SteppingMethods& rivals_;
  double rate_, allowance_, end_ = 0;
  PoissonWeights window_;
  std::vector<Trace> traces_;
  std::vector<std::size_t> trace_from_;  // The first step whose mean an observable needs.
  std::vector<std::size_t> observed_;
  std::vector<SparseDot> means_;  // Of those.
  std::size_t k_ = 0, next_check_ = kFirstCheck;
  Stop reason_ = Stop::kDone;
  bool looks_stuck_ = false;  // At the last check.
};

class UniformisationSteps final : public SteppingMethod {
 public:
  explicit UniformisationSteps(const SteppingMethods& rivals) : rivals_(rivals) {}

  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    if (state.costs.must_give_up(state.work_until(state.end)))
      return {{Algorithm::kUniformisation, Stop::kStepLimit, 0, state.now.states.size()}};
    return UniformisationRun(state, target, rivals_).run();
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& /*state*/,
                                                        const Target& /*target*/) const override {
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
