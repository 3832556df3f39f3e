// The rest of a backward pass, once its vector is flat. A step takes averages, so all later entries lie
// between the least entry (0, if the states leak) and the largest.
#include <algorithm>

#include "engine/kernels/sweeps.h"
#include "engine/transient/backward_method.h"

namespace ratebound {
namespace {

class FlatVector final : public BackwardMethod {
 public:
  // v(t) = (least + most) / 2
  std::optional<MethodRuns> advance(BackwardState& state) override {
    const double most = state.v.lane_maxima()[0];
    const double least = state.part.leaks.entries.empty() ? *std::ranges::min_element(state.v) : 0;
    const double radius = (most - least) / 2, allowed = state.errors.goal().relative * least;
    if (radius * state.reach() > allowed * state.reach() + state.errors.share()) return std::nullopt;
    std::ranges::fill(state.v, (least + most) / 2);
    add_scaled(state.left, state.v, state.integral);
    // The midpoint, the time left, their product and the sum each round once.
    const double relative_part = std::min(radius, allowed);
    state.finish(state.left, {(least > 0 ? relative_part / least : 0) + roundings(4),
                              (radius - relative_part) * state.reach()});
    return {{Algorithm::kFlatVector, Stop::kDone, 0, state.part.size()}};
  }
};

}  // namespace

std::unique_ptr<BackwardMethod> make_flat_vector() { return std::make_unique<FlatVector>(); }

}  // namespace ratebound
