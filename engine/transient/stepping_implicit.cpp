// The steps of implicit.h in a forward pass.
#include <algorithm>
#include <cmath>

#include "engine/transient/implicit.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// The pass in the order of flow, in which an incomplete factorisation works best. It is exact without cycles.
class ImplicitPass {
 public:
  explicit ImplicitPass(const ForwardState& state) : rows_(state.now.states.size()), time_(state.time) {
    std::vector<StateId> states = in_order_of_flow(state.layout.graph(), state.now.states).states,
                         position(state.live.size());
    for (StateId row = 0; row < states.size(); ++row) position[states[row]] = row;
    LaneVector start(states.size(), state.width());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      rows_[row] = position[state.now.states[row]];
      start.set_row(rows_[row], state.now.mass[row]);
    }
    for (std::size_t i = 0; i < state.pass.observables.size(); ++i) {
      std::vector<Entry>& own = entries_.emplace_back();
      for (const Entry& entry : state.readings.entries(i))
        own.emplace_back(rows_[entry.column()], entry.value());
    }
    stepper_ = std::make_unique<ImplicitStepper>(
        Resolvent(make_subchain(state.layout, std::move(states)), state.table, Flow::kForward, state.monitor),
        std::move(start), state.step.rate, state.time);
  }

  // Unless another method has moved the state since.
  [[nodiscard]] bool is_current(const ForwardState& state) const { return time_ == state.time; }
  [[nodiscard]] double products() const { return stepper_->resolvent().products(); }

  // Returns the number of terms, or 0 if the step has failed.
  std::size_t step(ForwardState& state, double target, const PerLane& allowed) {
    const double begin = state.time, wanted = stepper_->next_duration(target - begin, allowed);
    const double end =
        wanted < target - begin ? std::max(begin + wanted, std::nextafter(begin, target)) : target;
    std::vector<std::vector<std::array<DoubleDouble, kLanes>>> means(entries_.size());
    const std::optional<ImplicitStep> done =
        stepper_->step(exact_sum(end, -begin), allowed, [&](std::size_t, const PreciseVector& term) {
          for (std::size_t i = 0; i < means.size(); ++i) {
            if (state.readings.needed_from(i) <= end)
              means[i].push_back(precise_dot(entries_[i], *state.pass.observables[i].table, term));
          }
        });
    if (!done) return 0;
    // Nothing true is negative, so 0 is nearer to it.
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      for (std::size_t lane = 0; lane < state.width(); ++lane)
        state.now.mass[row][lane] = std::max(0., stepper_->vector()[rows_[row]][lane]);
    }
    std::ranges::transform(state.now.lost, done->error, state.now.lost.begin(), std::plus<>());
    // The result becomes a double, and an integral is added to that so far.
    state.finish(time_ = end, {roundings(2)}, [&](std::size_t i, double /*rounded_offset*/) {
      const TermWeights weights = term_weights(done->terms, done->shift,
                                               exact_sum(std::min(state.readings.next_time(), end), -begin));
      Observation seen;
      for (std::size_t lane = 0; lane < state.width(); ++lane) {
        DoubleDouble mean, integral;
        for (std::size_t k = 0; k < done->terms; ++k) {
          mean = mean + weights.value[k] * means[i][k][lane];
          integral = integral + weights.integral[k] * means[i][k][lane];
        }
        seen.mean[lane] = std::max(0., mean.head);
        seen.integral[lane] = std::max(0., integral.head);
      }
      return seen;
    });
    return done->terms;
  }

 private:
  std::vector<std::uint32_t> rows_;  // Ours, by row of the working set.
  std::vector<std::vector<Entry>> entries_;
  std::unique_ptr<ImplicitStepper> stepper_;
  double time_;
};

PerLane allowed_loss(const ForwardState& state) {
  PerLane allowed = state.readings.tolerable_loss(state.errors.goal(), state.time, state.now.mass);
  for (double& each : allowed) each = state.errors.allowed_for_implicit_step(each);
  return allowed;
}

bool is_within_reach(const ForwardState& state, const PerLane& allowed) {
  const PerLane mass = state.now.mass.lane_sums();
  for (std::size_t lane = 0; lane < state.width(); ++lane) {
    if (!ImplicitStepper::can_reach(allowed[lane] / mass[lane])) return false;
  }
  return true;
}

class ImplicitSteps final : public SteppingMethod {
 public:
  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    if (pass_ && !pass_->is_current(state)) pass_.reset();
    if (!pass_ && !reason_to_take_over(state, target)) return std::nullopt;
    if (!pass_) pass_ = std::make_unique<ImplicitPass>(state);
    const PerLane allowed = allowed_loss(state);
    const double begin = state.time, products = pass_->products();
    const bool is_feasible = is_within_reach(state, allowed);
    MethodRuns run{Algorithm::kImplicit, Stop::kDone,
                   is_feasible ? pass_->step(state, target.time, allowed) : 0, state.now.states.size()};
    if (run.steps > 0) state.errors.end_implicit_step();
    run.stop = run.steps > 0 ? Stop::kDone : Stop::kStalled;
    if (!state.costs.spend_implicitly(pass_->products() - products, state.step.rate * (state.time - begin),
                                      state.work_until(state.end)) ||
        !is_feasible) {
      state.costs.leave_implicit();
      pass_.reset();
      run.stop = Stop::kHandedOver;
    }
    return run;
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                        const Target& /*target*/) const override {
    const bool pays =
        state.costs.prefers_implicit(state.work_until(state.end),
                                     Resolvent::memory_for(state.now.states.size(), state.width())) &&
        is_within_reach(state, allowed_loss(state));
    return pays ? std::optional(Stop::kHandedOver) : std::nullopt;
  }

  [[nodiscard]] bool pins_working_set() const override { return pass_ != nullptr; }

 private:
  std::unique_ptr<ImplicitPass> pass_;
};

}  // namespace

std::unique_ptr<SteppingMethod> make_implicit_steps() { return std::make_unique<ImplicitSteps>(); }

}  // namespace ratebound
