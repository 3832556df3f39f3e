#include "parsers/tables/solution_columns.h"

#include <set>
#include <utility>

#include "parsers/tables/cell_text.h"

namespace ratebound {

std::vector<SolutionColumn> read_solution_columns(const TableReader& table) {
  std::vector<SolutionColumn> columns;
  std::set<std::pair<ColumnRole, std::string>> seen;
  for (const std::string& cell : table.header()) {
    SolutionColumn column = parse_solution_column(cell);
    if (column.name.empty() && column.role != ColumnRole::kSample) {
      table.fail_at_header(columns.size(),
                           "this column has no name; call it 'sample' if it numbers the rows");
    }
    if (!seen.emplace(column.role, column.name).second) {
      table.fail_at_header(columns.size(), "there are two columns " + in_quotes(cell));
    }
    columns.push_back(std::move(column));
  }
  return columns;
}

}  // namespace ratebound
