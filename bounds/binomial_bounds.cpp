#include "bounds/binomial_bounds.h"

#include <fmt/format.h>

#include <stdexcept>

#include "bounds/containment_bound.h"
#include "bounds/special_functions.h"

namespace ratebound {
namespace {

// A tail probability must stay below its limit by this share, which is millions of roundings
// of Boost's ibeta.
constexpr double kTailMargin = 1e-9;

// Whether `successes` or more would be too unlikely if the share were only p.
bool shows_share(std::size_t successes, std::size_t trials, double p, double beta) {
  return successes > 0 &&
         special::ibeta(static_cast<double>(successes), static_cast<double>(trials - successes + 1), p) <=
             (1 - beta) * (1 - kTailMargin);
}

}  // namespace

double share_at_least(std::size_t successes, std::size_t trials, double beta) {
  if (trials == 0 || successes > trials || !(beta > 0 && beta < 1))
    throw std::invalid_argument(
        fmt::format("no bound for {} successes in {} trials at the confidence {}", successes, trials, beta));
  // Bisection keeps `shown` on the safe side. Its multiples of 2^-53 make 1 - shown exact too.
  double shown = 0;
  for (double step = 0.5; step >= 0x1p-53; step /= 2) {
    if (shows_share(successes, trials, shown + step, beta)) shown += step;
  }
  return shown;
}

std::optional<std::size_t> tolerable_failures(std::size_t trials, double share, double beta) {
  if (!shows_share(trials, trials, share, beta)) return std::nullopt;
  std::size_t low = 0, high = trials;
  while (high - low > 1) {
    const std::size_t middle = low + (high - low) / 2;
    (shows_share(trials - middle, trials, share, beta) ? low : high) = middle;
  }
  return low;
}

std::optional<std::size_t> trials_needed(std::size_t failures, double share, double beta) {
  std::size_t low = failures + 1, high = kMaxBoundSamples + 1;
  while (low < high) {
    const std::size_t middle = low + (high - low) / 2;
    shows_share(middle - failures, middle, share, beta) ? high = middle : low = middle + 1;
  }
  return low <= kMaxBoundSamples ? std::optional(low) : std::nullopt;
}

}  // namespace ratebound
