#include "tools/report/text/sensitivity_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

constexpr std::size_t kListedPoints = 3, kListedParameters = 5, kListedMeasures = 8;

// An estimate can fall outside what a share can be.
std::string index_text(double index) { return fmt::format("{:.0f}%", 100 * std::clamp(index, 0., 1.) + 0.); }

std::string index_text(const SobolIndex& index) {
  return fmt::format("{} ({} to {})", index_text(index.value), index_text(index.lower),
                     index_text(index.upper));
}

std::string measure_sentence(const Sensitivity& sensitivity, std::size_t r) {
  const std::vector<std::size_t> ranked = ranked_parameters(sensitivity, {r});
  const std::vector<SobolIndices>& indices = sensitivity.measures[r].indices;
  const SobolIndex& leader = indices[ranked[0]].first;
  const bool is_close = ranked.size() > 1 && indices[ranked[1]].first.upper >= leader.lower;
  return fmt::format(
      "{} explains {} of the variance of '{}': {}.{}", sensitivity.parameters[ranked[0]],
      leader.value > 0.5 ? "most" : "the largest part", sensitivity.study.samples.measures[r],
      index_text(leader.value),
      is_close ? fmt::format(" {}, at {}, is too close to tell apart.", sensitivity.parameters[ranked[1]],
                             index_text(indices[ranked[1]].first.value))
               : "");
}

// Each stretch of the curve has its leading parameter.
std::string curve_sentence(const Sensitivity& sensitivity, const MeasureGroup& curve,
                           const FigureLabels& labels) {
  const SolvedSamples& samples = sensitivity.study.samples;
  const std::vector<double> times = times_of(samples, curve);
  const std::string& constant = samples.horizons[curve[0]]->axis;
  const auto leader_at = [&](std::size_t j) { return ranked_parameters(sensitivity, {curve[j]})[0]; };
  std::vector<std::string> stretches;
  for (std::size_t from = 0, to = 0; from < curve.size(); from = to) {
    const std::size_t leader = leader_at(from);
    std::vector<double> shares;
    for (; to < curve.size() && leader_at(to) == leader; ++to)
      shares.push_back(sensitivity.measures[curve[to]].indices[leader].first.value);
    const std::string least = index_text(std::ranges::min(shares)),
                      most = index_text(std::ranges::max(shares));
    const std::string place = to - from == curve.size() ? "throughout"
                              : to - from == 1
                                  ? fmt::format("at {} {}", constant.empty() ? "time" : constant, times[from])
                                  : fmt::format("from {} {} to {}", constant.empty() ? "time" : constant,
                                                times[from], times[to - 1]);
    stretches.push_back(fmt::format("{} {} ({})", sensitivity.parameters[leader], place,
                                    least == most ? most : fmt::format("{} to {}", least, most)));
  }
  if (stretches.size() > kListedParameters) {
    stretches.resize(kListedParameters);
    stretches.back() = "others later";
  }
  return fmt::format("The largest part of the variance of '{}' is explained by {}.",
                     curve_name(samples, curve, labels), fmt::join(stretches, ", and by "));
}

}  // namespace

std::vector<MeasureGroup> sensitivity_groups(const Sensitivity& sensitivity) {
  std::vector<bool> is_left;
  for (const MeasureSensitivity& measure : sensitivity.measures) is_left.push_back(!measure.indices.empty());
  std::vector<MeasureGroup> groups;
  for (MeasureGroup& curve : find_curves(sensitivity.study.samples)) {
    std::erase_if(curve, [&](std::size_t r) { return !is_left[r]; });
    const std::vector<double> times = times_of(sensitivity.study.samples, curve);
    if (times.empty() || times.front() == times.back()) continue;
    for (const std::size_t r : curve) is_left[r] = false;
    groups.push_back(std::move(curve));
  }
  for (std::size_t r = 0; r < is_left.size(); ++r) {
    if (is_left[r]) groups.push_back({r});
  }
  return groups;
}

std::vector<std::size_t> ranked_parameters(const Sensitivity& sensitivity, const MeasureGroup& group) {
  std::vector<double> largest(sensitivity.parameters.size(), -HUGE_VAL);
  for (const std::size_t r : group) {
    for (std::size_t j = 0; j < largest.size(); ++j)
      largest[j] = std::max(largest[j], sensitivity.measures[r].indices[j].first.value);
  }
  std::vector<std::size_t> ranked(largest.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::sort(ranked, {}, [&](std::size_t j) { return std::pair(-largest[j], j); });
  return ranked;
}

AnswerPart sensitivity_part(const Sensitivity& sensitivity, const FigureLabels& labels) {
  const SolvedSamples& samples = sensitivity.study.samples;
  const std::vector<MeasureGroup> groups = sensitivity_groups(sensitivity);
  AnswerPart part{.heading = "What to measure better",
                  .table = {{"measure", "parameter", "by itself", "in total"}}};
  MeasureGroup listed;
  for (const std::size_t g : some_of(groups.size(), kListedMeasures)) {
    const MeasureGroup& group = groups[g];
    part.before.push_back({group.size() == 1 ? measure_sentence(sensitivity, group[0])
                                             : curve_sentence(sensitivity, group, labels),
                           "lead"});
    for (const std::size_t j : some_of(group.size(), kListedPoints)) listed.push_back(group[j]);
  }
  for (const std::size_t i : some_of(listed.size(), kListedMeasures)) {
    const std::size_t r = listed[i];
    const std::vector<std::size_t> ranked = ranked_parameters(sensitivity, {r});
    for (const std::size_t j : std::span(ranked).first(std::min(ranked.size(), kListedParameters))) {
      const auto& [first, total] = sensitivity.measures[r].indices[j];
      part.table.push_back({j == ranked[0] ? samples.measures[r] : "", sensitivity.parameters[j],
                            index_text(first), index_text(total)});
    }
  }

  std::vector<std::string> constant;
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    if (sensitivity.measures[r].indices.empty()) constant.push_back("'" + samples.measures[r] + "'");
  }
  if (groups.empty()) {
    part.table.clear();
  } else {
    const bool is_abridged =
        part.table.size() - 1 < (samples.measures.size() - constant.size()) * sensitivity.parameters.size();
    part.after.push_back({fmt::format("These Sobol indices are shares of the variance. Knowing a parameter "
                                      "exactly removes its share by itself, on average; the total adds its "
                                      "interactions with the others. They are estimates from {} solves, with "
                                      "{:.0f}% bootstrap intervals, so a total can come out too low.{}",
                                      count_text(sensitivity.solves), 100 * kSobolConfidence,
                                      is_abridged ? " The CSV file has them all." : ""),
                          "note"});
  }
  if (!constant.empty())
    part.after.push_back(
        {fmt::format("There are no indices for what hardly varies beyond its numerical error: {}.",
                     abridge(fmt::to_string(fmt::join(constant, ", ")), 200)),
         "note"});
  return part;
}

}  // namespace ratebound
