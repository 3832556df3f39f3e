#include "tools/report/text/parameter_summary.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/study/answers.h"

namespace ratebound {
namespace {

constexpr std::array kSummaryLevels{0.05, 0.5, 0.95};

std::array<double, 3> points_of_column(const SamplingPlan& plan, std::size_t column) {
  std::vector<double> values(plan.samples);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = plan.given.row(i)[column];
  const Statistics statistics = statistics_of(std::move(values));
  return {statistics.p5, statistics.median, statistics.p95};
}

// Four digits, or as many as tell the ends apart.
int digits_for(const std::array<double, 3>& points) {
  const double needed = std::log10(std::abs(points[1]) / (points[2] - points[0])) + 3;
  return std::isfinite(needed) ? static_cast<int>(std::clamp(needed, 4.0, 17.0)) : 4;
}

}  // namespace

std::vector<ParameterSummary> summarise_parameters(const Problem& problem, const SamplingPlan& plan,
                                                   std::span<const std::string> varied) {
  const SampleSource source(problem, plan);
  std::vector<ParameterSummary> summaries;
  for (const std::string& name : source.names()) {
    const auto column = std::ranges::find(plan.given.names, name);
    if (column != plan.given.names.end()) {
      summaries.push_back({name, "given draws", points_of_column(plan, column - plan.given.names.begin())});
      continue;
    }
    if (const auto joint = std::ranges::find(plan.joint.names, name); joint != plan.joint.names.end()) {
      const auto prior = std::ranges::find(plan.distributions, name, &ParameterDistribution::name);
      summaries.push_back({name,
                           prior == plan.distributions.end()
                               ? "posterior"
                               : "posterior from " + prior->distribution.description(),
                           plan.joint.points[joint - plan.joint.names.begin()]});
      continue;
    }
    const Distribution& distribution =
        std::ranges::find(plan.distributions, name, &ParameterDistribution::name)->distribution;
    summaries.push_back({name, distribution.description(), {}, std::ranges::count(varied, name) > 0});
    std::ranges::transform(kSummaryLevels, summaries.back().points.begin(),
                           [&](double level) { return distribution.quantile(level); });
  }
  return summaries;
}

std::vector<TextRow> parameter_rows(std::span<const ParameterSummary> parameters) {
  std::vector<TextRow> rows{{"parameter", "distribution", "5%", "50%", "95%"}};
  for (const ParameterSummary& each : parameters) {
    TextRow& row = rows.emplace_back(TextRow{each.name, each.distribution});
    for (const double point : each.points)
      row.push_back(fmt::format("{:.{}g}", point, digits_for(each.points)));
  }
  return rows;
}

std::string varied_sentence(std::span<const ParameterSummary> parameters) {
  std::vector<std::string> varied;
  for (const ParameterSummary& each : parameters) {
    if (each.varied) varied.push_back(each.name);
  }
  return varied.empty() ? "" : fmt::format("Made uncertain by --vary: {}", fmt::join(varied, ", "));
}

std::string parameters_text(std::span<const ParameterSummary> parameters) {
  if (parameters.empty()) return "";
  const std::string varied = varied_sentence(parameters);
  return '\n' + align(parameter_rows(parameters)) + (varied.empty() ? "" : varied + '\n');
}

}  // namespace ratebound
