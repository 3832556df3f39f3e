// The hot loop of transient analysis for a single sample.
#pragma once

#include "engine/kernels/row_update.h"
#include "engine/matrix/banded_matrix.h"

namespace ratebound {

// y = A x for a finite x of width 1, on several threads if the matrix is large. The result does not depend on
// their number. Each row is within sum_error() of its length, as the zeros among its terms round nothing.
PerLane multiply(const BandedMatrix& matrix, const LaneVector& x, LaneVector& y,
                 const RowUpdate& update = {});

}  // namespace ratebound
