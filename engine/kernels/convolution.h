// A coefficient of the product of two power series, where one has vectors for coefficients.
#pragma once

#include <cstdint>
#include <span>

#include "engine/matrix/lanes.h"

namespace ratebound {

// out[i] = Σ weights[m] * vectors[m][rows[i]], for each of the vectors. All have the width of the weights,
// and `out` overlaps none. It takes a rounding for each vector.
void convolve(std::span<const double* const> vectors, const LaneVector& weights,
              std::span<const std::uint32_t> rows, double* out);

}  // namespace ratebound
