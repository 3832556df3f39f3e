// The scenario bound: with confidence beta, a fresh sample lies in a region of complexity d, found from n
// independent samples, with probability at least eta.
//
// eta is 0 for d = n. Otherwise, with delta = 1 - beta, it is the smallest positive root in t of
//   one-sided  C(n,d) t^(n-d) - delta/n    sum_{i=d}^{n-1} C(i,d) t^(i-d)
//   two-sided  C(n,d) t^(n-d) - delta/(2n) sum_{i=d}^{n-1} C(i,d) t^(i-d)
//                             - delta/(6n) sum_{i=n+1}^{4n} C(i,d) t^(i-d)
// Campi and Garatti, "Compression, Generalization and Learning", JMLR 24, 2023.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace ratebound {

enum class BoundKind { kOneSided, kTwoSided };

inline constexpr std::uint64_t kMaxBoundSamples = 10'000'000'000;

// Returns eta rounded down: never above the root, and within a relative 1e-14 of it. The sign change is
// confirmed with 38 digits. Time grows as the square root of min(d, n - d), and otherwise not with n.
// Throws std::invalid_argument unless 1 <= samples <= kMaxBoundSamples, complexity <= samples, 0 < beta < 1.
[[nodiscard]] double containment_bound(std::size_t samples, std::size_t complexity, double beta,
                                       BoundKind kind = BoundKind::kOneSided);

// The same root from double arithmetic alone, in a fraction of the time. It may be off to either side, so it
// is for drawing, and no guarantee.
[[nodiscard]] double rough_containment_bound(std::size_t samples, std::size_t complexity, double beta,
                                             BoundKind kind);

// The two-sided polynomial's larger root, rounded up, or 1 if that is beyond 1. It bounds the probability
// from above, at the same confidence, provided that the complexity is exact and the distribution has no mass
// on the boundary.
[[nodiscard]] double containment_upper_bound(std::size_t samples, std::size_t complexity, double beta);

// The smallest n whose bound reaches eta, or nothing if that is over kMaxBoundSamples.
[[nodiscard]] std::optional<std::size_t> samples_needed(double eta, std::size_t complexity, double beta,
                                                        BoundKind kind);

// A probability in fixed notation, cut off rather than rounded, so that print never overstates a bound.
// Throws std::invalid_argument unless 0 <= probability <= 1 and 1 <= decimals <= 17.
[[nodiscard]] std::string format_rounded_down(double probability, int decimals);

}  // namespace ratebound
