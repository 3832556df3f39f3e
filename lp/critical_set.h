// A critical set of the ideal box of resolution.h, found from what is known of the true values.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "lp/solution_table.h"

namespace ratebound {

// What the entries of one column say about an upper face; for a lower face, mirror it. There is a level that
// the ideal face surely reaches, and
struct FaceThresholds {
  std::size_t column = 0;
  double beyond = 0;   // only a sample whose upper end is above this can be above that level,
  double support = 0;  // and one whose lower end is at least this reaches that level's cell. k + 1 are.
};

struct BoxThresholds {
  std::vector<FaceThresholds> lower;
  std::vector<FaceThresholds> upper;
  std::optional<std::size_t> always_kept;
  bool by_outer_ends = false;  // Whether an interval reaches a face as soon as one of its ends does.
};

// Keeps every sample that can be beyond a level, and then enough others that k + 1 reach each. If the face
// is at that level, these are what it needs; if it is further out, it needs only samples beyond the level.
// The others are chosen greedily, by the number of faces that they help. This takes the place of the
// rectangle in Theorem 3 of Badings et al. (CAV 2022). Returns ascending samples.
[[nodiscard]] std::vector<std::size_t> critical_set(const SolutionTable& solutions,
                                                    const BoxThresholds& faces, std::size_t k);

// However many samples can be beyond a face, it needs only k + 1, though it is not known which. Returns the
// size of a critical set that is counted this way, if that is less than the size of `critical`.
[[nodiscard]] std::optional<std::size_t> smaller_count(const SolutionTable& solutions, BoxThresholds faces,
                                                       std::size_t k,
                                                       const std::vector<std::size_t>& critical);

}  // namespace ratebound
