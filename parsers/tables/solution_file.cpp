#include "parsers/tables/solution_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/solution_columns.h"
#include "parsers/tables/table_limits.h"

namespace ratebound {
namespace {

constexpr std::size_t kAbsent = std::numeric_limits<std::size_t>::max();

// The same column twice for an exact measure.
struct MeasureColumns {
  std::size_t lower = kAbsent;
  std::size_t upper = kAbsent;
  bool numbers_rows = false;  // As far as its name and its values so far show.
  bool rises = true;
};

bool is_row_number(double value) { return value >= 0 && value < 0x1p53 && value == std::floor(value); }

// From a table that is stored row by row, in place.
template <class Value>
void erase_columns(std::vector<Value>& values, const std::vector<bool>& erased) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!erased[i % erased.size()]) std::swap(values[kept++], values[i]);
  }
  values.resize(kept);
}

class SolutionReader {
 public:
  explicit SolutionReader(const Input& input)
      : name_(input.name()), table_(input, {"Solutions", {}, kMaxDataTableBytes}) {}

  SolutionFile read() && {
    read_metadata();
    is_ours_ = file_.metadata.contains("fingerprint");
    assign_columns();
    check_measures();
    header_row_ = last_row_ = table_.end_of_row();
    while (table_.next_row()) read_row();
    if (const std::size_t empty = table_.last_row_of_empty_cells();
        empty > last_row_ && !is_ours_ && !last_index_)
      refuse_blank_row(empty);
    skip_row_numbers();
    file_.solutions = SolutionTable::from_rows(file_.measures.size(), std::move(lower_), std::move(upper_));
    return std::move(file_);
  }

 private:
  void read_metadata() {
    for (const std::string_view comment : table_.comments()) {
      const std::size_t separator = comment.find_first_of(":=");
      if (separator == std::string_view::npos) continue;
      file_.metadata.emplace(trimmed(comment.substr(0, separator)), trimmed(comment.substr(separator + 1)));
    }
  }

  void notice(const std::string& text) { file_.notices.push_back(name_ + ": " + text); }

  void assign_columns() {
    const std::vector<std::string>& header = table_.header();
    while (unnamed_ + 1 < header.size() && header[unnamed_].empty()) ++unnamed_;
    std::vector<SolutionColumn> columns = read_solution_columns(table_, unnamed_);
    // In a file that we wrote, the columns from `sample` on are just what their names say.
    if (!is_ours_) {
      if (const std::string change = restore_colons(table_, columns); !change.empty()) notice(change);
    }
    std::map<std::string, std::size_t> measure_numbers;
    for (std::size_t position = unnamed_; position < header.size(); ++position) {
      const auto& [role, name] = columns[position - unnamed_];
      if (role == ColumnRole::kSample) {
        index_column_ = position;
      } else if (role == ColumnRole::kParameter) {
        file_.parameters.names.push_back(name);
        parameter_columns_.push_back(position);
      } else {
        const auto [entry, is_new] = measure_numbers.try_emplace(name, measures_.size());
        if (is_new) {
          file_.measures.push_back(name);
          measures_.emplace_back();
        }
        MeasureColumns& measure = measures_[entry->second];
        if (role != ColumnRole::kUpper) claim(measure.lower, position, name);
        if (role != ColumnRole::kLower) claim(measure.upper, position, name);
        const bool is_plain = role == ColumnRole::kMeasure && name == header[position];
        measure.numbers_rows = is_plain && !(is_ours_ && index_column_) && names_row_numbers(name);
        file_.has_interval_columns |= role == ColumnRole::kLower;
        has_intervals_ = has_intervals_ || role != ColumnRole::kMeasure;
      }
    }
  }

  void claim(std::size_t& side, std::size_t position, const std::string& name) const {
    if (side != kAbsent)
      table_.fail_at_header(position, in_quotes(name) + " is given both exactly and as an interval");
    side = position;
  }

