// The facet normals of Pareto fronts and polytopes. They depend on no sample.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "lp/resolution.h"
#include "lp/solution_table.h"

namespace ratebound {

using Direction = std::vector<double>;

// Directions in one orthant: first the axes, then between them. signs[r] is +1 for a measure that is
// maximised and -1 for one that is minimised. facets = 0 picks a default. Throws std::invalid_argument for
// fewer than the axes.
[[nodiscard]] std::vector<Direction> pareto_directions(std::span<const double> signs, std::size_t facets);

// Directions all round, likewise. In the plane they are evenly spaced, and three suffice.
[[nodiscard]] std::vector<Direction> polytope_directions(std::size_t measures, std::size_t facets);

// The unit in which each measure counts: its range over the first `rows` samples; if that is within the
// errors, its size, or a unit in which the errors are negligible; else 1.
[[nodiscard]] std::vector<double> measure_scales(const SolutionTable& scaling, std::size_t rows,
                                                 const Resolution& resolution = {});

}  // namespace ratebound
