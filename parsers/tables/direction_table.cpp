#include "parsers/tables/direction_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/solution_columns.h"
#include "parsers/tables/table_limits.h"
#include "parsers/text/suggestion.h"

namespace ratebound {

std::vector<std::vector<double>> read_direction_table(const Input& input,
                                                      const std::vector<std::string>& measures) {
  TableReader table(input, {"Directions", {}, kMaxSettingsTableBytes});
  std::vector<std::size_t> positions;
  for (const SolutionColumn& column : read_solution_columns(table)) {
    auto measure = std::ranges::find(measures, column.name);
    const auto is_alike = [&](const std::string& label) {
      return lower_case(label) == lower_case(column.name);
    };
    if (std::ranges::count_if(measures, is_alike) == 1) measure = std::ranges::find_if(measures, is_alike);
    if (column.role != ColumnRole::kMeasure || measure == measures.end()) {
      table.fail_at_header(positions.size(), fmt::format("'{}' is not the label of a measure{}", column.name,
                                                         did_you_mean(column.name, measures)));
    }
    if (std::ranges::count(positions, measure - measures.begin()) > 0)
      table.fail_at_header(positions.size(), fmt::format("'{}' has two columns", *measure));
    positions.push_back(measure - measures.begin());
  }
  std::vector<std::vector<double>> directions;
  while (table.next_row()) {
    std::vector<double>& direction = directions.emplace_back(measures.size());
    for (std::size_t column = 0; column < positions.size(); ++column)
      direction[positions[column]] = table.finite_number(column);
    if (std::ranges::all_of(direction, [](double entry) { return entry == 0; }))
      table.fail(0, "a direction must not be all zeros");
  }
  if (directions.empty()) table.fail_at_header(0, "there are no directions below this header");
  return directions;
}

}  // namespace ratebound
