// CSV as in RFC 4180, with any delimiter. A quote is special only where it encloses a whole cell, so that
// hand-written properties such as R{"cost"}=? [ S ] need no escaping.
#include <fmt/format.h>

#include <algorithm>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/row_source.h"
#include "parsers/tables/table_limits.h"
#include "parsers/text/text_file.h"

namespace ratebound {
namespace {

using namespace std::string_view_literals;

// Excel's hint, such as sep=;
bool names_delimiter(std::string_view line) { return line.size() == 5 && line.starts_with("sep="); }

class CsvRows final : public RowSource {
 public:
  CsvRows(const Input& input, std::size_t max_bytes, bool holds_draws)
      : name_(input.name()), reader_(input, max_bytes), holds_draws_(holds_draws) {}

  [[nodiscard]] std::string_view delimiters() const override {
    return holds_draws_ ? "\t;,| \0"sv : "\t;,|\0"sv;
  }

  void rewind(char delimiter, bool last_time) override {
    delimiter_ = delimiter;
    keep_lines_ = !last_time;
    lines_given_ = 0;
  }

  bool next(Row& row) override {
    while (next_line(row.text)) {
      row.number = lines_given_;
      if (row.number == 1 && names_delimiter(row.text)) continue;
      split(row);
      // Below a header, this may be a missing value: see TableReader::next_row.
      if (row.text == R"("")" && !keep_lines_) row.cells.resize(1);
      if (!row.cells.empty()) return true;
      if (row.written > 1 && !keep_lines_) last_row_of_empty_cells_ = row.number;
    }
    return false;
  }

  [[nodiscard]] std::size_t last_row_of_empty_cells() const override { return last_row_of_empty_cells_; }

  [[nodiscard]] Source fragment(const Row& row, std::size_t column) const override {
    const Cell& cell = row.cells[column];
    const std::string_view before = std::string_view(row.text).substr(0, cell.offset);
    const auto characters = std::ranges::count_if(before.substr(before.rfind('\n') + 1),
                                                  [](char byte) { return (byte & 0xC0) != 0x80; });
    return std::make_shared<const SourceText>(SourceText{name_, cell.text,
                                                         row.number + std::ranges::count(before, '\n'),
                                                         static_cast<std::size_t>(characters) + 1});
  }

  [[nodiscard]] std::string place(const Row& row, std::size_t column) const override {
    return to_string(locate(row, column));
  }

  [[nodiscard]] InputError error(const Row& row, std::size_t column,
                                 const std::string& message) const override {
    return {locate(row, column), message};
  }

 private:
  [[nodiscard]] Location locate(const Row& row, std::size_t column) const {
    return {std::make_shared<const SourceText>(SourceText{name_, row.text, row.number}),
            column < row.cells.size() ? row.cells[column].offset : row.text.size()};
  }

  bool next_line(std::string& line) {
    if (lines_given_ < kept_.size()) {
      line = kept_[lines_given_];
    } else {
      if (!reader_.next(line)) return false;
      if (keep_lines_) keep(line);
    }
    ++lines_given_;
    return true;
  }

  void keep(const std::string& line) {
    kept_.push_back(line);
    kept_bytes_ += sizeof(std::string) + line.size();
    if (kept_bytes_ > kMaxLineBytes) {
      throw LimitError(fmt::format("{}: no table starts within the limit of {} bytes", name_, kMaxLineBytes));
    }
  }

  void split(Row& row) {
    row.open_quote = row.cut_short = false;
    std::size_t count = 0;
    std::size_t filled = 0;
    for (std::size_t start = 0; start <= row.text.size(); ++count) {
      if (count == kMaxColumns) {
        throw LimitError(fmt::format("{}:{}: the row has more than the limit of {} cells", name_, row.number,
                                     kMaxColumns));
      }
      if (count == row.cells.size()) row.cells.emplace_back();
      start = read_cell(row, start, row.cells[count]) + 1;
      if (!row.cells[count].text.empty() || row.open_quote) filled = count + 1;
    }
    row.cells.resize(filled);
    row.written = delimiter_ == kBlanks ? filled : count;
  }

  // Returns where the cell ends.
  std::size_t read_cell(Row& row, std::size_t start, Cell& cell) {
    const bool is_first = start == 0;
    start = skip_blanks(row, start);
    if (row.text[start] == '"') {
      const std::size_t after_quote = read_quoted(row, start + 1, cell);
      const std::size_t end = cell_end(row, after_quote);
      if (trimmed(std::string_view(row.text).substr(after_quote, end - after_quote)).empty()) return end;
    }
    // NumPy's "# a b" has two cells, like its "# a,b".
    const std::size_t end =
        cell_end(row, is_first && row.text[start] == '#' ? skip_blanks(row, start + 1) : start);
    const std::string_view text = trimmed(std::string_view(row.text).substr(start, end - start));
    cell.text = text;
    cell.offset = text.data() - row.text.data();
    return end;
  }

  [[nodiscard]] std::size_t skip_blanks(const Row& row, std::size_t from) const {
    while (row.text[from] == ' ' || (delimiter_ == kBlanks && row.text[from] == '\t')) ++from;
    return from;
  }

  [[nodiscard]] std::size_t cell_end(const Row& row, std::size_t from) const {
    if (delimiter_ == kBlanks) return std::min(row.text.find_first_of(" \t", from), row.text.size());
    return std::min(std::string_view(row.text).find(delimiter_, from), row.text.size());
  }

  // Returns the position after the closing quote, and adds lines to the row until that comes.
  std::size_t read_quoted(Row& row, std::size_t position, Cell& cell) {
    cell.text.clear();
    cell.offset = position;
    for (std::size_t lines = 1;; ++position) {
      if (position == row.text.size()) {
        std::string line;
        row.cut_short = ++lines > kMaxLinesInCell || position > kMaxLineBytes;
        row.open_quote = row.cut_short || (holds_draws_ && row.text.starts_with('#')) || !next_line(line);
        if (row.open_quote) return position;
        row.text.append(1, '\n').append(line);
      }
      if (row.text[position] == '"' && row.text[++position] != '"') return position;
      cell.text += row.text[position];
    }
  }

  std::string name_;
  LineReader reader_;
  bool holds_draws_;
  char delimiter_ = kNoDelimiter;
  bool keep_lines_ = true;
  std::vector<std::string> kept_;  // The first lines, which are read again under each delimiter.
  std::size_t kept_bytes_ = 0;
  std::size_t lines_given_ = 0;
  std::size_t last_row_of_empty_cells_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> open_csv(const Input& input, std::size_t max_bytes, bool holds_draws) {
  return std::make_unique<CsvRows>(input, max_bytes, holds_draws);
}

}  // namespace ratebound
