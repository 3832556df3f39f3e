// What the columns of a table of samples or solutions hold.
#pragma once

#include <vector>

#include "parsers/tables/csv_text.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {

// One for each header cell. Throws InputError for a column that is unnamed or repeated.
[[nodiscard]] std::vector<SolutionColumn> read_solution_columns(const TableReader& table);

}  // namespace ratebound
