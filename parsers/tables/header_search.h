// Finds a table's delimiter and its header, below any titles and comments.
//
// The header is the first row that has one of the table's key columns or, where the names are the user's own,
// the first row of text that is as wide as the numbers below it. The delimiter is the first under which that
// header has several cells.
#pragma once

#include "parsers/tables/row_source.h"

namespace ratebound {

struct HeaderPosition {
  char delimiter = kNoDelimiter;
  std::size_t row = 0;  // Its Row::number.
};

// The keys are in lower case. Nothing if there is no header within kMaxRowsAboveHeader rows.
[[nodiscard]] std::optional<HeaderPosition> find_header(RowSource& rows,
                                                        const std::vector<std::string>& keys);

[[nodiscard]] inline bool is_comment(const Row& row) { return row.cells.front().text.starts_with('#'); }

}  // namespace ratebound
