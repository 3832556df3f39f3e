// The table of measures: columns `label`, `property`, and optionally `time` and `enabled`; or for a fault
// tree one column `failed` of horizons.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/model/errors.h"
#include "parsers/text/input.h"

namespace ratebound {

struct MeasureRow {
  std::string label;  // May be empty.
  Source property;    // The cell, placed in its file. A horizon t under `failed` gives P=? [ F<=t "failed" ].
  std::optional<double> time;
};

// The enabled rows of a CSV file, or of a workbook's sheet `Properties` (else its first). Throws InputError.
[[nodiscard]] std::vector<MeasureRow> read_measure_table(const Input& input);

}  // namespace ratebound
