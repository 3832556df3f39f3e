// A way to move a forward pass through an interval of time. Each has a file stepping_NAME.cpp.
#pragma once

#include <memory>
#include <optional>

#include "engine/transient/forward_state.h"

namespace ratebound {

// Where the driver wants to get. An interval ends there at the latest.
struct Target {
  double time = 0;
  bool needs_distribution = false;  // At that time. Otherwise the readings are enough.
};

class SteppingMethod {
 public:
  virtual ~SteppingMethod() = default;

  // Covers an interval of its own choice, ends it by ForwardState::finish, and says what that took. Or it
  // declines, and changes nothing. With Stop::kStepLimit or Stop::kStuck it gives up the whole pass.
  [[nodiscard]] virtual std::optional<MethodRuns> advance(ForwardState& state, const Target& target) = 0;

  // Asked in the middle of an interval of uniformisation, whose last two iterates are state.scratch and
  // state.now.mass: why this method would take over if the interval ended now.
  [[nodiscard]] virtual std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                                const Target& target) const = 0;

  // Whether it holds something that a new working set would spoil.
  [[nodiscard]] virtual bool pins_working_set() const { return false; }
};

using SteppingMethods = std::vector<std::unique_ptr<SteppingMethod>>;

[[nodiscard]] std::unique_ptr<SteppingMethod> make_squaring_steps();
[[nodiscard]] std::unique_ptr<SteppingMethod> make_decay_steps();
[[nodiscard]] std::unique_ptr<SteppingMethod> make_momentum_steps();
[[nodiscard]] std::unique_ptr<SteppingMethod> make_implicit_steps();
// It never declines, and asks its rivals now and then. They must outlive it.
[[nodiscard]] std::unique_ptr<SteppingMethod> make_uniformisation_steps(const SteppingMethods& rivals);

// solve_forward() with one more method, which is asked before the others.
[[nodiscard]] Solved<LaneEstimates> solve_forward(ForwardState& state, std::unique_ptr<SteppingMethod> first);

}  // namespace ratebound
