#include "parsers/schedule/profile_table.h"

#include <fmt/format.h>

#include <map>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {

namespace {

std::string constant_meant_by(const std::string& header, std::span<const std::string> constants) {
  const auto is_alike = [&](const std::string& name) { return lower_case(name) == lower_case(header); };
  return std::ranges::count_if(constants, is_alike) == 1 ? *std::ranges::find_if(constants, is_alike)
                                                         : header;
}

// At the first row. Adds a profile for each.
std::vector<std::size_t> factor_columns(TableReader& table, std::size_t time_column,
                                        std::span<const std::string> constants,
                                        std::vector<Profile>& profiles) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::string name = constant_meant_by(table.header()[column], constants);
    if (column == time_column || name.empty() ||
        (std::ranges::count(constants, name) == 0 && !table.number_if_any(column)))
      continue;
    if (std::ranges::count(profiles, name, &Profile::constant) > 0)
      table.fail_at_header(column, fmt::format("'{}' has two columns", name));
    profiles.push_back({.constant = name, .where = {table.fragment(column)}});
    columns.push_back(column);
  }
  if (columns.empty())
    table.fail_at_header(time_column, "expected a column of factors for each constant beside this one");
  return columns;
}

}  // namespace

std::vector<Profile> read_profile_table(const Input& input, std::span<const std::string> constants) {
  TableReader table(input, {"Profiles", {"time"}, kMaxSettingsTableBytes});
  const std::size_t time_column = table.require_column("time");
  std::vector<std::size_t> columns;
  std::vector<Profile> profiles;
  std::map<double, std::vector<double>> factors;  // By time.
  while (table.next_row()) {
    if (columns.empty()) columns = factor_columns(table, time_column, constants, profiles);
    const double time = table.finite_number(time_column);
    if (time < 0) table.fail(time_column, "a time must not be negative");
    const auto [row, is_new] = factors.try_emplace(time);
    if (!is_new) table.fail(time_column, "an earlier row has this time too");
    for (const std::size_t column : columns) {
      if (row->second.emplace_back(table.finite_number(column)) < 0)
        table.fail(column, "a factor must not be negative");
    }
  }
  if (factors.empty()) table.fail_at_header(time_column, "there are no rows below this header");
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    std::vector<ProfileRow> rows;
    for (const auto& [time, row] : factors) {
      if (rows.empty() || rows.back().factor != row[i]) rows.push_back({time, row[i]});
    }
    profiles[i].rows = std::make_shared<const std::vector<ProfileRow>>(std::move(rows));
  }
  return profiles;
}

}  // namespace ratebound
