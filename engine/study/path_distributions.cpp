#include "engine/study/path_distributions.h"

#include <fmt/format.h>
#include <charconv>
#include <cmath>
#include <map>

namespace ratebound {

namespace {

constexpr std::string_view kAtTime = " at time ";

}  // namespace

std::string value_label(const std::string& shown, double time) {
  return fmt::format("{}{}{}", shown, kAtTime, time);
}

std::vector<ShownCourse> shown_courses(const SolvedSamples& samples) {
  std::vector<ShownCourse> courses;
  std::map<std::string, std::size_t> positions;  // By the label of the peak.
  for (std::size_t r = 0; samples.simulation.is_forecast && r < samples.measures.size(); ++r) {
    const std::string& label = samples.measures[r];
    if (positions.contains(label)) courses[positions.at(label)].peak = r;
    const std::size_t at = label.find(kAtTime);
    if (at == std::string::npos) continue;
    double time = 0;
    const char* const end = label.data() + label.size();
    const std::string name =
        label.substr(0, at).append(std::from_chars(label.data() + at + kAtTime.size(), end, time).ptr, end);
    const auto [entry, is_new] = positions.try_emplace(peak_label(name), courses.size());
    if (is_new) courses.push_back({name});
    courses[entry->second].measures.push_back(r);
    courses[entry->second].times.push_back(time);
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
  for (const ShownCourse& course : shown_courses(samples))
    measures += static_cast<double>(course.times.size());
  if (!samples.give_guarantees() || measures == 0) return 1;
  return std::min(1., std::sqrt(std::log(2 * measures / (1 - beta)) /
                                (2 * static_cast<double>(samples.solutions.samples()))));
}

}  // namespace ratebound
