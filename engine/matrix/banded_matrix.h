// A square sparse matrix for one sample, with neighbouring rows in the lanes that a batch gives to samples.
//
// When states are in the order of their variables' values, a command takes neighbouring states to
// neighbouring states. Its entries in a block of kLanes rows then lie on one diagonal, and multiply a
// contiguous piece of the vector: one SIMD load, and no gather.
#pragma once

#include <optional>

#include "engine/matrix/lanes.h"
#include "engine/matrix/sparse_pattern.h"

namespace ratebound {

struct BandedMatrix {
  // A row for each block, and an entry for each of its diagonals. The column is that of the block's first row
  // plus kLanes, since a diagonal may begin in the vector's margin. The value is a row of `pieces`.
  SparsePattern blocks;
  LaneVector pieces;
  double speed = 1;  // Of a product, over one that goes entry by entry.
};

// The matrix of table[value], for a table of width 1. There is none if it is small, or its diagonals would be
// mostly empty, or a row is too long to be summed from left to right.
[[nodiscard]] std::optional<BandedMatrix> band_rows(const SparsePattern& pattern, const LaneVector& table);

}  // namespace ratebound
