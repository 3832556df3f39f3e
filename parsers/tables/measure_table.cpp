#include "parsers/tables/measure_table.h"

#include <fmt/format.h>

#include <utility>

#include "engine/model/limits.h"
#include "parsers/tables/csv_text.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {
namespace {

MeasureRow unreliability_at(TableReader& table, std::size_t column) {
  const double horizon = table.finite_number(column);
  if (horizon < 0) table.fail(column, fmt::format("the horizon {} must not be negative", horizon));
  SourceText property = *table.fragment(column);
  property.text = fmt::format("P=? [ F<={} \"failed\" ]", horizon);
  return {.property = std::make_shared<const SourceText>(std::move(property)), .time = horizon};
}

}  // namespace

std::vector<MeasureRow> read_measure_table(const Input& input) {
  TableReader table(input, {"Properties", {"property", "failed"}, kMaxSettingsTableBytes});
  const auto property = table.find_column({"property"});
  const std::size_t content = property ? *property : table.require_column("failed");
  const auto label = table.find_column({"label"});
  const auto time = table.find_column({"time"});
  const auto enabled = table.find_switch_column("enabled");

  std::vector<MeasureRow> rows;
  while (table.next_row()) {
    if (!table.boolean(enabled, true)) continue;
    if (rows.size() == kMaxMeasures) {
      throw LimitError(
          fmt::format("{}: more than the limit of {} measures", table.place(content), kMaxMeasures));
    }
    MeasureRow row =
        property ? MeasureRow{.property = table.fragment(content)} : unreliability_at(table, content);
    if (label) row.label = unguarded(table.text(*label));
    if (property && time && !table.text(*time).empty()) row.time = table.finite_number(*time);
    rows.push_back(std::move(row));
  }
  if (rows.empty()) throw InputError(fmt::format("{}: the table has no enabled measure", input.name()));
  return rows;
}

}  // namespace ratebound
