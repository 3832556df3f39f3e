// Gauss-Seidel on one block, over-relaxed where that helps, with the certificate of absorption.h.
#pragma once

#include "engine/longrun/block.h"

namespace ratebound {

// Replaces b by x. The value is a κ <= goal such that the error is at most κ (x + floor). Without one, the
// iteration has stalled and b is as it was.
[[nodiscard]] Solved<double> solve_by_gauss_seidel(const Subchain& part, const LaneVector& table,
                                                   LaneVector& b, double floor, const LinearOptions& options);

}  // namespace ratebound
