// A part of a chain as the matrix that the plain solver takes.
#pragma once

#include "engine/matrix/subchain.h"
#include "engine/transient/plain.h"

namespace ratebound {

// States are numbered by their position in `part`. The table has width 1.
[[nodiscard]] GeneratorMatrix generator_of(const Subchain& part, const LaneVector& table);

}  // namespace ratebound
