// A way to move a backward pass through an interval of time. Each has a file backward_NAME.cpp.
#pragma once

#include <memory>
#include <optional>

#include "engine/transient/backward_state.h"

namespace ratebound {

class BackwardMethod {
 public:
  virtual ~BackwardMethod() = default;

  // Covers an interval by BackwardState::finish, and says what that took; or declines, and moves nothing.
  // With Stop::kStepLimit it gives up the whole pass.
  [[nodiscard]] virtual std::optional<MethodRuns> advance(BackwardState& state) = 0;
};

// These two cover all the time that is left.
[[nodiscard]] std::unique_ptr<BackwardMethod> make_backward_decay();
[[nodiscard]] std::unique_ptr<BackwardMethod> make_backward_squaring();

[[nodiscard]] std::unique_ptr<BackwardMethod> make_backward_implicit();
// It never declines.
[[nodiscard]] std::unique_ptr<BackwardMethod> make_backward_uniformisation();

}  // namespace ratebound
