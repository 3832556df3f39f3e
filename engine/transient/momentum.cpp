#include "engine/transient/momentum.h"

#include <algorithm>

#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// The walk is the difference of two Poisson counts. Four terms are added at a time, to spare
// loads and stores.
std::vector<double> difference_of(const PoissonWeights& up, const PoissonWeights& down) {
  constexpr std::size_t kAtATime = 4;
  std::vector<double> chances(up.last() - down.first + 1), padded(up.weights.size() + 2 * kAtATime);
  std::ranges::copy(up.weights, padded.begin() + kAtATime);
  for (std::size_t downs = down.first; downs <= std::min(down.last(), up.last()); downs += kAtATime) {
    // k = ups - downs, for these downs and the next three.
    const std::size_t fewest = std::max(up.first, downs + kAtATime) - kAtATime;
    const double a = down.at(downs), b = down.at(downs + 1), c = down.at(downs + 2), d = down.at(downs + 3);
    const double* ups = padded.data() + (fewest + kAtATime - up.first);
    double* sums = chances.data() + (fewest - downs);
    for (std::size_t i = 0; i <= up.last() - fewest; ++i)
      sums[i] += (a * ups[i] + b * ups[i + 1]) + (c * ups[i + 2] + d * ups[i + 3]);
  }
  return chances;
}

}  // namespace

WalkWeights walk_weights(double ticks, double momentum, double tolerance) {
  const double ups = ticks / (1 + momentum), tail = tolerance / (64 * (ups + 100) * (ups + 100));
  const PoissonWeights up = poisson_weights(ups, tail), down = poisson_weights(momentum * ups, tail);
  WalkWeights walk{difference_of(up, down)};
  // What has crossed from k to k + 1, less what has come back, is above k:  α T(k) - β T(k + 1) = P(S > k).
  const std::size_t size = walk.chances.size();
  walk.sojourns.resize(size);
  double above = 0, sojourn = 0;
  for (std::size_t k = size; k-- > 0; above += walk.chances[k])
    walk.sojourns[k] = sojourn = (1 + momentum) * above + momentum * sojourn;
  walk.chances[0] /= 2;
  walk.sojourns[0] /= 2;

  // A chance is a sum of products, and a term passes through up to three roundings for each k on its way into
  // a sojourn. The two means have up to four roundings, which each tick repeats. An error of c(j) adds at
  // most 2 j times as much to each of j sojourns. The errors of the windows are in proportion to their
  // weights or lie in their tails, where the mean of j^2 is below twice the end's square.
  const auto furthest = static_cast<double>(up.last() + 1);
  walk.error = up.error() + down.error() +
               ErrorBound{roundings(down.weights.size() + 2 + 3 * size + 4 * (up.last() + down.last()))};
  walk.error.absolute *= 4 * furthest * furthest;
  return walk;
}

}  // namespace ratebound
