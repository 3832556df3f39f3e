// One box with a guarantee that is chosen beforehand.
//
// Pilot samples fix a nested family of boxes. Each measure gets a scale on which it is roughly symmetric, a
// centre (the median), and a unit on either side (the root mean square of the deviations there). The box of
// size t reaches t units from the centre, and a sample's *score* is the least t whose box holds it.
//
// The true values of the further samples are independent, and so are their scores. A fresh score is at most
// the (k+1)-th largest of n with probability X or more, unless a Binomial(n, 1 - X) count is at most k.
// Wilks, "Determination of sample sizes for setting tolerance limits", 1941; Vovk, "Conditional validity of
// inductive conformal predictors", 2012. A score is taken over the whole error of each value, which can only
// enlarge the box.
#pragma once

#include <cstdint>
#include <vector>

#include "lp/box_region.h"
#include "lp/resolution.h"

namespace ratebound {

// Which faces a box has. A missing one lies at the end of the measure's domain.
enum class Side : std::uint8_t { kBoth, kLower, kUpper };

// Enough for a unit to be within about a fifth, and four full batches.
inline constexpr std::size_t kCalibrationPilots = 32;

// A table, with how its entries relate to the true values.
struct ResolvedTable {
  const SolutionTable& solutions;
  const Resolution& resolution;
};

struct CalibratedBox {
  // Its `critical` are the k + 1 samples with the largest scores, and its `rho` is 0.
  BoxRegion region;
  double size = 0;
  std::size_t deciding_measure = 0;  // In which a sample has that score.
};

// The least box of the family that leaves at most `outside` samples out. The pilots must not depend on the
// samples. Measures that `has_faces` does not mark span their whole domain. Throws std::invalid_argument for
// empty tables, or unless `outside` is below the number of samples.
[[nodiscard]] CalibratedBox calibrated_box(const ResolvedTable& pilots, const ResolvedTable& samples,
                                           std::size_t outside, Side side,
                                           const std::vector<bool>& has_faces);

}  // namespace ratebound
