// Reads a table cell by cell, from CSV or xlsx, in the forms that people save. Every error is an InputError
// that names file, row and column, or a LimitError past table_limits.h.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parsers/tables/decimal_marks.h"
#include "parsers/tables/row_source.h"

namespace ratebound {

struct TableKind {
  std::string_view sheet;  // Preferred over a workbook's first.
  // Lower-case column names, any of which marks the header. If there are none, the table holds numbers under
  // names of the user's choice.
  std::vector<std::string> header_keys;
  std::size_t max_bytes = 0;
  // Allows what samplers and statistics programs write: blanks as the delimiter, row names, comments
  // anywhere, and the header again where two files were joined.
  bool holds_draws = false;
};

class TableReader {
 public:
  // Goes to the header. The file's content decides between CSV and xlsx, not its name.
  TableReader(const Input& input, const TableKind& kind);

  // Those above the header, and in a table of draws all that have been passed since.
  [[nodiscard]] const std::vector<std::string>& comments() const { return comments_; }
  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }

  // The column with one of these lower-case names, in any letter case. Two such columns are an error.
  [[nodiscard]] std::optional<std::size_t> find_column(const std::vector<std::string_view>& names) const;
  [[nodiscard]] std::size_t require_column(std::string_view name) const;
  // For a column whose absence would silently change results: refuses a header that looks like a typo of it.
  [[nodiscard]] std::optional<std::size_t> find_switch_column(const std::string& name) const;

  // Goes to the next row that is not blank. Read until this returns false: only then is it certain what the
  // points and commas in numbers meant.
  bool next_row();

  [[nodiscard]] std::size_t row_number() const { return row_.number; }
  [[nodiscard]] std::size_t end_of_row() const { return row_.last_number(); }
  [[nodiscard]] std::size_t last_row_of_empty_cells() const { return rows_->last_row_of_empty_cells(); }

  // In a table of draws, a row that starts with # is a comment. After this call, the first column may hold
  // labels such as #1 instead.
  void allow_labels() { has_labels_ = true; }

  // The cells of the current row.
  [[nodiscard]] std::string_view text(std::size_t column) const;
  [[nodiscard]] bool is_date(std::size_t column) const;  // To a spreadsheet.
  [[nodiscard]] double number(std::size_t column);       // May be infinite, but is never NaN.
  [[nodiscard]] double finite_number(std::size_t column);
  [[nodiscard]] double computed_number(std::size_t column);  // Like number(), but it may be arithmetic.
  // For a column that may hold anything: the cell's value if that is a finite number.
  [[nodiscard]] std::optional<double> number_if_any(std::size_t column);
  [[nodiscard]] bool boolean(std::optional<std::size_t> column, bool if_empty) const;
  [[nodiscard]] Source fragment(std::size_t column) const;  // Must not be empty.

  [[nodiscard]] std::string place(std::size_t column) const { return rows_->place(row_, column); }
  [[noreturn]] void fail(std::size_t column, const std::string& message) const {
    throw error(column, message);
  }
  [[noreturn]] void fail_at_header(std::size_t column, const std::string& message) const;

  // A guess from the file's size and the current row's length, to reserve memory by.
  [[nodiscard]] std::size_t expected_rows() const;

 private:
  void go_to_header(std::size_t row_number);
  [[nodiscard]] bool is_comment_below_header() const;
  [[nodiscard]] bool is_skipped() const;
  [[nodiscard]] std::optional<double> value_in(std::size_t column) const;
  void note_comment();
  void drop_row_name();
  void check_row_shape() const;
  void check_not_a_date(std::size_t column) const;
  void check_not_split(std::size_t column) const;
  void check_decimal_mark(std::size_t column, std::string_view number);
  [[nodiscard]] InputError error(std::size_t column, const std::string& message) const;

  std::unique_ptr<RowSource> rows_;
  std::size_t bytes_;
  char delimiter_ = kNoDelimiter;
  bool ignores_unnamed_columns_;
  bool holds_draws_;
  bool has_row_names_ = false, has_labels_ = false;
  std::size_t rows_read_ = 0;
  std::vector<std::string> comments_;
  std::vector<std::string> header_;
  Row header_row_;
  mutable Row row_;  // A number in memory gets its text only when that is asked for.
  std::size_t cells_read_ = 0;

  DecimalMarks marks_;
  DecimalMarks unused_marks_;  // Those of number_if_any(), which can settle a doubt but raise none.
  std::optional<std::string> doubtful_mark_;  // The error, unless a later number settles the matter.
};

}  // namespace ratebound
