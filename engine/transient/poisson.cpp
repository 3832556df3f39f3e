#include "engine/transient/poisson.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace ratebound {
namespace {

// The room that a window reserves. Tails of 1e-15 lie eight deviations to either side, and further
// for a small mean.
constexpr std::size_t kUsualWeights = 32;
constexpr double kUsualDeviations = 16;

}  // namespace

PoissonWeights poisson_weights(double lambda, double epsilon) {
  if (!(lambda >= 0 && lambda <= kMaxPoissonMean && epsilon >= 0)) {
    throw std::invalid_argument(fmt::format("no Poisson weights for mean {} and tail {}", lambda, epsilon));
  }
  if (lambda == 0) return {.weights = {1}};
  // The sum so far is below the final one, so each tail is at most `share` of the whole.
  const double share = std::clamp(epsilon, kSmallestTail, 0.5) / 2;
  PoissonWeights window{.first = static_cast<std::size_t>(lambda)};
  std::vector<double>& weights = window.weights;
  weights.reserve(kUsualWeights + static_cast<std::size_t>(kUsualDeviations * std::sqrt(lambda)));
  double weight = weights.emplace_back(1), sum = 1, left_tail = 0;
  for (; window.first > 0; --window.first) {
    // Further down, each weight is at most `ratio` times the one before.
    const double ratio = static_cast<double>(window.first) / lambda;
    if (weight * ratio <= share * sum * (1 - ratio)) {
      left_tail = weight * ratio / (1 - ratio);
      break;
    }
    weights.push_back(weight *= ratio);
    sum += weight;
  }
  std::ranges::reverse(weights);
  const auto next_ratio = [&] { return lambda / static_cast<double>(window.last() + 1); };
  for (weight = 1; weight > share * sum * (1 - next_ratio()); sum += weight)
    weights.push_back(weight *= next_ratio());
  window.tail_bound = (left_tail + weight / (1 - next_ratio())) / sum;
  for (double& each : weights) each /= sum;
  return window;
}

PoissonTails::PoissonTails(const PoissonWeights& window)
    : first_(window.first), tails_(window.weights.size()) {
  for (std::size_t i = tails_.size() - 1; i > 0; --i) tails_[i - 1] = tails_[i] + window.weights[i];
}

}  // namespace ratebound
