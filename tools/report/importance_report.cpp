#include "tools/report/importance_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "parsers/tables/csv_text.h"
#include "tools/report/answer_parts.h"
#include "tools/report/number_text.h"
#include "tools/report/plot.h"

namespace ratebound {
namespace {

constexpr std::size_t kDrawnEvents = 15, kEventNameLength = 36;
constexpr double kEventRow = 26;  // Pixels.

std::string importance_cell(double value) { return std::isnan(value) ? "-" : fmt::format("{:.4g}", value); }

std::string spread_text(const Statistics& each) { return fmt::format("{:.3g} to {:.3g}", each.p5, each.p95); }

std::string importance_sentence(const ImportanceStudy& study) {
  const bool varies = study.samples > 1;
  std::string text = varies ? fmt::format("Over {}, '{}' has the median {:.4g} ({} in 90% of them).",
                                          counted(study.samples, "sample"), study.measure, study.top.median,
                                          spread_text(study.top))
                            : fmt::format("'{}' is {:.6g}.", study.measure, study.top.median);
  if (study.events.empty() || !(study.events[0].columns[kCriticalityColumn].median > 0)) return text;
  const RankedEvent& first = study.events[0];
  text += fmt::format("\n{} matters most: {:.3g}% of that probability is due to it.", first.name,
                      100 * first.columns[kCriticalityColumn].median);
  return varies ? text + fmt::format(" It comes first in {:.0f}% of the samples.", 100 * first.share_first)
                : text;
}

}  // namespace

std::string importance_text(const ImportanceStudy& study) {
  const bool varies = study.samples > 1;
  AnswerPart part{.before = {{importance_sentence(study)}}, .table = {{"event"}}};
  for (const ImportanceColumn& column : kImportanceColumns) part.table[0].emplace_back(column.heading);
  if (varies) part.table[0].insert(part.table[0].end(), {"criticality in 90%", "first in"});
  for (const RankedEvent& event : std::span(study.events).first(std::min(study.events.size(), kShownRows))) {
    TextRow& row = part.table.emplace_back(TextRow{abridge(event.name, kEventNameLength)});
    for (const Statistics& column : event.columns) row.push_back(importance_cell(column.median));
    if (!varies) continue;
    const Statistics& criticality = event.columns[kCriticalityColumn];
    row.insert(row.end(), {std::isnan(criticality.median) ? "-" : spread_text(criticality),
                           fmt::format("{:.0f}%", 100 * event.share_first)});
  }
  part.after.push_back({fmt::format(
      "{}{}Achievement is the factor by which the event's failure raises the top's probability, and "
      "reduction that by which its absence lowers it.",
      study.events.size() > kShownRows
          ? fmt::format("These are the first {} of {} events. ", kShownRows, count_text(study.events.size()))
          : "",
      varies ? "Single numbers are medians. " : "")});
  return parts_text({&part, 1});
}

std::string importance_csv(const ImportanceStudy& study) {
  std::string text = "rank,event,measure,mean,sd,p5,median,p95\n";
  for (std::size_t rank = 0; rank < study.events.size(); ++rank) {
    for (std::size_t column = 0; column < kImportanceColumns.size(); ++column) {
      const auto& [mean, sd, p5, median, p95] = study.events[rank].columns[column];
      text += fmt::format("{},{},{}", rank + 1, csv_text(study.events[rank].name),
                          kImportanceColumns[column].key);
      for (const double value : {mean, sd, p5, median, p95})
        text += std::isnan(value) ? "," : fmt::format(",{}", value);
      text += '\n';
    }
  }
  return text;
}

Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels) {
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
