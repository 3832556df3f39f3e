#include "bounds/mean_bounds.h"

#include <algorithm>
#include <cmath>

#include "bounds/special_functions.h"

namespace ratebound {

void RunningMoments::add(const RunningMoments& other) {
  if (other.count == 0) return;
  const double gap = other.mean - mean, share = other.count / (count + other.count);
  squares += other.squares + gap * gap * count * share;
  mean += gap * share;
  count += other.count;
}

double bernstein_radius(const RunningMoments& draws, double width, double miss) {
  if (draws.count < 2) return width;
  const double logarithm = std::log(4 / miss), variance = draws.squares / (draws.count - 1);
  return std::min(width, std::sqrt(2 * variance * logarithm / draws.count) +
                             7 * width * logarithm / (3 * (draws.count - 1)));
}

double normal_radius(const RunningMoments& draws, double miss) {
  if (draws.count < 2) return HUGE_VAL;
  const double freedom = draws.count - 1;
  return special::student_quantile(freedom, miss / 2) * std::sqrt(draws.squares / freedom / draws.count);
}

}  // namespace ratebound
