// Users' text in the CSV files that we write, and the way back.
#pragma once

#include <string>
#include <string_view>

namespace ratebound {

// A cell, quoted where needed. Text that a spreadsheet would evaluate (=1+1) or a reader would take for a
// comment gets a leading apostrophe, as does text that starts with one.
[[nodiscard]] std::string csv_text(std::string_view text);

// The text of an unquoted cell without that apostrophe.
[[nodiscard]] std::string_view unguarded(std::string_view cell);

enum class ColumnRole { kSample, kParameter, kMeasure, kLower, kUpper };

// A column of a table of solutions.
struct SolutionColumn {
  ColumnRole role = ColumnRole::kMeasure;
  std::string name;  // Of the parameter or measure.
  bool operator==(const SolutionColumn&) const = default;
};

// Its header cell: `sample`, `param:<name>`, `<name>`, `<name>:lower` or `<name>:upper`, ready to write.
// Any name reads back as itself, even "sample", "param:x" or "x:lower".
[[nodiscard]] std::string csv_header(const SolutionColumn& column);

// The inverse, for an unquoted header cell.
[[nodiscard]] SolutionColumn parse_solution_column(std::string_view cell);

}  // namespace ratebound
