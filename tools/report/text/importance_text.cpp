#include "tools/report/text/importance_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text/answer_parts.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

std::string importance_cell(double value) { return std::isnan(value) ? "-" : fmt::format("{:.4g}", value); }

std::string spread_text(const Statistics& each) { return fmt::format("{:.3g} to {:.3g}", each.p5, each.p95); }

std::string importance_sentence(const ImportanceStudy& study) {
  const bool varies = study.samples > 1;
  std::string text = measure_sentence(study.measure, study.top, study.samples);
  if (study.events.empty() || !(study.events[0].columns[kCriticalityColumn].median > 0)) return text;
  const RankedEvent& first = study.events[0];
  text += fmt::format("\n{} matters most: {:.3g}% of that probability is due to it.", first.name,
                      100 * first.columns[kCriticalityColumn].median);
  return varies ? text + fmt::format(" It comes first in {:.0f}% of the samples.", 100 * first.share_first)
                : text;
}

}  // namespace

std::string measure_sentence(const std::string& measure, const Statistics& value, std::size_t samples) {
  return samples > 1 ? fmt::format("Over {}, '{}' has the median {:.4g} ({} in 90% of them).",
                                   counted(samples, "sample"), measure, value.median, spread_text(value))
                     : fmt::format("'{}' is {:.6g}.", measure, value.median);
}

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

}  // namespace ratebound
