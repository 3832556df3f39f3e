// A stationary vector by multilevel.h, for a chain that mixes slowly.
//
// With the reference absorbing, the times to reach it are values, and the vector is the mass that flows out
// of it. Often nearly all of that mass stays in a small *likely part*. It is then solved for that part alone
// and is 0 elsewhere, which the certificate of return_times.h allows: what flows out of the part is a
// residual like any other.
#pragma once

#include <memory>

#include "engine/longrun/return_times.h"

namespace ratebound {

[[nodiscard]] std::unique_ptr<StationarySearch> search_by_multilevel(const Block& block,
                                                                     const LaneVector& table,
                                                                     const LinearOptions& options);

}  // namespace ratebound
