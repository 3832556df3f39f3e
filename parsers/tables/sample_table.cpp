#include "parsers/tables/sample_table.h"

#include <algorithm>

#include "parsers/tables/solution_columns.h"
#include "parsers/tables/table_limits.h"

namespace ratebound {

SampleTable read_sample_table(const std::filesystem::path& path) {
  TableReader table(path, {"Samples", {}, kMaxDataTableBytes});
  const std::vector<SolutionColumn> columns = read_solution_columns(table);
  const bool prefixed = std::ranges::count(columns, ColumnRole::kParameter, &SolutionColumn::role) > 0;

  SampleTable samples;
  std::vector<std::size_t> positions;
  for (std::size_t position = 0; position < columns.size(); ++position) {
    if (columns[position].role != (prefixed ? ColumnRole::kParameter : ColumnRole::kMeasure)) continue;
    samples.names.push_back(columns[position].name);
    positions.push_back(position);
  }
  if (positions.empty()) table.fail_at_header(0, "the table has no column for a parameter");

  for (; table.next_row(); ++samples.samples) {
    for (const std::size_t position : positions) samples.values.push_back(table.finite_number(position));
  }
  if (samples.samples == 0) table.fail_at_header(0, "there are no samples below this header");
  return samples;
}

}  // namespace ratebound
