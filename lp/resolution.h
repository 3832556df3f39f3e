// From computed values to a guarantee for the true ones.
//
// The scenario theorem needs independent samples. True values are; computed ones are not, since the samples
// of a batch share step sizes. So the theorem is applied to an *ideal* region, a function of the true values
// that nobody computes. What is reported contains that region, with a complexity that is no smaller. It needs
// only |computed - true| <= error, however the errors depend on each other, and that eta falls as the
// complexity rises.
//
// The ideal box. Its upper face in a measure is the last number of the grid cell that holds the (k+1)-th
// largest true value, and the lower face likewise. Without a grid, a constant measure could not be told from
// one that varies within the errors. The grid follows from the measure's *extent*: its least and largest true
// value, rounded outwards to the regular grid of grid.h in which the *zone* around 0 is one cell, and
// so is that around 1.
//   plain   No end of the extent is in a zone.   The regular grid.
//   zoned   An end is.                           Also the reference's cells around 0 and 1, inside the zones.
//   narrow  The extent is a few accuracies wide. Also the reference's cell around its own value. This goes first.
// The *reference* is a batch that is solved to learn how large the errors are. It is either independent of
// the samples, or else a function of the first sample alone.
//
// Theorem. Call a set of samples *critical* if it holds all that are outside the ideal box, k + 1 in or
// beyond the cell of each face, and the first sample if that is the reference and some measure is not plain.
// Let d be the size of the smallest. With confidence beta, a fresh sample is in the box with probability at
// least eta(n, d).
// Proof. Condition on an independent reference. Give the samples independent random labels and sort by them,
// which changes no distribution but gives "first" a meaning for sets. Let c(S) be the smallest critical
// subset of S, with ties broken by label, and let c(S) ⊆ V ⊆ S. A measure that is narrow in S is so in V. Any
// other has the same extent in V: an extreme sample is outside the box or in a face's cell, and each cell
// lies within one of those that round the extent. So V has the same grids, faces and samples outside, its
// critical sets are those of S that it contains, and c(V) = c(S). That is the preference property of Campi
// and Garatti ("Compression, Generalization and Learning", JMLR 24, 2023), who bound by 1 - eta the
// probability that a fresh sample z changes c. If z does not, then S + z has the box of S and z is not
// critical, so it is inside.
//
// The ideal fronts and polytopes are in polytope_region.h.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "lp/grid.h"
#include "lp/solution_table.h"

namespace ratebound {

// The errors of all values of one measure, in three numbers that do not depend on the values' order.
struct ErrorEnvelope {
  double relative = 0;  // Of the values that meet the relative accuracy; at most 1/4.
  double absolute = 0;  // Of the others.
  double largest = 0;

  void cover(double value, double error, double epsilon);
  void cover(const ErrorEnvelope& other);
  // At least the error of any value that was covered. Both value - at(value) and value + at(value) rise.
  [[nodiscard]] double at(double value) const;
};

struct MeasureResolution {
  // False if the values are free of the solver's noise whatever the samples are, as Booleans are.
  bool on_grid = false;
  GridCell domain;  // Holds every value that the measure can have.
  ErrorEnvelope errors;
};

// Cells that are much wider than the errors which the reference had in one measure.
struct ReferenceCells {
  double around_zero = 0;  // Radii.
  double around_one = 0;
  std::optional<GridCell> around_value;  // If all of the reference's samples agree.
};

// How the entries of a SolutionTable relate to the true values. By default they hold them.
struct Resolution {
  // No error of an entry exceeds epsilon |value| + floor.
  double epsilon = 0;
  double floor = 0;
  std::vector<MeasureResolution> measures;  // One for each measure, or none.
  // Likewise. None if the job has no reference, if it failed, or unless needs_reference().
  std::vector<ReferenceCells> reference;
  std::optional<std::size_t> reference_row;  // Of the first sample, if that is the reference.
  // Whether each row's intervals are one independent draw, which may miss the true values. The region is then
  // that of the intervals themselves, and the guarantee is that it holds a fresh sample's intervals.
  bool has_random_intervals = false;

  // Holds the true values of a measure whose computed ones are from `lower` to `upper`.
  [[nodiscard]] GridCell enclose(std::size_t measure, double lower, double upper) const;
  [[nodiscard]] Grid regular_grid(std::size_t measure) const;
  [[nodiscard]] Resolution of_measure(std::size_t measure) const;
  void forget_reference() {  // For a table that has lost rows, since those may have called for it.
    reference.clear();
    reference_row.reset();
  }
};

// Whether each entry is within its measure's largest error of the domain, as a computed one must be.
[[nodiscard]] bool lies_in_domains(const SolutionTable& solutions, const Resolution& resolution);

// False only if every measure is plain. If it is true for a table, then also for one of any parts into which
// the rows are split. Thus shards can decide by themselves.
[[nodiscard]] bool needs_reference(const SolutionTable& solutions, const Resolution& resolution);

// The cells for a measure of which the reference found these values, with these errors.
[[nodiscard]] ReferenceCells reference_cells(std::span<const double> values, std::span<const double> errors,
                                             const Resolution& resolution);

// The grids that the ideal box can have in a measure, given the table. Mostly there is only one.
struct PossibleGrids {
  std::vector<Grid> grids;
  bool surely_plain = true;
};
[[nodiscard]] std::vector<PossibleGrids> possible_grids(const SolutionTable& solutions,
                                                        const Resolution& resolution);

}  // namespace ratebound
