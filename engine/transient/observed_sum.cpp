#include "engine/transient/observed_sum.h"

#include <utility>

#include "engine/kernels/sweeps.h"
#include "engine/matrix/subchain.h"
#include "engine/transient/cost_model.h"

namespace ratebound {

ObservedSum::ObservedSum(std::vector<Entry> entries, const LaneVector& table)
    : entries_(std::move(entries)), table_(&table), rounding_(sum_error(entries_.size())) {
  if (table.width() == 1) {
    banded_ = band_row(entries_, table);
  } else if (entries_.size() >= kFewestToMerge) {
    merge_columns();
  }
}

// The flow out of a part of the chain has an entry for each edge, and so many for each state.
void ObservedSum::merge_columns() {
  SparsePattern by_column;
  for (std::uint32_t i = 1; i <= entries_.size(); ++i) {
    if (i == entries_.size() || entries_[i].column() != entries_[i - 1].column())
      by_column.first.push_back(i);
  }
  if (kEntriesWorthMerging * by_column.rows() > entries_.size()) return;
  by_column.entries = entries_;
  totals_ = row_sums(by_column, *table_);
  for (std::uint32_t row = 0; row < by_column.rows(); ++row)
    merged_.emplace_back(by_column.row(row).front().column(), row);
  rounding_ = roundings(by_column.longest_row()) + sum_error(merged_.size());
}

PerLane ObservedSum::of(const LaneVector& x) const {
  if (banded_) return {sparse_dot(*banded_, x)};
  return merged_.empty() ? sparse_dot(entries_, *table_, x) : sparse_dot(merged_, totals_, x);
}

}  // namespace ratebound
