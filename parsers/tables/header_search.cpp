#include "parsers/tables/header_search.h"

#include <algorithm>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/table_limits.h"

namespace ratebound {
namespace {

bool is_filled(const Cell& cell) { return !cell.text.empty(); }
bool is_number(const Cell& cell) { return parse_number(cell.text).has_value(); }

bool is_unsplit_numbers(std::string_view line) {
  return line.find_first_of(",;|") != std::string_view::npos &&
         line.find_first_not_of("0123456789+-.,;| ") == std::string_view::npos;
}

struct Candidate {
  std::size_t row = 0, width = 0;
  bool is_confirmed = false;  // By its keys, or by the numbers below it.
};

// A lone key may be a title, with the wider header still to come.
Candidate row_with_key(RowSource& rows, const std::vector<std::string>& keys) {
  const auto is_key = [&](const Cell& cell) {
    return std::ranges::count(keys, lower_case(trimmed(cell.text))) > 0;
  };
  Candidate found;
  Row row;
  for (std::size_t seen = 0; seen <= kMaxRowsAboveHeader && rows.next(row); ++seen) {
    if (row.cells.front().text.starts_with("# ") || std::ranges::none_of(row.cells, is_key)) continue;
    if (row.cells.size() > found.width) found = {row.number, row.cells.size(), true};
    if (std::ranges::count_if(row.cells, is_filled) > 1) break;
  }
  return found;
}

// A row that could be the header is never passed over as a title, since a bad first sample would
// then be taken for the header and be lost without a word. Only a single cell with a blank row below
// it is a title anyway.
Candidate row_above_numbers(RowSource& rows, std::size_t least_width) {
  std::vector<Candidate> texts;
  Candidate comment;  // NumPy writes its header as one.
  bool may_be_title = false;
  std::size_t quotes = 0;  // Odd inside a quoted cell of several lines that this delimiter does not see.
  Row row;
  for (std::size_t seen = 0; seen <= kMaxRowsAboveHeader + 1 && rows.next(row); ++seen) {
    const std::size_t width = row.cells.size();
    if (is_comment(row)) {
      const bool is_setting = row.cells.front().text.find_first_of(":=") != std::string::npos;
      comment = {row.number, is_setting ? 0 : width, true};
      continue;
    }
    if (width >= least_width && quotes % 2 == 0 && std::ranges::any_of(row.cells, is_number)) {
      const auto as_wide =
          std::ranges::find_if(texts, [&](const Candidate& text) { return text.width >= width; });
      if (as_wide != texts.end()) return {as_wide->row, as_wide->width, true};
      // R gives its row names no header.
      if (!texts.empty() && (texts.back().width > 1 || row.starts_with_quote()))
        return {texts.back().row, width, true};
      if (texts.empty() && comment.width == width) return comment;
    }
    quotes += std::ranges::count(row.text, '"');
    const auto first = std::ranges::find_if(row.cells, is_filled);
    if (first == row.cells.end() || is_number(*first) || (width == 1 && is_unsplit_numbers(row.text)))
      continue;
    if (may_be_title && row.number > texts.back().row + 1) texts.pop_back();
    texts.push_back({row.number, width});
    may_be_title = first + 1 == row.cells.end();
  }
  return texts.empty() || row.number > kMaxRowsAboveHeader ? Candidate()
                                                           : std::ranges::max(texts, {}, &Candidate::width);
}

}  // namespace

std::optional<HeaderPosition> find_header(RowSource& rows, const std::vector<std::string>& keys) {
  std::optional<HeaderPosition> split_text;  // Above rows that have no numbers, or too few.
  for (const char delimiter : rows.delimiters()) {
    rows.rewind(delimiter, false);
    const std::size_t least_width = delimiter == kNoDelimiter ? 1 : 2;
    const Candidate found = keys.empty() ? row_above_numbers(rows, least_width) : row_with_key(rows, keys);
    if (found.width < least_width) continue;
    const HeaderPosition position{delimiter, found.row};
    if (delimiter == kNoDelimiter && split_text && (split_text->row == found.row || !found.is_confirmed))
      break;
    if (found.is_confirmed || delimiter == kNoDelimiter) return position;
    if (!split_text && delimiter != kBlanks) split_text = position;
  }
  return split_text;
}

}  // namespace ratebound
