// The user's own draws, from one file or one for each chain, and what a job does if they are not independent.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/study/sample_source.h"
#include "parsers/tables/sample_file.h"

namespace ratebound {

class DrawFiles {
 public:
  void add(const Input& input);

  [[nodiscard]] bool empty() const { return files_.empty(); }
  [[nodiscard]] const std::string& first_name() const { return names_.front(); }
  // The columns of all files, each once.
  [[nodiscard]] std::vector<std::string> columns() const;

  // The rows of all files, one file after the other. Each must have the needed columns. Throws
  // InputError or LimitError.
  [[nodiscard]] GivenDraws read(const std::vector<std::string>& needed) &&;

 private:
  std::vector<SampleFile> files_;
  std::vector<std::string> names_;
};

// What a job makes of its draws.
enum class UseOfDraws {
  kGuarantee,  // It needs independent rows.
  kTable,      // It solves every row, and notes what a later guarantee has to do.
  kEstimates,  // Dependent rows are as good as any, but weighted ones are not.
};

// Sets the plan's draws and what is known of their dependence, and returns by how much they were thinned: by
// the user's own `thin`, or else as a guarantee needs. Throws InputError where that cannot help.
std::size_t take_draws(GivenDraws draws, const std::vector<std::string>& used,
                       std::optional<std::size_t> thin, UseOfDraws use, SamplingPlan& plan,
                       const Notify& receiver);

// Moves rows that the seed picks to the end, from where a study takes its pilots.
void put_pilots_last(SampleTable& draws, std::size_t pilots, std::uint64_t seed);

}  // namespace ratebound
