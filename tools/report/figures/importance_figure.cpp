#include "tools/report/figures/importance_figure.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/figures/plot.h"
#include "tools/report/text/cut_set_text.h"
#include "tools/report/text/importance_text.h"
#include "tools/report/text/number_text.h"

namespace ratebound {

namespace {

constexpr std::size_t kDrawnBars = 15;
constexpr double kRowOfABar = 26;  // Pixels.

struct Ranking {
  std::vector<Statistics> bars;
  std::vector<std::string> names;
  std::string measure, axis, caption;
  bool varies = false;
};

Svg draw_ranking(Ranking ranking, const FigureLabels& labels, const Canvas& canvas) {
  const std::vector<Statistics>& bars = ranking.bars;
  Axis x{labels.x_label.empty() ? ranking.axis : labels.x_label, 0, 0};
  for (const Statistics& each : bars) {
    x.low = std::min(x.low, 1.05 * each.p5);
    x.high = std::max(x.high, 1.05 * each.p95);
  }
  x.high = x.high > x.low ? x.high : 1;
  const double rows = std::max(1., static_cast<double>(bars.size())), height = kRowOfABar * rows + 50;
  Axis y{labels.y_label, 0, rows};
  for (std::string& name : ranking.names)
    y.categories.push_back({rows - 0.5 - static_cast<double>(y.categories.size()), std::move(name)});
  const Paint bar{.fill = "#4a94c8"}, whisker{.stroke = "#111", .width = 1.2};
  std::vector<LegendKey> keys;
  if (ranking.varies)
    keys = {{LegendKey::Mark::kArea, "median", bar}, {LegendKey::Mark::kLine, "90% of the samples", whisker}};
  Frame frame = framed_figure(canvas.width, height, figure_title(ranking.measure, labels, canvas), keys,
                              ranking.caption);
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height}, x, y);
  for (std::size_t i = 0; i < bars.size(); ++i) {
    const double middle = y.categories[i].value;
    plot.box({std::min(0., bars[i].median), middle - 0.3}, {std::max(0., bars[i].median), middle + 0.3}, bar);
    if (ranking.varies)
      plot.curve(std::array<Point, 2>{{{bars[i].p5, middle}, {bars[i].p95, middle}}}, whisker);
  }
  return std::move(frame.svg);
}

}  // namespace

Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels) {
  Ranking ranking{.measure = study.measure,
                  .axis = "criticality: the share of the probability that is due to the event",
                  .varies = study.samples > 1};
  for (const RankedEvent& event : study.events) {
    const Statistics& criticality = event.columns[kCriticalityColumn];
    if (ranking.bars.size() == kDrawnBars || !std::isfinite(criticality.p5 + criticality.p95)) continue;
    ranking.bars.push_back(criticality);
    ranking.names.push_back(abridge(event.name, kEventNameLength));
  }
  ranking.caption = fmt::format("The {} most critical of {} for '{}'.", ranking.bars.size(),
                                counted(study.events.size(), "basic event"), study.measure);
  return draw_ranking(std::move(ranking), labels, {.is_alone = true});
}

Svg draw_cut_sets(const CutSetStudy& study, const FigureLabels& labels, const Canvas& canvas) {
  Ranking ranking{
      .measure = study.measure, .axis = "share of the top's probability", .varies = study.samples > 1};
  for (const RankedCutSet& set : std::span(study.sets).first(std::min(study.sets.size(), kDrawnBars))) {
    ranking.bars.push_back(set.share);
    ranking.names.push_back(
        fmt::format("{}. {}", ranking.bars.size(),
                    abridge(cut_set_name(set), static_cast<std::size_t>(canvas.width / 18))));
  }
  ranking.caption = fmt::format("The likeliest minimal cut sets for '{}'.", study.measure);
  return draw_ranking(std::move(ranking), labels, canvas);
}

}  // namespace ratebound
