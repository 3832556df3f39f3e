// The numbers of a fault tree in each sample.
#pragma once

#include <unordered_map>

#include "engine/checking/solver.h"
#include "engine/explore/value_table.h"
#include "engine/model/fault_tree.h"

namespace ratebound {

// A first guess at the times that matter to a lifetime. `fastest` bounds the total rate of any state,
// `slowest` is the least positive rate, and `stages` the most failures on any path.
struct RateSpan {
  double slowest = 1, fastest = 1, stages = 0;
  double quickest = 0;  // The largest single rate, with those of repairs, inspections and tests.
};

class TreeValues {
 public:
  // The tree must outlive this.
  explicit TreeValues(const FaultTree& tree);

  // Throws InputError as check_values does.
  [[nodiscard]] RateSpan checked_rates(std::span<const Sample> batch, const Notify& receiver) const;

 private:
  const FaultTree& tree_;
  ValueTable values_;
  std::unordered_map<const Node*, ValueId> ids_;
};

}  // namespace ratebound
