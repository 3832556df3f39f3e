#include "tools/report/text/fit_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text/number_text.h"

namespace ratebound {

std::vector<std::pair<std::size_t, std::size_t>> pairs_by_correlation(const Fit& fit) {
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < fit.correlations.size(); ++i) {
    for (std::size_t j = i + 1; j < fit.correlations.size(); ++j) pairs.emplace_back(i, j);
  }
  std::ranges::stable_sort(pairs, std::greater(), [&](const auto& pair) {
    return std::abs(fit.correlations[pair.first][pair.second]);
  });
  return pairs;
}

AnswerPart estimates_part(const Fit& fit) {
  constexpr double kStrongCorrelation = 0.8;
  const bool has_draws = fit.draws.samples > 0;
  AnswerPart part{
      .before = {{fmt::format("{} of {} {} a log-likelihood of {}{:.10g}.", counted(fit.rows, "row"),
                              counted(fit.units, "unit"), fit.rows == 1 ? "has" : "have",
                              fit.estimates.empty() ? "" : "at most ", fit.log_likelihood)}}};
  if (fit.estimates.empty()) return part;
  part.table = {has_draws ? TextRow{"parameter", "maximum", "5%", "50%", "95%", "prior"}
                          : TextRow{"parameter", "maximum"}};
  for (const auto& [name, value, prior, posterior] : fit.estimates) {
    const std::array points{posterior.p5, posterior.median, posterior.p95};
    TextRow& row = part.table.emplace_back(TextRow{name, fmt::format("{:.5g}", value)});
    if (!has_draws) continue;
    for (const double point : points) row.push_back(distinct_text(point, points, Rounding::kNearest));
    row.push_back(prior ? prior->description() : "1/sqrt(" + name + ")");
  }
  if (!has_draws) return part;
  part.after = {
      {fmt::format(
           "The maximum is that of the likelihood. The percentiles are those of {} from the posterior.",
           counted(fit.draws.samples, "independent draw")),
       "note"}};
  for (const auto& [i, j] : pairs_by_correlation(fit)) {
    if (std::abs(fit.correlations[i][j]) < kStrongCorrelation || part.after.size() > 3 ||
        fit.draws.samples < 30)
      break;
    part.after.push_back({fmt::format("The data hardly tell {} from {}: their correlation is {:.2f}.",
                                      fit.estimates[i].name, fit.estimates[j].name, fit.correlations[i][j]),
                          "note"});
  }
  return part;
}

AnswerPart correlations_part(const Fit& fit) {
  AnswerPart part{.heading = "Correlations", .table = {{"parameter", "and", "correlation of ranks"}}};
  const auto pairs = pairs_by_correlation(fit);
  for (const auto& [i, j] : std::span(pairs).first(std::min(pairs.size(), kShownRows)))
    part.table.push_back(
        {fit.estimates[i].name, fit.estimates[j].name, fmt::format("{:.2f}", fit.correlations[i][j])});
  if (pairs.size() > kShownRows) part.after = {{"These are the strongest; result.json has all.", "note"}};
  return pairs.empty() ? AnswerPart() : part;
}

}  // namespace ratebound
