#pragma once

#include <cstddef>
#include <span>

namespace ratebound {

// The value that sorting would put at `rank`, which counts from 0. It is moved there, with no larger value
// before it and no smaller one after it. No value may be NaN.
double nth_smallest(std::span<double> values, std::size_t rank);

}  // namespace ratebound
