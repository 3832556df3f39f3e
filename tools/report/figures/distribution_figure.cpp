#include "tools/report/figures/distribution_figure.h"

#include <fmt/format.h>

#include <cmath>

#include "tools/report/figures/plot.h"
#include "tools/report/figures/region_style.h"
#include "tools/report/text/curves.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

constexpr Paint kSharePaint{.fill = "#0072b2", .opacity = 0.8};
constexpr Paint kBaseLinePaint{.stroke = "#999", .width = 0.7};
constexpr double kLongestBar = 0.85;  // Of the distance between two histograms.

// Whole numbers get bins of whole numbers, or some bins would hold more of them than others.
struct ValueBins {
  ValueBins(std::span<const std::vector<ValueCount>> columns, std::size_t paths) {
    double high = columns[0].back().value;
    bool are_whole = true;
    low = columns[0].front().value;
    for (const std::vector<ValueCount>& column : columns) {
      low = std::min(low, column.front().value);
      high = std::max(high, column.back().value);
      for (const ValueCount& each : column) are_whole &= each.value == std::floor(each.value);
    }
    const double wanted = std::clamp(5 * std::cbrt(paths), 20., 80.);
    width = are_whole ? std::ceil((high - low + 1) / wanted) : high > low ? (high - low) / wanted : 1;
    low -= are_whole ? 0.5 : width / 2;
    count = of(high) + 1;
  }

  [[nodiscard]] std::size_t of(double value) const { return static_cast<std::size_t>((value - low) / width); }
  [[nodiscard]] double edge(std::size_t bin) const { return low + static_cast<double>(bin) * width; }

  double low = 0, width = 1;
  std::size_t count = 0;
};

}  // namespace

Svg draw_distributions(const Study& study, const ShownCourse& course, const FigureLabels& labels,
                       const Canvas& canvas) {
  const SolvedSamples& samples = study.samples;
  const std::size_t paths = samples.solutions.samples();
  std::vector<std::size_t> measures;
  std::vector<std::vector<ValueCount>> columns;
  Axis times{time_axis_label(labels), -0.1};
  for (const std::size_t j : some_of(course.times.size(), canvas.width < 500 ? 5 : 9)) {
    times.categories.push_back({static_cast<double>(measures.size()), fmt::format("{:g}", course.times[j])});
    columns.push_back(counts_of(samples, measures.emplace_back(course.measures[j])));
  }
  times.high = static_cast<double>(measures.size());
  const ValueBins bins(columns, paths);

  const std::array keys{LegendKey{LegendKey::Mark::kArea, "share of the paths", kSharePaint},
                        LegendKey{LegendKey::Mark::kLine, "median", kMedianPaint}};
  Frame frame = framed_figure(
      canvas.width, canvas.plot_height(), figure_title("Distribution of " + course.name, labels, canvas),
      keys,
      fmt::format("Histograms of {} paths, each with its own rates. Each is scaled to its longest bar.",
                  count_text(paths)));
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + canvas.plot_height()}, times,
            {"value", bins.edge(0) - bins.width / 2, bins.edge(bins.count) + bins.width / 2});
  for (std::size_t j = 0; j < columns.size(); ++j) {
    std::vector<double> shares(bins.count);
    for (const auto& [value, count] : columns[j])
      shares[bins.of(value)] += static_cast<double>(count) / static_cast<double>(paths);
    const double base = static_cast<double>(j), scale = kLongestBar / std::ranges::max(shares);
    plot.curve(std::array{Point{base, -HUGE_VAL}, Point{base, HUGE_VAL}}, kBaseLinePaint);
    for (std::size_t bin = 0; bin < shares.size(); ++bin) {
      if (shares[bin] > 0)
        plot.box({base, bins.edge(bin)}, {base + scale * shares[bin], bins.edge(bin + 1)}, kSharePaint);
    }
    const double median = study.answers.statistics[measures[j]].median;
    plot.curve(std::array{Point{base, median}, Point{base + kLongestBar / 2, median}}, kMedianPaint);
  }
  return std::move(frame.svg);
}

}  // namespace ratebound
