#include "tools/report/figures/importance_figure.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/figures/plot.h"
#include "tools/report/text/importance_text.h"
#include "tools/report/text/number_text.h"

namespace ratebound {

Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels) {
  constexpr std::size_t kDrawnEvents = 15;
  constexpr double kEventRow = 26;  // Pixels.
  const Canvas canvas{.is_alone = true};
  std::vector<Statistics> bars;
  Axis x{labels.x_label.empty() ? "criticality: the share of the probability that is due to the event"
                                : labels.x_label,
         0, 0};
  std::vector<std::string> names;
  for (const RankedEvent& event : study.events) {
    const Statistics& criticality = event.columns[kCriticalityColumn];
    if (bars.size() == kDrawnEvents || !std::isfinite(criticality.p5 + criticality.p95)) continue;
    bars.push_back(criticality);
    names.push_back(abridge(event.name, kEventNameLength));
    x.low = std::min(x.low, 1.05 * criticality.p5);
    x.high = std::max(x.high, 1.05 * criticality.p95);
  }
  x.high = x.high > x.low ? x.high : 1;
  const double rows = std::max(1., static_cast<double>(bars.size())), height = kEventRow * rows + 50;
  Axis y{labels.y_label, 0, rows};
  for (std::string& name : names)
    y.categories.push_back({rows - 0.5 - static_cast<double>(y.categories.size()), std::move(name)});
  const Paint bar{.fill = "#4a94c8"}, whisker{.stroke = "#111", .width = 1.2};
  std::vector<LegendKey> keys;
  if (study.samples > 1)
    keys = {{LegendKey::Mark::kArea, "median", bar}, {LegendKey::Mark::kLine, "90% of the samples", whisker}};
  Frame frame = framed_figure(canvas.width, height, figure_title(study.measure, labels, canvas), keys,
                              fmt::format("The {} most critical of {} for '{}'.", bars.size(),
                                          counted(study.events.size(), "basic event"), study.measure));
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height}, x, y);
  for (std::size_t i = 0; i < bars.size(); ++i) {
    const double middle = y.categories[i].value;
    plot.box({std::min(0., bars[i].median), middle - 0.3}, {std::max(0., bars[i].median), middle + 0.3}, bar);
    if (study.samples > 1)
      plot.curve(std::array<Point, 2>{{{bars[i].p5, middle}, {bars[i].p95, middle}}}, whisker);
  }
  return std::move(frame.svg);
}

}  // namespace ratebound
