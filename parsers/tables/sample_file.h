// A file of draws, read in two steps: its names decide what the model's parameters are, and those decide
// which columns must hold numbers.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/sampling/sampler.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {

struct GivenDraws {
  SampleTable table;  // The needed columns, and those of the others that hold nothing but finite numbers.
  std::optional<std::string> weight_column;  // One that is not needed, and gives the rows unequal weights.
};

// Throws InputError or LimitError.
class SampleFile {
 public:
  explicit SampleFile(const Input& input);

  // Of the columns that could be a parameter's, as read_sample_table() chooses them.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  // Leaves out the rows that a sampler marks as no draws.
  [[nodiscard]] GivenDraws read(const std::vector<std::string>& needed) &&;

 private:
  TableReader table_;
  std::vector<std::string> names_;
  std::vector<std::size_t> positions_;  // One for each name.
};

}  // namespace ratebound
