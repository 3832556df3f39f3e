#include "engine/partial/outlook.h"

#include <algorithm>

namespace ratebound {
namespace {

// The pace is rough, so it has to miss by this factor, twice in a row.
constexpr double kClearMiss = 4;

}  // namespace

void Outlook::record(std::size_t states, double shortfall) {
  rounds_.push_back({static_cast<double>(states), shortfall});
}

// Each round's gain is taken to be the same multiple of the one before: below 1 if the chain explodes, about
// 1 if it grows exponentially, and that of the states if it drifts.
bool Outlook::falls_short(std::size_t round) const {
  const Round &first = rounds_[round - 2], &second = rounds_[round - 1], &last = rounds_[round];
  const double growth = last.states / second.states, before = first.shortfall - second.shortfall;
  double gain = std::max(0., second.shortfall - last.shortfall), gains = 0;
  const double ratio = before > 0 ? std::min(growth, gain / before) : growth;
  for (double states = last.states; growth > 1 && states < max_states_; states *= growth)
    gains += gain *= ratio;
  return growth > 1 && kClearMiss * gains < last.shortfall;
}

bool Outlook::is_hopeless() const {
  const std::size_t count = rounds_.size();
  return count >= 4 && falls_short(count - 1) && falls_short(count - 2);
}

}  // namespace ratebound
