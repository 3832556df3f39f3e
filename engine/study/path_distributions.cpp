#include "engine/study/path_distributions.h"

#include <cmath>
#include <map>

namespace ratebound {

std::vector<MeasureGroup> shown_courses(const SolvedSamples& samples) {
  std::vector<MeasureGroup> courses;
  std::map<std::string, std::size_t> positions;
  for (std::size_t r = 0; samples.simulation.is_forecast && r < samples.horizons.size(); ++r) {
    const std::optional<Horizon>& horizon = samples.horizons[r];
    if (!horizon || !horizon->axis.empty() || horizon->trend != Trend::kUnknown)
      continue;  // A peak only rises.
    const auto [entry, is_new] = positions.try_emplace(horizon->curve, courses.size());
    if (is_new) courses.emplace_back();
    courses[entry->second].push_back(r);
  }
  return courses;
}

std::vector<ValueCount> counts_of(const SolvedSamples& samples, std::size_t measure) {
  std::vector<double> values(samples.solutions.samples());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = samples.solutions.middle(i, measure);
  std::ranges::sort(values);
  std::vector<ValueCount> counts;
  for (const double value : values) {
    if (counts.empty() || counts.back().value != value) counts.push_back({value});
    ++counts.back().paths;
  }
  return counts;
}

double distribution_error(const SolvedSamples& samples, double beta) {
  double measures = 0;
  for (const MeasureGroup& course : shown_courses(samples)) measures += static_cast<double>(course.size());
  if (!samples.give_guarantees() || measures == 0) return 1;
  return std::min(1., std::sqrt(std::log(2 * measures / (1 - beta)) /
                                (2 * static_cast<double>(samples.solutions.samples()))));
}

}  // namespace ratebound
