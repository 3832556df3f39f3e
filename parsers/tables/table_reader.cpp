#include "parsers/tables/table_reader.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "parsers/tables/arithmetic.h"
#include "parsers/tables/cell_text.h"
#include "parsers/tables/header_search.h"
#include "parsers/tables/table_limits.h"
#include "parsers/text/suggestion.h"
#include "parsers/text/text_file.h"

namespace ratebound {
namespace {

std::unique_ptr<RowSource> open_rows(const Input& input, const TableKind& kind) {
  if (!input.columns().empty()) return open_columns(input);
  input.open(std::max(kind.max_bytes, kMaxWorkbookBytes));
  return input.read(0, 4) == "PK\3\4" ? open_sheet(input, kind.sheet)
                                      : open_csv(input, kind.max_bytes, kind.holds_draws);
}

HeaderPosition header_of(RowSource& rows, const Input& input, const TableKind& kind) {
  if (!input.columns().empty()) return {kNoDelimiter, 1};
  if (const std::optional<HeaderPosition> header = find_header(rows, kind.header_keys)) return *header;
  throw InputError(fmt::format(
      "{}: found no header {} within the limit of {} rows; cells are separated by commas, semicolons or tabs",
      input.name(),
      kind.header_keys.empty() ? "of column names above the numbers"
                               : fmt::format("with a column '{}'", fmt::join(kind.header_keys, "' or '")),
      kMaxRowsAboveHeader));
}

std::string why_no_number(std::string_view text) {
  if (text.empty()) return "expected a number, but the cell is empty";
  // The multibyte characters are the no-break spaces and the apostrophe of French and Swiss numbers.
  const bool grouped =
      text.find_first_not_of("0123456789+-.,' \u00A0\u202F\u2019") == std::string_view::npos &&
      text.size() > 4 && text.find('-', 1) == std::string_view::npos;
  return fmt::format("expected a number, but found {}{}", in_quotes(text),
                     grouped ? "; write it without thousands separators" : "");
}

// Such as 3-5, 2024-01-31 or 1/2/24, which are more likely a range or a date than arithmetic.
bool is_range_or_date(std::string_view text) {
  if (text.find_first_not_of("0123456789.,-") == std::string_view::npos) return true;
  if (text.find_first_not_of("0123456789/") != std::string_view::npos || std::ranges::count(text, '/') != 2)
    return false;
  const std::size_t first = text.find('/'), second = text.rfind('/'), last_digits = text.size() - second - 1;
  return second - first <= 3 && (first == 4 || (first <= 2 && (last_digits == 2 || last_digits == 4)));
}

// What a spreadsheet writes for a missing value, in any language: #N/A, #NV, #DIV/0! or #NAME?.
bool is_error_value(std::string_view text) {
  const bool is_upper_case_word = text.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
  return is_upper_case_word &&
         (text.ends_with('!') || text.ends_with('?') || text.starts_with("#N/") || text == "#NV");
}

}  // namespace

TableReader::TableReader(const Input& input, const TableKind& kind)
    : rows_(open_rows(input, kind)),
      bytes_(input.open(SIZE_MAX)),
      ignores_unnamed_columns_(!kind.header_keys.empty()),
      holds_draws_(kind.holds_draws && input.columns().empty()) {
  const HeaderPosition header = header_of(*rows_, input, kind);
  delimiter_ = header.delimiter;
  marks_ = unused_marks_ = DecimalMarks(delimiter_);
  go_to_header(header.row);
}

// A spreadsheet pads a comment with delimiters, and quotes it if it holds one.
void TableReader::note_comment() {
  const std::string& line = row_.cells.size() == 1 || row_.text.empty() ? row_.cells.front().text : row_.text;
  comments_.emplace_back(trimmed(std::string_view(line).substr(line.find('#') + 1)));
}

void TableReader::go_to_header(std::size_t row_number) {
  rows_->rewind(delimiter_, true);
  while (rows_->next(row_) && row_.number != row_number) {
    if (is_comment(row_)) note_comment();
  }
  header_row_ = row_;
  for (std::size_t column = 0; column < row_.cells.size(); ++column) header_.emplace_back(text(column));
  if (std::string& first = header_.front(); holds_draws_ && first.starts_with('#')) {
    first = std::string(trimmed(std::string_view(first).substr(1)));
  } else if (first.starts_with("# ")) {
    first.erase(0, 2);
  }
  check_row_shape();
}

std::optional<std::size_t> TableReader::find_column(const std::vector<std::string_view>& names) const {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (std::ranges::count(names, lower_case(trimmed(header_[column]))) == 0) continue;
    if (found) fail_at_header(column, fmt::format("there are two columns for {}", in_quotes(names.front())));
    found = column;
  }
  return found;
}

