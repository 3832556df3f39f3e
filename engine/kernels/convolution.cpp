#include "engine/kernels/convolution.h"

#include "engine/kernels/parallel_parts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/convolution.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include "engine/kernels/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

// Several rows at once share a weight's load, and hide the latency of the multiply-add.
template <std::size_t kWidth, std::size_t kRows>
HWY_INLINE void convolve_rows(std::span<const double* const> vectors, const double* weights,
                              const std::uint32_t* rows, double* out) {
  using P = Pack<kWidth>;
  P sums[kRows];
  for (P& sum : sums) sum = P::all(0);
  for (std::size_t m = 0; m < vectors.size(); ++m) {
    const P weight = P::load(weights + m * kWidth);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kRows; ++i)
      sums[i].add_product(weight, P::load(vectors[m] + rows[i] * kWidth));
  }
  for (std::size_t i = 0; i < kRows; ++i) sums[i].store(out + i * kWidth);
}

template <std::size_t kWidth>
void convolve_in(std::span<const double* const> vectors, const double* weights,
                 std::span<const std::uint32_t> rows, double* out) {
  constexpr std::size_t kRows = 4;
  std::size_t i = 0;
  for (; i + kRows <= rows.size(); i += kRows)
    convolve_rows<kWidth, kRows>(vectors, weights, &rows[i], out + i * kWidth);
  for (; i < rows.size(); ++i) convolve_rows<kWidth, 1>(vectors, weights, &rows[i], out + i * kWidth);
}

void convolve_on(std::span<const double* const> vectors, const LaneVector& weights,
                 std::span<const std::uint32_t> rows, double* out) {
  (weights.width() == 1 ? convolve_in<1> : convolve_in<kLanes>)(vectors, weights.begin(), rows, out);
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace ratebound {

HWY_EXPORT(convolve_on);

void convolve(std::span<const double* const> vectors, const LaneVector& weights,
              std::span<const std::uint32_t> rows, double* out) {
  in_parallel_parts(rows.size(), rows.size() * vectors.size(), [&](Part part) {
    HWY_DYNAMIC_DISPATCH(convolve_on)
    (vectors, weights, rows.subspan(part.begin, part.end - part.begin), out + part.begin * weights.width());
  });
}

}  // namespace ratebound

#endif
