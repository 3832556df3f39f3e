// A stationary vector by successive over-relaxation, which is fastest where the chain mixes quickly.
#pragma once

#include <memory>

#include "engine/longrun/return_times.h"

namespace ratebound {

[[nodiscard]] std::unique_ptr<StationarySearch> search_by_over_relaxation(const Block& block,
                                                                          const LaneVector& table,
                                                                          const LinearOptions& options);

}  // namespace ratebound