std::size_t TableReader::require_column(std::string_view name) const {
  if (const auto column = find_column({name})) return *column;
  fail_at_header(0, fmt::format("the header has no column {}", in_quotes(name)));
}

std::optional<std::size_t> TableReader::find_switch_column(const std::string& name) const {
  if (const auto column = find_column({name})) return column;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    const std::string hint = did_you_mean(lower_case(header_[column]), {name});
    if (!hint.empty())
      fail_at_header(column, fmt::format("unknown column {}{}", in_quotes(header_[column]), hint));
  }
  return std::nullopt;
}

bool TableReader::is_comment_below_header() const {
  const Cell& first = row_.cells.front();
  if (!holds_draws_ || !is_comment(row_) || first.kind == Cell::Kind::kNoValue ||
      is_error_value(first.text) || (row_.starts_with_quote() && row_.cells.size() > 1))
    return false;
  const bool is_like_a_row = has_labels_ && row_.cells.size() == header_.size() &&
                             std::ranges::any_of(std::span(row_.cells).subspan(1), [](const Cell& cell) {
                               return parse_number(cell.text).has_value();
                             });
  if (is_like_a_row && first.text.starts_with("# "))
    fail(0,
         "this may be a comment, or a row whose label starts with #; delete the row, or the blank after the "
         "#");
  return !is_like_a_row;
}

bool TableReader::is_skipped() const {
  if (holds_draws_ && std::ranges::equal(row_.cells, header_row_.cells, {}, &Cell::text, &Cell::text))
    return true;
  // pandas writes a missing value as "" in a table of one column. In any other, that is a blank row.
  const bool is_one_column = header_.size() == 1 && !ignores_unnamed_columns_;
  return !is_one_column && row_.text == R"("")";
}

// R's write.table gives the row names no header. A split number makes a row too long as well, so a name must
// be quoted, or be no number, or count the rows from 1.
void TableReader::drop_row_name() {
  const std::optional<double> number = parse_number(row_.cells.front().text);
  const bool is_name = row_.starts_with_quote() || !number || *number == static_cast<double>(rows_read_);
  const bool fits = is_name && row_.written == header_row_.written + 1;
  if (rows_read_ == 1) {
    // An empty last cell is more often a stray delimiter.
    has_row_names_ =
        fits && !header_.front().empty() && (row_.cells.size() > header_.size() || row_.starts_with_quote());
  }
  if (!has_row_names_ || row_.open_quote) return;
  if (!fits) {
    throw rows_->error(
        row_, 0,
        "the first row has one cell more than the header, as if it began with a row name, but this "
        "row does not fit that; name every column, and quote any cell that holds the delimiter");
  }
  row_.cells.erase(row_.cells.begin());
  --row_.written;
}

bool TableReader::next_row() {
  bool found = rows_->next(row_);
  for (; found; found = rows_->next(row_)) {
    if (is_skipped()) continue;
    if (!is_comment_below_header()) break;
    note_comment();
  }
  if (!found) {
    if (doubtful_mark_ && !marks_.settled() && !marks_.settled_by(unused_marks_))
      throw InputError(*doubtful_mark_);
    return false;
  }
  ++rows_read_;
  if (holds_draws_) drop_row_name();
  check_row_shape();
  cells_read_ += header_.size();
  if (cells_read_ > kMaxTableValues) {
    throw LimitError(
        fmt::format("{}: the table has more than the limit of {} cells", place(0), kMaxTableValues));
  }
  return true;
}

void TableReader::check_row_shape() const {
  if (row_.open_quote) {
    const std::size_t column = row_.cells.size() - 1;
    if (!row_.cut_short) fail(column, "the quote that opens this cell is never closed");
    fail(column,
         fmt::format("the quote that opens this cell is not closed within the limit of {} lines and {} bytes",
                     kMaxLinesInCell, kMaxLineBytes));
  }
  if (holds_draws_ && row_.written > 0 && row_.written == header_row_.written)
    return;  // The last are unnamed.
  // In a workbook, cells beside a table are notes. In CSV they show that a cell was split.
  if (row_.cells.size() <= header_.size() || (ignores_unnamed_columns_ && delimiter_ == kNoDelimiter)) return;
  fail(header_.size(),
       fmt::format(
           "the row has {} cells, but the header has {}{}", row_.cells.size(), header_.size(),
           delimiter_ == ',' ? "; put a cell in double quotes if it holds a comma, even a decimal one" : ""));
}

std::string_view TableReader::text(std::size_t column) const {
  if (column >= row_.cells.size()) return {};
  Cell& cell = row_.cells[column];
  if (cell.value && !std::isnan(*cell.value)) cell.text = fmt::to_string(*cell.value);
  if (cell.kind == Cell::Kind::kNoValue) {
    fail(column,
         fmt::format("{} has no stored value; recalculate and save the workbook", in_quotes(cell.text)));
  }
  return cell.text;
}

