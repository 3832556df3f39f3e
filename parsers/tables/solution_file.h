// Tables of solution vectors, as `solve` or any other tool writes them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/sampling/sampler.h"
#include "lp/solution_table.h"
#include "parsers/text/input.h"

namespace ratebound {

struct SolutionFile {
  std::map<std::string, std::string> metadata;  // From leading lines "# key: value" or "# key=value".
  std::vector<std::uint64_t> indices;           // The column `sample`; empty if there is none.
  SampleTable parameters;                       // The columns `param:<name>`; may have no names.
  std::vector<std::string> measures;            // Distinct, in the order of their first columns.
  SolutionTable solutions;                      // May have no samples, as a shard can.
  bool has_interval_columns = false;
  // For the user: what was skipped, or read in one of two possible ways. Each names the file.
  std::vector<std::string> notices;
};

// Reads a CSV file, or a workbook's sheet `Solutions` (else its first). A measure is one column, or the two
// `<measure>:lower` and `<measure>:upper` in any order. Values may be infinite; an empty cell, NaN or a lower
// end above its upper is refused. A CSV file is streamed, so memory is that of the result.
// In another tool's table, columns of row numbers are skipped and R's spelling of the colons is understood.
// Throws InputError or LimitError.
[[nodiscard]] SolutionFile read_solution_file(const Input& input);

}  // namespace ratebound
