#include "tools/report/figures/study_statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bounds/binomial_bounds.h"
#include "engine/study/threads.h"

namespace ratebound {
namespace {

constexpr std::size_t kEtaSteps = 12, kBins = 20, kRankedSamples = 2000;

// Centred and of length 1, so that a dot product is a correlation. Ties share their mean rank.
template <class Value>
std::vector<double> unit_ranks(std::size_t count, Value value_of) {
  std::vector<std::pair<double, std::size_t>> sorted;
  for (std::size_t i = 0; i < count; ++i) sorted.emplace_back(value_of(i), i);
  std::ranges::sort(sorted);
  std::vector<double> ranks(count);
  for (std::size_t first = 0, last = 0; first < count; first = last) {
    for (++last; last < count && sorted[last].first == sorted[first].first;) ++last;
    for (std::size_t i = first; i < last; ++i)
      ranks[sorted[i].second] = (static_cast<double>(first + last) - static_cast<double>(count)) / 2;
  }
  const double length = std::sqrt(std::inner_product(ranks.begin(), ranks.end(), ranks.begin(), 0.));
  for (double& rank : ranks) rank = length > 0 ? rank / length : 0;
  return ranks;
}

}  // namespace

EtaCurves eta_curves(const Study& study) {
  const std::size_t n = study.samples.solutions.samples();
  const std::vector<Bound>& levels = study.guarantees.front().bounds;
  std::size_t most = 10;
  EtaCurves curves;
  for (const Guarantee& guarantee : study.guarantees)
    most = std::max(most, curves.complexities.emplace_back(guarantee.region.complexity()));
  most = std::min(n, most + most / 5);
  for (std::size_t i = 0; i <= kEtaSteps; ++i) curves.complexities.push_back(most * i / kEtaSteps);
  std::ranges::sort(curves.complexities);
  curves.complexities.erase(std::unique(curves.complexities.begin(), curves.complexities.end()),
                            curves.complexities.end());
  for (const Bound& level : levels) {
    std::vector<double>& etas = curves.etas.emplace_back(curves.complexities.size());
    for_each_in_parallel(etas.size(), [&](std::size_t i) {
      etas[i] =
          rough_containment_bound(n, curves.complexities[i], beta_for_a_look(level.beta, study.samples.looks),
                                  level.upper ? BoundKind::kTwoSided : BoundKind::kOneSided);
      etas[i] = std::max(0., etas[i] - study.samples.simulation.miss());
    });
  }
  return curves;
}

Histogram parameter_histogram(const SampleTable& parameters, std::size_t parameter) {
  std::vector<double> values;
  for (std::size_t i = 0; i < parameters.samples; ++i) {
    if (std::isfinite(parameters.row(i)[parameter])) values.push_back(parameters.row(i)[parameter]);
  }
  if (values.empty()) return {};
  const auto [low, high] = std::ranges::minmax(values);
  Histogram histogram{low, high, std::vector<std::size_t>(low < high ? kBins : 1)};
  for (const double value : values) {
    const double position = low < high ? (value / 2 - low / 2) / (high / 2 - low / 2) * kBins : 0;
    ++histogram.counts[position < kBins ? static_cast<std::size_t>(position) : kBins - 1];
  }
  return histogram;
}

std::vector<std::vector<double>> rank_correlations(const SolvedSamples& samples,
                                                   std::span<const std::size_t> measures) {
  const std::size_t count = std::min(samples.solutions.samples(), kRankedSamples);
  std::vector<std::vector<double>> by_measure, correlations;
  for (const std::size_t r : measures)
    by_measure.push_back(unit_ranks(count, [&](std::size_t i) { return samples.solutions.middle(i, r); }));
  for (std::size_t p = 0; p < samples.parameters.names.size(); ++p) {
    const std::vector<double> ranks =
        unit_ranks(count, [&](std::size_t i) { return samples.parameters.row(i)[p]; });
    std::vector<double>& row = correlations.emplace_back();
    for (const std::vector<double>& other : by_measure)
      row.push_back(std::inner_product(ranks.begin(), ranks.end(), other.begin(), 0.));
  }
  return correlations;
}

}  // namespace ratebound
