#pragma once

#include <span>
#include <string>

#include "engine/explain/walkthrough.h"

namespace ratebound {

// The steps of `explain`. Of a large chain or window it shows the first states and the middle.
[[nodiscard]] std::string walkthrough_text(const Chain& chain, std::span<const double> values,
                                           const Measure& measure, const Walkthrough& walk);

}  // namespace ratebound
