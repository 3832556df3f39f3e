// The closed form of decay.h in a forward pass.
#include <algorithm>

#include "engine/transient/decay.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// A closed form ends once a lane has shrunk to this part of an allowance, so that the next interval
// drops that lane.
constexpr double kDeadLane = 1e-3;

// An interval of time whose effect is known in closed form.
struct Settled {
  double end = 0;
  std::array<Decay, kLanes> decay;
  double error = 0;
};

// Whether x and its successor y show that the time until `target`, or until a lane has died
// out, needs no steps.
std::optional<Settled> settles(const ForwardState& state, const LaneVector& x, const LaneVector& y,
                               double target) {
  const double duration = target - state.time;
  const double allowed = state.errors.allowed_for_decay(
      duration / (state.end - state.time), state.work_until(state.end).steps * state.step.error.relative);
  const double negligible =
      state.errors.negligible_entry(state.work_until(target).steps, static_cast<double>(x.rows()));
  Settled settled{.end = target};
  for (std::size_t lane = 0; lane < state.width(); ++lane) {
    const Decay& decay = settled.decay[lane] =
        decay_of(x, y, lane, state.step.rate, negligible, state.step.error);
    const double lifetime = decay.lifetime(kDeadLane * state.errors.allowance() + kSmallestTail);
    if (!(decay.error(std::min(lifetime, duration)) <= allowed)) return std::nullopt;
    settled.end = std::min(settled.end, state.time + lifetime);
  }
  for (const Decay& decay : settled.decay)
    settled.error = std::max(settled.error, decay.error(settled.end - state.time));
  return settled.end > state.time ? std::optional(settled) : std::nullopt;
}

// x(t) = exp(r t) x
MethodRuns apply_decay(ForwardState& state, const Settled& settled) {
  const double duration = settled.end - state.time;
  LaneVector& mass = state.now.mass;
  std::vector<PerLane> means;
  for (std::size_t i = 0; i < state.pass.observables.size(); ++i)
    means.push_back(state.readings.mean(i, mass));
  state.errors.spend_on_decay(settled.error);
  // The negligible entries lose at most an allowance, and the others what the steps would have
  // lost to underflow.
  const double lost =
      state.errors.allowance() + state.step.error.absolute * state.work_until(settled.end).steps;
  state.finish(settled.end, {settled.error, lost}, [&](std::size_t observable, double offset) {
    Observation seen;
    for (std::size_t lane = 0; lane < state.width(); ++lane) {
      seen.mean[lane] = means[observable][lane] * settled.decay[lane].factor(offset);
      seen.integral[lane] = means[observable][lane] * settled.decay[lane].integral(offset);
    }
    return seen;
  });
  for (std::size_t lane = 0; lane < state.width(); ++lane) {
    const double factor = settled.decay[lane].factor(duration);
    for (std::size_t row = 0; row < mass.rows(); ++row) mass[row][lane] *= factor;
  }
  return {Algorithm::kDecay, Stop::kDone, 1, mass.rows()};
}

class DecaySteps final : public SteppingMethod {
 public:
  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    if (state.work_until(target.time).steps < kFirstCheck) return std::nullopt;
    state.step.apply(state.now.mass, state.scratch);
    const std::optional<Settled> settled = settles(state, state.now.mass, state.scratch, target.time);
    return settled ? std::optional(apply_decay(state, *settled)) : std::nullopt;
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                        const Target& target) const override {
    return settles(state, state.scratch, state.now.mass, target.time) ? std::optional(Stop::kSettled)
                                                                      : std::nullopt;
  }
};

}  // namespace

std::unique_ptr<SteppingMethod> make_decay_steps() { return std::make_unique<DecaySteps>(); }

}  // namespace ratebound
