// What n independent trials say about the probability of an event.
#pragma once

#include <cstddef>
#include <optional>

namespace ratebound {

// The confidence that each of several looks at the data needs, so that all hold together with `beta`.
[[nodiscard]] inline double beta_for_a_look(double beta, std::size_t looks) {
  return looks == 1 ? beta : 1 - (1 - beta) / static_cast<double>(looks);
}

// Holds with confidence beta, and is rounded down. For an upper bound, count the failures.
// Clopper and Pearson, "The use of confidence or fiducial limits illustrated in the case of the binomial",
// 1934. Throws std::invalid_argument unless 1 <= trials, successes <= trials and 0 < beta < 1.
[[nodiscard]] double share_at_least(std::size_t successes, std::size_t trials, double beta);

// The most failures despite which the trials show the share, or nothing if even none do not.
[[nodiscard]] std::optional<std::size_t> tolerable_failures(std::size_t trials, double share, double beta);

// The fewest trials that show the share despite so many failures, or nothing if that is over
// kMaxBoundSamples.
[[nodiscard]] std::optional<std::size_t> trials_needed(std::size_t failures, double share, double beta);

}  // namespace ratebound
