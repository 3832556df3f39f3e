// What the columns of a table of samples or solutions hold.
#pragma once

#include <string>
#include <vector>

#include "parsers/tables/csv_text.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {

// One for each header cell from `first` on. Throws InputError for a column that is unnamed or repeated.
[[nodiscard]] std::vector<SolutionColumn> read_solution_columns(const TableReader& table,
                                                                std::size_t first = 0);

[[noreturn]] void refuse_unnamed_column(const TableReader& table, std::size_t position);

// R turns every colon in a header into a point. If no colon is left, this reads `param.<name>` and each pair
// `<name>.lower`, `<name>.upper` as they were meant. `columns` are the table's last. Returns a notice for the
// user, or "" if nothing changed.
[[nodiscard]] std::string restore_colons(const TableReader& table, std::vector<SolutionColumn>& columns);

// Such as `Unnamed: 0`, `...1`, `X`, `index` or `id`.
[[nodiscard]] bool names_row_numbers(std::string_view name);

// Whether it is one that pandas, Arrow, readr or Spark gives to a column without a name.
[[nodiscard]] bool is_made_up_name(std::string_view name);

}  // namespace ratebound
