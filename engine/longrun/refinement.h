// For a block on which Gauss-Seidel is slow: corrections by multilevel.h, to a solution that is kept in two
// doubles. Its residual comes from differences between neighbours, so a leak of 1e-12 is not lost beside
// the other rates.
#pragma once

#include "engine/longrun/block.h"

namespace ratebound {

// Solves the system of absorption.h, replacing b by x, with the certificate described there. The value is a
// κ <= goal such that the error is at most κ (x + floor). Without one, b is as it was.
[[nodiscard]] Solved<double> solve_by_multilevel(const Subchain& part, const LaneVector& table, LaneVector& b,
                                                 double floor, const LinearOptions& options);

}  // namespace ratebound