  void check_measures() const {
    if (measures_.empty()) table_.fail_at_header(0, "the table has no column for a measure");
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      const std::size_t lower = measures_[i].lower;
      const std::size_t upper = measures_[i].upper;
      if (lower != kAbsent && upper != kAbsent) continue;
      const std::string missing = file_.measures[i] + (lower == kAbsent ? ":lower" : ":upper");
      table_.fail_at_header(std::min(lower, upper), "this column needs a partner " + in_quotes(missing));
    }
  }

  std::uint64_t read_index(std::size_t column) {
    const double index = table_.number(column);
    if (!is_row_number(index)) {
      table_.fail(column, fmt::format("expected a whole number from 0 up, but found {}", index));
    }
    return static_cast<std::uint64_t>(index);
  }

  [[noreturn]] void refuse_blank_row(std::size_t row) const {
    throw InputError(fmt::format(
        "{}: row {} is blank, as that of a sample that failed would be. Leaving such a sample out would "
        "void the guarantee, so give its values, or delete the row if it is no sample",
        name_, row));
  }

  // A row of missing values looks just like a blank one. It is none if the rows' numbers go on without a gap,
  // or if a blank line follows each row. Our own files state their number of rows.
  void check_for_gap(std::optional<std::uint64_t> index) {
    const std::size_t previous = std::exchange(last_row_, table_.end_of_row()),
                      spacing = table_.row_number() - previous;
    const std::optional<std::uint64_t> previous_index = std::exchange(last_index_, index);
    if (file_.parameters.samples == 0)
      is_double_spaced_ = spacing == 2 && table_.last_row_of_empty_cells() < previous;
    const bool counts_on = index && (previous_index ? *index == *previous_index + 1 : *index <= 1);
    if (is_ours_ || counts_on) return;
    if (is_double_spaced_ && spacing == 1) refuse_blank_row(header_row_ + 1);
    if (spacing > (is_double_spaced_ ? 2U : 1U) || table_.last_row_of_empty_cells() > previous)
      refuse_blank_row(previous + 1);
  }

  void read_row() {
    std::optional<std::uint64_t> index;
    for (std::size_t column = 0; column < unnamed_; ++column) {
      if (table_.text(column).empty()) continue;  // A sheet's table need not start in column A.
      if (!is_row_number(table_.number(column))) refuse_unnamed_column(table_, column);
      has_unnamed_numbers_ = true;
      index = read_index(column);
    }
    if (index_column_) index = file_.indices.emplace_back(read_index(*index_column_));
    check_for_gap(index);
    if (file_.parameters.samples++ == 0) {  // Growing by doubling would hold the table twice for a moment.
      lower_.reserve(table_.expected_rows() * measures_.size());
      if (has_intervals_) upper_.reserve(lower_.capacity());
    }
    for (const std::size_t column : parameter_columns_)
      file_.parameters.values.push_back(table_.number(column));
    for (MeasureColumns& columns : measures_) {
      const double lower = table_.number(columns.lower);
      if (columns.numbers_rows) {
        columns.numbers_rows = is_row_number(lower);
        columns.rises &= lower_.size() < measures_.size() || lower > lower_[lower_.size() - measures_.size()];
      }
      lower_.push_back(lower);
      if (!has_intervals_) continue;
      const double upper = table_.number(columns.upper);
      if (lower > upper) {
        table_.fail(columns.lower, fmt::format("the lower end {} is above the upper end {}", lower, upper));
      }
      upper_.push_back(upper);
    }
  }

  void skip_row_numbers() {
    if (has_unnamed_numbers_)
      notice("the column without a name is skipped as row numbers; name it if it is a measure");
    // A table of solutions has some measure.
    if (std::ranges::all_of(measures_, &MeasureColumns::numbers_rows)) return;
    std::vector<bool> skipped(measures_.size());
    for (std::size_t i = 0; i < skipped.size(); ++i) {
      if (!measures_[i].numbers_rows) continue;
      skipped[i] = measures_[i].rises || is_made_up_name(file_.measures[i]);
      notice(fmt::format("the column {} {}", in_quotes(file_.measures[i]),
                         skipped[i] ? "is skipped as row numbers; rename it if it is a measure"
                                    : "is read as a measure; delete it if it numbers the rows"));
    }
    if (std::ranges::count(skipped, true) == 0) return;
    erase_columns(file_.measures, skipped);
    erase_columns(lower_, skipped);
    erase_columns(upper_, skipped);
  }

  std::string name_;
  TableReader table_;
  SolutionFile file_;
  bool is_ours_ = false;
  std::size_t header_row_ = 0, last_row_ = 0;
  std::optional<std::uint64_t> last_index_;
  bool is_double_spaced_ = false;
  std::size_t unnamed_ = 0;  // Columns at the left.
  bool has_unnamed_numbers_ = false;
  std::optional<std::size_t> index_column_;
  std::vector<std::size_t> parameter_columns_;
  std::vector<MeasureColumns> measures_;
  bool has_intervals_ = false;
  std::vector<double> lower_;
  std::vector<double> upper_;
};

}  // namespace

SolutionFile read_solution_file(const Input& input) { return SolutionReader(input).read(); }

}  // namespace ratebound
