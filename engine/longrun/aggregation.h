// The stationary vector of a block whose classes are weakly coupled. Sweeps settle each class within itself,
// but would take for ever to move mass between them. So the small chain among the classes is solved now and
// then, and scales each to its share. Takahashi, "A lumping method for numerical calculations of stationary
// distributions of Markov chains", 1975.
#pragma once

#include "engine/longrun/block.h"

namespace ratebound {

// By position in the block and not normalised, with the relative error of flow_certificate.h within the goal.
// There is none, at next to no cost, unless there are such classes; and none if the iteration stalls.
[[nodiscard]] Solved<BoundedVector> stationary_by_aggregation(const Block& block, const LaneVector& table,
                                                              const LinearOptions& options);

}  // namespace ratebound
