// The second half of the main job: from solution vectors to prediction regions and their guarantees. A
// solution vector holds one sample's value of each measure. A region's complexity is the size of a set of
// samples that alone gives the same region, and the scenario approach turns it into eta
// (bounds/containment_bound.h).
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "bounds/containment_bound.h"
#include "engine/system/monitor.h"
#include "lp/box_region.h"
#include "lp/calibrated_box.h"
#include "lp/polytope_region.h"

namespace ratebound {

enum class Shape { kBox, kPareto, kPolytope };

// So many samples, which are not counted, give the measures their scales for a shape other than a box.
inline constexpr std::size_t kScalingSamples = 8;

struct ShapeOptions {
  Shape kind = Shape::kBox;
  std::size_t facets = 0;     // 0 for a default.
  std::vector<double> signs;  // Pareto: +1 to maximise a measure, -1 to minimise it. Empty: all +1.
  // The user's own, in the measures' units. They replace `facets` and `signs`.
  std::vector<Direction> directions;
  std::vector<double> scales;  // Empty: from the scaling samples.
};

struct GuaranteeOptions {
  std::vector<double> rhos;                     // Costs of relaxation; empty for default_rhos().
  std::vector<double> betas{0.9, 0.99, 0.999};  // Confidence levels.
  BoundKind bound = BoundKind::kOneSided;
  LpSolver lp = LpSolver::kAuto;
  ShapeOptions shape;
  bool baseline = false;
  // If set, a study has one calibrated box with this guarantee, at the stated level of `betas`.
  std::optional<double> eta;
  Side side = Side::kBoth;
  double miss = 0;  // The chance that a sample's intervals miss its values. The study sets it.
};

// With confidence beta, a fresh sample's solution vector lies in the region with probability at least eta.
struct Bound {
  double beta = 0;
  double eta = 0;
  // For the two-sided bound, the probability is also at most this, if the complexity is exactly the least one
  // and no fresh sample falls on the region's boundary.
  std::optional<double> upper;
};

// A separate guarantee for each measure's interval at confidence 1 - (1 - beta) / m, then combined.
struct Baseline {
  double product = 0;      // As in the paper. It assumes that the measures are independent.
  double union_bound = 0;  // Sound.
};

struct Guarantee {
  BoxRegion region;  // For another shape, its box holds the axis-parallel faces, and is infinite without.
  std::vector<Bound> bounds;        // One for each beta, in the order given.
  std::vector<HalfSpace> faces;     // Empty for a box.
  std::vector<Baseline> baselines;  // One for each beta, if asked for.
  std::optional<double> observed;   // The share of the validation samples inside.

  [[nodiscard]] bool contains(std::span<const double> point) const;
};

// Throws InputError unless each rho is positive and finite, and there are betas, all strictly inside (0, 1).
void validate(const GuaranteeOptions& options);
// Throws InputError if the shape does not suit this many measures.
void validate(const ShapeOptions& shape, std::size_t measures);

// Throws InputError for bad options, or unless 1 <= samples <= kMaxBoundSamples and complexity <= samples.
[[nodiscard]] std::vector<Bound> bounds_for(std::size_t samples, std::size_t complexity,
                                            const GuaranteeOptions& options);

// A good number of samples for options.eta. Throws LimitError if it is over kMaxBoundSamples.
[[nodiscard]] std::size_t samples_for_eta(const GuaranteeOptions& options);

// For options.eta: how many of these rows can count, if the others are to be their pilots. `measures` are
// those that are numbers.
[[nodiscard]] std::size_t samples_beside_pilots(std::size_t rows, std::size_t measures,
                                                const GuaranteeOptions& options, std::size_t looks = 1);

// One guarantee for each rho, in the order given. Each holds by itself, not for all regions at once, and is
// about the true values: lp/resolution.h has the proof. A shape other than a box needs its scales.
// A wanted eta needs pilots, so it is add_guarantees that takes one.
// Throws InputError for bad options or an unsuitable table, and Cancelled if the monitor says so.
[[nodiscard]] std::vector<Guarantee> find_guarantees(const SolutionTable& solutions,
                                                     const GuaranteeOptions& options,
                                                     const Resolution& resolution = {},
                                                     const Monitor& monitor = {});

// Rows of the tables of `bound` and `plan`.
struct BoundRow {
  std::size_t samples = 0, complexity = 0;
  std::vector<Bound> bounds;
};
struct SamplePlan {
  double beta = 0;
  std::size_t samples = 0;
};

}  // namespace ratebound
