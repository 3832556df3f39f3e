// One box with a guarantee that is chosen beforehand.
//
// Pilot samples fix a nested family of boxes. Each measure gets a scale on which it is roughly symmetric, and
// on either side of its median a map to *normal scores*: the pilots' quantiles go to those of a standard
// normal as far as there are enough pilots, and from there on the root mean square of the remaining ones sets
// the slope. The box of size t reaches to the score t, and a sample's *score* is the least t whose box holds
// it. With more pilots, all faces come to leave out equal shares.
//
// The true values of the further samples are independent, and so are their scores. A fresh score is at most
// the (k+1)-th largest of n with probability X or more, unless a Binomial(n, 1 - X) count is at most k.
// Wilks, "Determination of sample sizes for setting tolerance limits", 1941; Vovk, "Conditional validity of
// inductive conformal predictors", 2012. A score is taken over the whole error of each value, which can only
// enlarge the box.
//
// The values of a path are counts, and far from normal: most paths may be at 0 where a few have a spike.
// Their scale is the square root. A score beyond six counts as six wherever something else limits the face,
// such as 0 or the path's peak. So one wild value widens the box up to those limits, and no further.
//
// A single measure needs no family. Between the r-th least and the s-th largest of n values lies as much as
// below the (r+s)-th largest (Wilks again), so k + 1 is split in halves.
#pragma once

#include <cstdint>
#include <vector>

#include "lp/box_region.h"
#include "lp/resolution.h"

namespace ratebound {

// Which faces a box has. A missing one lies at the end of the measure's domain.
enum class Side : std::uint8_t { kBoth, kLower, kUpper };

// How many pilots a box needs that has faces in this many measures, and leaves `outside` of its samples out.
[[nodiscard]] std::size_t pilots_needed(std::size_t measures, std::size_t samples, std::size_t outside,
                                        Side side);

// A table, with how its entries relate to the true values.
struct ResolvedTable {
  const SolutionTable& solutions;
  const Resolution& resolution;
};

// What is known of one measure of a path.
struct PathValue {
  std::optional<std::size_t> ceiling;  // Another measure that is never below it.
  bool is_at_start = false;            // Then pilots that agree leave no room.
};

struct CalibratedBox {
  // Its `critical` are the k + 1 samples with the largest scores, and its `rho` is 0.
  BoxRegion region;
  double size = 0;
  std::size_t deciding_measure = 0;  // In which a sample has that score.
};

// The least box of the family that leaves at most `outside` samples out. The pilots must not depend on the
// samples. Measures that `has_faces` does not mark span their whole domain. If the samples are paths, `path`
// has an entry for each measure. Throws std::invalid_argument if pilots are needed and there are none, or
// unless `outside` is below the number of samples.
[[nodiscard]] CalibratedBox calibrated_box(const ResolvedTable& pilots, const ResolvedTable& samples,
                                           std::size_t outside, Side side, const std::vector<bool>& has_faces,
                                           std::span<const PathValue> path = {});

}  // namespace ratebound
