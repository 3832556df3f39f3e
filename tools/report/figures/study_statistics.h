// What the report shows beyond the regions. The cost of each is bounded, or linear in the table.
#pragma once

#include <span>
#include <vector>

#include "engine/study/study.h"

namespace ratebound {

// η over a range of complexities that covers those of the regions.
struct EtaCurves {
  std::vector<std::size_t> complexities;
  std::vector<std::vector<double>> etas;  // By confidence level, then by complexity.
};
[[nodiscard]] EtaCurves eta_curves(const Study& study);

struct Histogram {
  double low = 0, high = 0;
  std::vector<std::size_t> counts;
};
[[nodiscard]] Histogram parameter_histogram(const SampleTable& parameters, std::size_t parameter);

// Spearman's rank correlation of each parameter with each of the given measures, over the first 2,000
// samples. It is 0 where either is constant.
[[nodiscard]] std::vector<std::vector<double>> rank_correlations(const SolvedSamples& samples,
                                                                 std::span<const std::size_t> measures);

}  // namespace ratebound
