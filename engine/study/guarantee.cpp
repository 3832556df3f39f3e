#include "engine/study/guarantee.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "bounds/binomial_bounds.h"
#include "engine/model/range.h"

namespace ratebound {
namespace {

std::vector<Direction> directions_of(const ShapeOptions& shape, std::size_t measures) {
  std::vector<Direction> directions = shape.directions;
  for (Direction& direction : directions) {
    for (std::size_t r = 0; r < shape.scales.size(); ++r) direction[r] *= shape.scales[r];
  }
  if (!directions.empty()) return directions;
  if (shape.kind == Shape::kPolytope) return polytope_directions(measures, shape.facets);
  return pareto_directions(shape.signs.empty() ? std::vector(measures, 1.) : shape.signs, shape.facets);
}

Box axis_parallel_faces(std::span<const HalfSpace> faces, const Resolution& resolution) {
  Box box{std::vector(faces[0].normal.size(), -kInfinity), std::vector(faces[0].normal.size(), kInfinity)};
  for (const auto& [normal, offset] : faces) {
    const auto is_used = [](double entry) { return entry != 0; };
    if (std::ranges::count_if(normal, is_used) != 1) continue;
    const std::size_t r = std::ranges::find_if(normal, is_used) - normal.begin();
    // Widened by the rounding of the product that made the offset, and of this quotient.
    const double face = offset / normal[r], margin = 0x1p-51 * std::abs(face);
    const GridCell domain = resolution.measures.empty() ? GridCell() : resolution.measures[r].domain;
    if (normal[r] > 0) box.upper[r] = std::min({box.upper[r], face + margin, domain.last});
    if (normal[r] < 0) box.lower[r] = std::max({box.lower[r], face - margin, domain.first});
  }
  return box;
}

std::vector<Guarantee> regions_of(const SolutionTable& solutions, const Resolution& resolution,
                                  std::span<const double> rhos, const GuaranteeOptions& options,
                                  const Interruption& poll) {
  std::vector<Guarantee> guarantees;
  if (options.shape.kind == Shape::kBox) {
    for (BoxRegion& region : box_regions(solutions, resolution, rhos, options.lp, poll))
      guarantees.push_back({std::move(region)});
    return guarantees;
  }
  validate(options.shape, solutions.measures());
  if (options.shape.scales.empty()) throw InputError("a Pareto front or polytope needs the measures' scales");
  try {
    for (PolytopeRegion& region :
         polytope_regions(solutions, directions_of(options.shape, solutions.measures()), options.shape.scales,
                          rhos, resolution, poll)) {
      const Box box = axis_parallel_faces(region.faces, resolution);
      guarantees.push_back(
          {.region = {rhos[guarantees.size()], box, box, std::move(region.critical), region.collapsed},
           .faces = std::move(region.faces)});
    }
  } catch (const std::invalid_argument& error) {
    throw InputError(error.what());
  }
  return guarantees;
}

void add_baselines(const SolutionTable& solutions, const Resolution& resolution, std::span<const double> rhos,
                   const GuaranteeOptions& options, const Monitor& monitor,
                   std::vector<Guarantee>& guarantees) {
  const std::size_t n = solutions.samples(), m = solutions.measures();
  std::map<std::pair<std::size_t, std::size_t>, double> etas;  // By complexity and confidence level.
  for (Guarantee& guarantee : guarantees) guarantee.baselines.assign(options.betas.size(), {1, 1});
  for (std::size_t r = 0; r < m; ++r) {
    monitor.poll();
    SolutionTable column(n, 1);
    for (std::size_t i = 0; i < n; ++i)
      column.set(i, solutions.lower(i).subspan(r, 1), solutions.upper(i).subspan(r, 1));
    const std::vector<BoxRegion> intervals = box_regions(column, resolution.of_measure(r), rhos);
    for (std::size_t g = 0; g < rhos.size(); ++g) {
      for (std::size_t b = 0; b < options.betas.size(); ++b) {
        const auto [entry, is_new] = etas.try_emplace({intervals[g].complexity(), b}, 0);
        const double beta = beta_for_a_look(options.betas[b], m);
        if (is_new && beta < 1)
          entry->second = containment_bound(n, intervals[g].complexity(), beta, options.bound);
        Baseline& combined = guarantees[g].baselines[b];
        combined = {combined.product * entry->second,
                    std::max(0., combined.union_bound - (1 - entry->second))};
      }
    }
  }
}

}  // namespace

bool Guarantee::contains(std::span<const double> point) const {
  return faces.empty()
             ? region.box.contains(point)
             : std::ranges::all_of(faces, [&](const HalfSpace& face) { return face.contains(point); });
}

void validate(const ShapeOptions& shape, std::size_t measures) {
  if (shape.kind == Shape::kBox &&
      (shape.facets != 0 || !shape.directions.empty() || !shape.scales.empty())) {
    throw InputError(fmt::format("{}, {} and {} need {} or polytope", mention(Option::kFacets),
                                 mention(Option::kDirections), mention(Option::kScales),
                                 mention(Option::kShape, "pareto")));
  }
  if (!shape.signs.empty() && shape.kind != Shape::kPareto) {
    throw InputError(fmt::format("{} needs {}", mention(Option::kSense), mention(Option::kShape, "pareto")));
  }
  if (!shape.directions.empty() && (shape.facets != 0 || !shape.signs.empty())) {
    throw InputError(fmt::format("{} replaces {} and {}", mention(Option::kDirections),
                                 mention(Option::kFacets), mention(Option::kSense)));
  }
  for (const auto& [option, values] :
       {std::pair(Option::kSense, &shape.signs), {Option::kScales, &shape.scales}}) {
    if (values->empty() || values->size() == measures) continue;
    throw InputError(fmt::format("{}: expected one entry for each of the {} measures, but found {}",
                                 mention(option), measures, values->size()));
  }
  if (!std::ranges::all_of(shape.scales, [](double scale) { return std::isnormal(scale) && scale > 0; })) {
    throw InputError(mention(Option::kScales) + ": each must be positive and finite");
  }
  if (std::ranges::any_of(shape.directions, [&](const Direction& each) { return each.size() != measures; })) {
    throw InputError("a direction needs one entry for each measure");
  }
  try {
    if (shape.kind != Shape::kBox) directions_of(shape, measures);
  } catch (const std::invalid_argument& error) {
    throw InputError(fmt::format("{}: {}", mention(Option::kFacets), error.what()));
  }
}

void validate(const GuaranteeOptions& options) {
  if (options.betas.empty()) throw InputError("at least one confidence level beta is needed");
  for (const double beta : options.betas) {
    if (!(beta > 0 && beta < 1)) {
      throw InputError(fmt::format("{}: the confidence level {} must lie strictly between 0 and 1",
                                   mention(Option::kBeta), beta));
    }
  }
  for (const double rho : options.rhos) {
    if (!(rho > 0 && std::isfinite(rho))) {
      throw InputError(fmt::format("{}: the cost of relaxation {} must be positive and finite",
                                   mention(Option::kRho), rho));
    }
  }
}

std::vector<Bound> bounds_for(std::size_t samples, std::size_t complexity, const GuaranteeOptions& options) {
  validate(options);
  if (samples == 0 || samples > kMaxBoundSamples) {
    throw InputError(
        fmt::format("the number of samples is {}, but must be from 1 to {}", samples, kMaxBoundSamples));
  }
  if (complexity > samples) {
    throw InputError(
        fmt::format("the complexity {} cannot exceed the number of samples, {}", complexity, samples));
  }
  std::vector<Bound> bounds;
  bounds.reserve(options.betas.size());
  for (const double beta : options.betas) {
    bounds.push_back({beta, containment_bound(samples, complexity, beta, options.bound)});
    if (options.bound == BoundKind::kTwoSided)
      bounds.back().upper = containment_upper_bound(samples, complexity, beta);
  }
  return bounds;
}

std::vector<Guarantee> find_guarantees(const SolutionTable& solutions, const GuaranteeOptions& options,
                                       const Resolution& resolution, const Monitor& monitor) {
  validate(options);
  if (options.eta) throw InputError("a wanted eta needs pilots; add_guarantees sets them aside");
  if (solutions.samples() == 0 || solutions.measures() == 0) {
    throw InputError("a region needs at least one sample and one measure");
  }
  for (const std::size_t size : {resolution.measures.size(), resolution.reference.size()}) {
    if (size != 0 && size != solutions.measures())
      throw InputError("the table's errors are those of other measures");
  }
  const std::vector<double> rhos = options.rhos.empty() ? default_rhos(solutions.samples()) : options.rhos;
  std::vector<Guarantee> guarantees =
      regions_of(solutions, resolution, rhos, options, [&] { monitor.poll(); });
  const bool has_intervals = !solutions.exact();
  for (Guarantee& guarantee : guarantees) {
    monitor.poll();
    BoxRegion& region = guarantee.region;
    if (!has_intervals) region.inner = region.box;  // There is nothing to refine.
    guarantee.bounds = bounds_for(solutions.samples(), region.complexity(), options);
    // Where the complexity is known to be an overcount, an upper bound from it would be false.
    if (!region.collapsed && !region.fewer_suffice && region.inner == region.box) continue;
    for (Bound& bound : guarantee.bounds) bound.upper = bound.upper ? std::optional(1.) : std::nullopt;
  }
  if (options.baseline) add_baselines(solutions, resolution, rhos, options, monitor, guarantees);
  return guarantees;
}

}  // namespace ratebound
