// The Poisson weights of a walkthrough, with the two points at which the sum is cut off.
#pragma once

#include <string>

#include "engine/explain/walkthrough.h"

namespace ratebound {

// A plot for each phase.
[[nodiscard]] std::string poisson_svg(const Walkthrough& walk);

}  // namespace ratebound
