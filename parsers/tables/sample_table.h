// The user's own draws: one column a parameter, one row a sample.
#pragma once

#include "engine/sampling/sampler.h"
#include "parsers/text/input.h"

namespace ratebound {

// Reads a CSV file, or a workbook's sheet `Samples` (else its first). Row names, a column `sample` and
// unnamed ones are skipped. If there are `param:<name>` columns, as in solutions.csv, only those are read.
// There is at least one row, names are distinct and values finite. Throws InputError or LimitError.
[[nodiscard]] SampleTable read_sample_table(const Input& input);

}  // namespace ratebound
