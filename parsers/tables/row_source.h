// Rows of cells, from a CSV file, a workbook or columns in memory alike.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/model/errors.h"
#include "parsers/text/input.h"

namespace ratebound {

struct Cell {
  enum class Kind {
    kText,
    kNumber,   // Stored as a number by a spreadsheet, so its decimal point is beyond doubt.
    kDate,     // A number that the spreadsheet shows as a date or a time.
    kNoValue,  // A spreadsheet's error, or a formula that it never computed.
  };
  std::string text;        // Trimmed, unless it stood in quotes.
  std::size_t offset = 0;  // Of the text in Row::text.
  Kind kind = Kind::kText;
  std::optional<double> value;  // Of a table in memory, whose numbers have no text.
};

struct Row {
  std::size_t number = 0;   // The line or the sheet's row, from 1.
  std::vector<Cell> cells;  // Without empty ones at the end, except for a line that is just "".
  std::string text;         // CSV only: the row as written.
  bool open_quote = false;  // CSV only: the last cell's quote is not closed.
  bool cut_short = false;   // The search for that quote ended at a limit.
  std::size_t written = 0;  // CSV only: the number of cells, with the empty ones at the end.

  // A quoted cell may hold line breaks.
  [[nodiscard]] std::size_t last_number() const { return number + std::ranges::count(text, '\n'); }
  [[nodiscard]] bool starts_with_quote() const { return text.starts_with('"'); }
};

inline constexpr char kNoDelimiter = '\0';  // Each line is one cell.
inline constexpr char kBlanks = ' ';        // As a delimiter: any run of spaces and tabs.

class RowSource {
 public:
  virtual ~RowSource() = default;

  // The delimiters that the file might use, the least likely to occur by chance first, and kNoDelimiter last.
  [[nodiscard]] virtual std::string_view delimiters() const = 0;
  // Goes back to the first row. After a call with `last_time`, rows are no longer kept.
  virtual void rewind(char delimiter, bool last_time) = 0;
  // Gives the next row that is not blank, reusing the memory of `row`. Returns false at the end.
  virtual bool next(Row& row) = 0;

  // The number of the last row that was passed over because all its cells were empty, though it had some.
  [[nodiscard]] virtual std::size_t last_row_of_empty_cells() const { return 0; }

  [[nodiscard]] virtual std::string place(const Row& row, std::size_t column) const = 0;
  // A cell's text, placed in its file. The cell must exist.
  [[nodiscard]] virtual Source fragment(const Row& row, std::size_t column) const {
    return make_source(place(row, column), row.cells[column].text);
  }
  [[nodiscard]] virtual InputError error(const Row& row, std::size_t column,
                                         const std::string& message) const {
    return InputError(place(row, column) + ": " + message);
  }
};

// The first row has their names.
[[nodiscard]] std::unique_ptr<RowSource> open_columns(const Input& input);

// In a table of draws, blanks may be the delimiter, and a row that starts with # ends with its line, whatever
// quotes it holds.
[[nodiscard]] std::unique_ptr<RowSource> open_csv(const Input& input, std::size_t max_bytes,
                                                  bool holds_draws = false);

// The sheet of this name in any letter case, or else the first visible one.
[[nodiscard]] std::unique_ptr<RowSource> open_sheet(const Input& input, std::string_view sheet);

}  // namespace ratebound
