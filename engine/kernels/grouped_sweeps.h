// The hot loop of transient analysis. All vectors have the table's width, and none overlap.
#pragma once

#include "engine/kernels/row_update.h"
#include "engine/matrix/grouped_matrix.h"

namespace ratebound {

// y = A x, diagonal included, on several threads if the matrix is large. The result does not depend on their
// number. Each row is within sum_error(matrix.longest_row).
PerLane multiply(const GroupedMatrix& matrix, const LaneVector& table, const LaneVector& x, LaneVector& y,
                 const RowUpdate& update = {});

}  // namespace ratebound
