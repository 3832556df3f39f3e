#include "lp/order_statistic.h"

#include <algorithm>

// Hoare's quickselect. std::nth_element branches on each comparison, and on random samples the processor
// guesses half of those wrong. So long ranges are first narrowed by a partition without branches.

namespace ratebound {
namespace {

constexpr std::size_t kShortRange = 16;  // Two cache lines. The time hardly depends on it.

// Moves the values below the pivot to the front, and counts them.
std::size_t partition_below(std::span<double> values, double pivot) {
  double* boundary = values.data();
  for (double& slot : values) {
    const double value = slot;
    slot = *boundary;
    *boundary = value;
    boundary += static_cast<std::size_t>(value < pivot);
  }
  return boundary - values.data();
}

}  // namespace

double nth_smallest(std::span<double> values, std::size_t rank) {
  // Ties or poor pivots stall the narrowing. The library copes with both.
  for (bool has_stalled = false; values.size() > kShortRange && !has_stalled;) {
    const std::size_t size = values.size();
    const auto [low, high] = std::minmax(values[size / 4], values[size - size / 4]);
    const std::size_t below = partition_below(values, std::clamp(values[size / 2], low, high));
    values = rank < below ? values.first(below) : values.subspan(below);
    if (rank >= below) rank -= below;
    has_stalled = size - values.size() < size / kShortRange;
  }
  std::nth_element(values.data(), &values[rank], values.data() + values.size());
  return values[rank];
}

}  // namespace ratebound
