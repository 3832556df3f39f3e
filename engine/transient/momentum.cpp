#include "engine/transient/momentum.h"

#include <algorithm>

#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// The walk is the difference of two Poisson counts.
std::vector<double> difference_of(const PoissonWeights& up, const PoissonWeights& down) {
  std::vector<double> chances(up.last() - down.first + 1);
  for (std::size_t downs = down.first; downs <= std::min(down.last(), up.last()); ++downs) {
    const std::size_t fewest = std::max(up.first, downs);
    const double chance = down.at(downs);
    const double* ups = up.weights.data() + (fewest - up.first);
    double* sums = chances.data() + (fewest - downs);
    for (std::size_t i = 0; i <= up.last() - fewest; ++i) sums[i] += chance * ups[i];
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
               ErrorBound{roundings(down.weights.size() + 3 * size + 4 * (up.last() + down.last()))};
  walk.error.absolute *= 4 * furthest * furthest;
  return walk;
}

}  // namespace ratebound
