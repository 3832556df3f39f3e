#include "engine/kernels/banded_sweeps.h"

#include <cassert>
#include <numeric>

#include "engine/kernels/parallel_parts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/banded_sweeps.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include "engine/kernels/row_update-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

// The last block may reach into the margins of y and of the sum, where it stores zeros.
PerLane multiply_blocks(const BandedMatrix& matrix, Part blocks, const double* x, LaneVector& y,
                        const RowUpdate& update) {
  using P = Pack<kLanes>;
  Momentum<P> momentum(update.momentum);
  const RowWriter<P> writer(y, update, momentum);
  const Entry* entries = matrix.blocks.entries.data();
  const std::uint32_t* first = matrix.blocks.first.data();
  const double *pieces = matrix.pieces.begin(), *margin = x - kLanes;
  for (std::size_t block = blocks.begin; block < blocks.end; ++block) {
    P sum = P::all(0), other = P::all(0);  // A second sum hides the latency of the multiply-add.
    const Entry *entry = entries + first[block], *end = entries + first[block + 1];
    for (; end - entry >= 2; entry += 2) {
      sum.add_product(P::at(pieces, entry[0].value_offset), P::load(margin + entry[0].column()));
      other.add_product(P::at(pieces, entry[1].value_offset), P::load(margin + entry[1].column()));
    }
    if (entry != end) sum.add_product(P::at(pieces, entry->value_offset), P::load(margin + entry->column()));
    writer.write(block * kLanes, sum + other);
  }
  const PerLane negative = momentum.negative_mass();
  return {std::accumulate(negative.begin(), negative.end(), 0.)};
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ratebound {

HWY_EXPORT(multiply_blocks);

PerLane multiply(const BandedMatrix& matrix, const LaneVector& x, LaneVector& y, const RowUpdate& update) {
  assert(x.width() == 1 && x.rows() == y.rows() && (x.rows() + kLanes - 1) / kLanes == matrix.blocks.rows());
  return multiply_in_parts(matrix.blocks.rows(), matrix.blocks.entries.size(), x, update, [&](Part blocks) {
    return HWY_DYNAMIC_DISPATCH(multiply_blocks)(matrix, blocks, x.begin(), y, update);
  });
}

}  // namespace ratebound
#endif
