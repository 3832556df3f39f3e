#include "parsers/schedule/profile_table.h"

#include <fmt/format.h>

#include <map>

#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {

std::vector<Profile> read_profile_table(const Input& input) {
  TableReader table(input, {"Profiles", {"time"}, kMaxSettingsTableBytes});
  const std::size_t time_column = table.require_column("time");
  const std::vector<std::string>& header = table.header();
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (column == time_column || header[column].empty()) continue;
    if (std::ranges::count(header, header[column]) > 1)
      table.fail_at_header(column, fmt::format("'{}' has two columns", header[column]));
    columns.push_back(column);
  }
  if (columns.empty())
    table.fail_at_header(time_column, "expected a column of factors for each constant beside this one");

  std::vector<Profile> profiles;
  std::map<double, std::vector<double>> factors;  // By time.
  while (table.next_row()) {
    const double time = table.finite_number(time_column);
    if (time < 0) table.fail(time_column, "a time must not be negative");
    const auto [row, is_new] = factors.try_emplace(time);
    if (!is_new) table.fail(time_column, "an earlier row has this time too");
    for (const std::size_t column : columns) {
      if (row->second.emplace_back(table.finite_number(column)) < 0)
        table.fail(column, "a factor must not be negative");
      if (factors.size() == 1)
        profiles.push_back({.constant = header[column], .where = {table.fragment(column)}});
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
