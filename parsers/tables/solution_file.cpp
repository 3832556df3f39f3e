#include "parsers/tables/solution_file.h"

#include <fmt/core.h>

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
};

class SolutionReader {
 public:
  explicit SolutionReader(const std::filesystem::path& path)
      : table_(path, {"Solutions", {}, kMaxDataTableBytes}) {}

  SolutionFile read() && {
    read_metadata();
    assign_columns();
    check_measures();
    while (table_.next_row()) read_row();
    file_.solutions = SolutionTable::from_rows(measures_.size(), std::move(lower_), std::move(upper_));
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

  void assign_columns() {
    const std::vector<SolutionColumn> columns = read_solution_columns(table_);
    std::map<std::string, std::size_t> measure_numbers;
    for (std::size_t position = 0; position < columns.size(); ++position) {
      const auto& [role, name] = columns[position];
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
      const auto [lower, upper] = measures_[i];
      if (lower != kAbsent && upper != kAbsent) continue;
      const std::string missing = file_.measures[i] + (lower == kAbsent ? ":lower" : ":upper");
      table_.fail_at_header(std::min(lower, upper), "this column needs a partner " + in_quotes(missing));
    }
  }

  std::uint64_t read_index(std::size_t column) {
    const double index = table_.number(column);
    if (index < 0 || index >= 0x1p53 || index != std::floor(index)) {
      table_.fail(column, fmt::format("expected a whole number from 0 up, but found {}", index));
    }
    return static_cast<std::uint64_t>(index);
  }

  void read_row() {
    if (file_.parameters.samples++ == 0) {  // Growing by doubling would hold the table twice for a moment.
      lower_.reserve(table_.expected_rows() * measures_.size());
      if (has_intervals_) upper_.reserve(lower_.capacity());
    }
    if (index_column_) file_.indices.push_back(read_index(*index_column_));
    for (const std::size_t column : parameter_columns_)
      file_.parameters.values.push_back(table_.number(column));
    for (const MeasureColumns& columns : measures_) {
      const double lower = table_.number(columns.lower);
      lower_.push_back(lower);
      if (!has_intervals_) continue;
      const double upper = table_.number(columns.upper);
      if (lower > upper) {
        table_.fail(columns.lower, fmt::format("the lower end {} is above the upper end {}", lower, upper));
      }
      upper_.push_back(upper);
    }
  }

  TableReader table_;
  SolutionFile file_;
  std::optional<std::size_t> index_column_;
  std::vector<std::size_t> parameter_columns_;
  std::vector<MeasureColumns> measures_;
  bool has_intervals_ = false;
  std::vector<double> lower_;
  std::vector<double> upper_;
};

}  // namespace

SolutionFile read_solution_file(const std::filesystem::path& path) { return SolutionReader(path).read(); }

}  // namespace ratebound
