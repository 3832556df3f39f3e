// An observable's mean over the working set, Σ table[value] x[column]. A pass may take it at every step, so
// it is kept in the form that is fastest to sum.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/matrix/banded_matrix.h"
#include "engine/matrix/lanes.h"
#include "engine/matrix/sparse_pattern.h"

namespace ratebound {

class ObservedSum {
 public:
  ObservedSum() = default;
  // The entries of one column are adjacent. The table must outlive this.
  ObservedSum(std::vector<Entry> entries, const LaneVector& table);

  [[nodiscard]] PerLane of(const LaneVector& x) const;
  // The error of that, relative to the sum of its absolute terms.
  [[nodiscard]] double rounding() const { return rounding_; }
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }

 private:
  void merge_columns();

  std::vector<Entry> entries_;
  const LaneVector* table_ = nullptr;
  double rounding_ = 0;
  std::optional<BandedRow> banded_;  // For a single sample.
  std::vector<Entry> merged_;        // For lanes: an entry for each column, whose value is a row of totals_.
  LaneVector totals_;
};

}  // namespace ratebound