std::optional<double> TableReader::value_in(std::size_t column) const {
  if (column >= row_.cells.size()) return std::nullopt;
  const Cell& cell = row_.cells[column];
  return cell.value ? cell.value : parse_number(cell.text);
}

double TableReader::number(std::size_t column) {
  check_not_a_date(column);
  const std::optional<double> value = value_in(column);
  if (!value || std::isnan(*value)) fail(column, why_no_number(text(column)));
  if (row_.cells[column].kind == Cell::Kind::kText) check_decimal_mark(column, text(column));
  // Where every column is read, a split number shows as a row that is too long.
  if (ignores_unnamed_columns_ && delimiter_ == ',') check_not_split(column);
  return *value;
}

double TableReader::finite_number(std::size_t column) {
  const double value = number(column);
  if (std::isinf(value)) fail(column, "expected a finite number, but found " + in_quotes(text(column)));
  return value;
}

double TableReader::computed_number(std::size_t column) {
  std::string formula(text(column));
  if (parse_number(formula) || formula.find_first_of("+-*/^(=") == std::string::npos) return number(column);
  check_not_a_date(column);
  if (is_range_or_date(formula)) {
    fail(column, why_no_number(formula) + "; if this is arithmetic, put it in brackets");
  }
  constexpr std::string_view kInNumber = "0123456789.,";
  for (std::size_t start = formula.find_first_of(kInNumber); start != std::string::npos;) {
    const std::size_t end = formula.find_first_not_of("0123456789.,eE", start);
    check_decimal_mark(column, std::string_view(formula).substr(start, end - start));
    start = formula.find_first_of(kInNumber, end);
  }
  if (delimiter_ == ',') check_not_split(column);
  std::ranges::replace(formula, ',', '.');
  try {
    return evaluate_arithmetic(std::string_view(formula).substr(formula.starts_with('=') ? 1 : 0));
  } catch (const InputError& error) {
    fail(column, fmt::format("expected a number, but found {}: {}", in_quotes(text(column)), error.what()));
  }
}

std::optional<double> TableReader::number_if_any(std::size_t column) {
  const std::optional<double> value = value_in(column);
  if (!value || !std::isfinite(*value)) return std::nullopt;
  const Cell& cell = row_.cells[column];
  if (cell.kind == Cell::Kind::kText) static_cast<void>(unused_marks_.add(cell.text, row_.number));
  return value;
}

bool TableReader::is_date(std::size_t column) const {
  return column < row_.cells.size() && row_.cells[column].kind == Cell::Kind::kDate;
}

void TableReader::check_not_a_date(std::size_t column) const {
  if (!is_date(column)) return;
  fail(column,
       "the spreadsheet has made this cell a date or a time; format it as a number, and type it again");
}

// 2,500 may well be two cells, but no one writes a cell 000 or 050.
void TableReader::check_not_split(std::size_t column) const {
  if (column + 1 >= row_.cells.size()) return;
  const Cell& cell = row_.cells[column];
  const Cell& next = row_.cells[column + 1];
  const std::string joined = cell.text.substr(cell.text.find_last_of("*/") + 1) + ',' + next.text;
  if (next.offset == cell.offset + cell.text.size() + 1 && next.text.starts_with('0') &&
      parse_number(joined) && could_group_thousands(joined)) {
    fail(column, in_quotes(joined) +
                     " is two cells; write it without a thousands separator, or with a decimal point");
  }
}

void TableReader::check_decimal_mark(std::size_t column, std::string_view number) {
  const auto objection = marks_.add(number, row_.number);
  if (!objection) return;
  if (objection->is_final) fail(column, objection->message);
  doubtful_mark_ = error(column, objection->message).what();
}

bool TableReader::boolean(std::optional<std::size_t> column, bool if_empty) const {
  if (!column || text(*column).empty()) return if_empty;
  if (const auto value = parse_boolean(text(*column))) return *value;
  fail(*column, "expected true, false, yes, no, 1 or 0, but found " + in_quotes(text(*column)));
}

Source TableReader::fragment(std::size_t column) const {
  if (text(column).empty()) fail(column, "the cell is empty");
  check_not_a_date(column);
  return rows_->fragment(row_, column);
}

void TableReader::fail_at_header(std::size_t column, const std::string& message) const {
  throw rows_->error(header_row_, column, message);
}

InputError TableReader::error(std::size_t column, const std::string& message) const {
  const bool named = column < header_.size() && !header_[column].empty();
  return rows_->error(row_, column,
                      named ? fmt::format("column {}: {}", in_quotes(header_[column]), message) : message);
}

std::size_t TableReader::expected_rows() const {
  if (row_.text.empty()) return 0;
  const std::size_t rows = bytes_ / std::max(row_.text.size(), 8 * header_.size());
  return std::min(rows + rows / 4, kMaxTableValues / header_.size());
}

}  // namespace ratebound
