#include "parsers/tables/sample_file.h"

#include <algorithm>
#include <array>
#include <set>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/csv_text.h"
#include "parsers/tables/sample_table.h"
#include "parsers/tables/sampler_output.h"
#include "parsers/tables/table_limits.h"

namespace ratebound {
namespace {

// Such as `weight`, `Weights`, `.log_weight` or `logwt`.
bool names_weights(std::string_view name) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"weight", "wt", "logweight", "logwt", "logw", "lw", "sampleweight", "importanceweight"});
  std::string plain = lower_case(name);
  std::erase_if(plain, [](char byte) { return byte == '.' || byte == '_' || byte == '-' || byte == ' '; });
  if (plain.ends_with('s')) plain.pop_back();
  return std::ranges::count(kNames, plain) > 0;
}

struct DrawColumn {
  std::size_t position = 0;
  bool needed = false;
  bool all_numbers = true;
  bool varies = false;
  std::vector<double> values;

  void read(TableReader& table) {
    if (!all_numbers) return;
    const std::optional<double> value =
        needed ? table.finite_number(position) : table.number_if_any(position);
    all_numbers = value.has_value();
    if (!value) return values.clear();
    varies = varies || (!values.empty() && *value != values.front());
    values.push_back(*value);
  }
};

}  // namespace

SampleFile::SampleFile(const Input& input)
    : table_(input, {.sheet = "Samples", .max_bytes = kMaxDataTableBytes, .holds_draws = true}) {
  std::vector<SolutionColumn> columns;
  for (const std::string& cell : table_.header()) columns.push_back(parse_solution_column(cell));
  const bool prefixed = std::ranges::count(columns, ColumnRole::kParameter, &SolutionColumn::role) > 0;
  for (std::size_t position = 0; position < columns.size(); ++position) {
    const auto& [role, name] = columns[position];
    if (name.empty() || role != (prefixed ? ColumnRole::kParameter : ColumnRole::kMeasure)) continue;
    names_.push_back(constant_named_by(name));
    positions_.push_back(position);
  }
  if (names_.empty()) table_.fail_at_header(0, "the table has no column for a parameter");
}

GivenDraws SampleFile::read(const std::vector<std::string>& needed) && {
  const std::set<std::string> wanted(needed.begin(), needed.end());
  std::set<std::string> seen;
  std::vector<DrawColumn> columns;
  for (std::size_t i = 0; i < names_.size(); ++i) {
    columns.push_back({positions_[i], wanted.contains(names_[i])});
    if (columns.back().needed && !seen.insert(names_[i]).second)
      table_.fail_at_header(positions_[i], "there are two columns " + in_quotes(names_[i]));
  }
  GivenDraws draws;
  SampleTable& samples = draws.table;
  if (positions_[0] != 0 || !columns[0].needed) table_.allow_labels();
  StanComments stan;
  std::size_t comments = 0;
  for (bool has_row = true; has_row;) {
    has_row = table_.next_row();
    for (; comments < table_.comments().size(); ++comments) {
      try {
        samples.samples = stan.read(table_.comments()[comments], samples.samples);
      } catch (const InputError& error) {
        table_.fail_at_header(0, error.what());
      }
      for (DrawColumn& column : columns)
        column.values.resize(std::min(column.values.size(), samples.samples));
    }
    if (!has_row || !stan.is_next_row_a_draw()) continue;
    for (DrawColumn& column : columns) column.read(table_);
    ++samples.samples;
  }
  if (samples.samples == 0) table_.fail_at_header(0, "there are no samples below this header");

  for (std::size_t i = 0; i < columns.size(); ++i) {
    const DrawColumn& column = columns[i];
    if (column.all_numbers) samples.names.push_back(names_[i]);
    // The logarithm of a weight may be -inf.
    if (!column.needed && (column.varies || !column.all_numbers) && names_weights(names_[i]))
      draws.weight_column = names_[i];
  }
  std::erase_if(columns, [](const DrawColumn& column) { return !column.all_numbers; });
  samples.values.reserve(samples.samples * columns.size());
  for (std::size_t row = 0; row < samples.samples; ++row) {
    for (const DrawColumn& column : columns) samples.values.push_back(column.values[row]);
  }
  return draws;
}

SampleTable read_sample_table(const Input& input) {
  SampleFile file(input);
  const std::vector<std::string> all = file.names();
  return std::move(file).read(all).table;
}

}  // namespace ratebound
