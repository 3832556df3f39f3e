#include "parsers/tables/solution_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>
#include <tuple>
#include <utility>

#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

// In lower case, with # for each number.
std::string name_pattern(std::string_view name) {
  std::string pattern;
  for (const char letter : lower_case(name)) {
    const bool is_digit = letter >= '0' && letter <= '9';
    if (!is_digit || !pattern.ends_with('#')) pattern += is_digit ? '#' : letter;
  }
  return pattern;
}

}  // namespace

void refuse_unnamed_column(const TableReader& table, std::size_t position) {
  table.fail_at_header(position, "this column has no name; call it 'sample' if it numbers the rows");
}

std::vector<SolutionColumn> read_solution_columns(const TableReader& table, std::size_t first) {
  std::vector<SolutionColumn> columns;
  std::set<std::pair<ColumnRole, std::string>> seen;
  for (std::size_t position = first; position < table.header().size(); ++position) {
    const std::string& cell = table.header()[position];
    SolutionColumn column = parse_solution_column(cell);
    if (column.name.empty() && column.role != ColumnRole::kSample) refuse_unnamed_column(table, position);
    if (!seen.emplace(column.role, column.name).second) {
      table.fail_at_header(position, "there are two columns " + in_quotes(cell));
    }
    columns.push_back(std::move(column));
  }
  return columns;
}

std::string restore_colons(const TableReader& table, std::vector<SolutionColumn>& columns) {
  const auto cells = std::span(table.header()).last(columns.size());
  const std::set<std::string> names(cells.begin(), cells.end());
  if (std::ranges::any_of(cells, [](const std::string& cell) { return cell.find(':') != std::string::npos; }))
    return "";
  std::vector<std::string> restored;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string& cell = cells[i];
    if (cell.starts_with("param.") && cell != "param.") columns[i] = {ColumnRole::kParameter, cell.substr(6)};
    for (const auto& [role, own, other] :
         {std::tuple(ColumnRole::kLower, ".lower", ".upper"), {ColumnRole::kUpper, ".upper", ".lower"}}) {
      // Where names coincide, R appends .1, .2 and so on.
      const std::size_t at = cell.rfind(own);
      if (at == std::string::npos) continue;
      const std::string head = cell.substr(0, at), tail = cell.substr(at + 6);
      if (names.contains(std::string(cell).replace(at, 6, other)) && !names.contains(head + tail))
        columns[i] = {role, head + tail};
    }
    if (columns[i].role != ColumnRole::kMeasure && columns[i].role != ColumnRole::kSample)
      restored.push_back(fmt::format("{} is read as {}", in_quotes(cell), in_quotes(csv_header(columns[i]))));
  }
  if (restored.empty()) return "";
  return fmt::format(
      "the column {}{}, since R turns colons into points; rename a column that is a measure of its own",
      restored[0], restored.size() > 1 ? fmt::format(", and {} more likewise", restored.size() - 1) : "");
}

// The second spelling of pandas's name is what R makes of it.
bool is_made_up_name(std::string_view name) {
  static const std::set<std::string> names{"unnamed: #", "unnamed: #.#",      "unnamed..#", "unnamed..#.#",
                                           "level_#",    "__index_level_#__", "...#"};
  return names.contains(name_pattern(name));
}

bool names_row_numbers(std::string_view name) {
  // What R, Excel and Spark call a column without a name, and what people call row numbers.
  static const std::set<std::string> names{"x",      "x.#",        "column#", "_c#",       "index",
                                           "idx",    "id",         "row",     "rowid",     "row_id",
                                           "row_nr", "row_number", "rowname", "row.names", "rn"};
  return is_made_up_name(name) || names.contains(name_pattern(name));
}

}  // namespace ratebound
