#include "engine/longrun/block.h"

#include <algorithm>
#include <cmath>

#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// These affect only the time. An elimination is cheap if it costs no more than the sweeps that an iteration
// with its certificate usually takes, or than about two milliseconds.
constexpr double kSweepsWorth = 200;
constexpr double kAlwaysCheap = 2e6;
constexpr std::size_t kMaxCheapStates = 30'000;  // Beyond, even finding out would cost more than iterating.
// Unless the block is long and thin, with at most this many states on a level: then its fill is small, and
// news of one end takes a sweep for each level to reach the other. It may cost this many such crossings.
constexpr double kThinLevel = 100, kCrossingsWorth = 10;

// The pace is taken over so many sweeps, which evens out the swings of over-relaxation.
constexpr std::size_t kPaceSweeps = 30, kBriefPaceSweeps = 8;
constexpr double kMultilevelSweeps = 300;  // What its levels and cycles usually cost.
constexpr double kTolerableSweeps = 10 * kSweepsWorth;

// The levels of a breadth-first search from the first state.
double depth_of(const SparsePattern& rates) {
  std::vector<std::uint32_t> levels(rates.rows()), queue{0};
  levels[0] = 1;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const Entry& entry : rates.row(queue[next])) {
      if (levels[entry.column()] != 0) continue;
      levels[entry.column()] = levels[queue[next]] + 1;
      queue.push_back(entry.column());
    }
  }
  return levels[queue.back()];
}

}  // namespace

const EliminationPlan* Block::cheap_plan() const {
  std::call_once(cheap_once_, [&] {
    const auto entries = static_cast<double>(part_.rates.entries.size());
    if (ordering_ == Ordering::kAsGiven) {
      cheap_ = plan_elimination(part_, ordering_, {kInfinity, kInfinity});
      return;
    }
    if (part_.rates.entries.size() > kMaxOrderedEntries) return;
    const double depth = depth_of(part_.rates);
    const bool is_thin = depth * std::min(depth, kThinLevel) >= static_cast<double>(part_.size());
    if (!is_thin && part_.size() > kMaxCheapStates) return;
    const double sweeps = std::max(kSweepsWorth, is_thin ? kCrossingsWorth * depth : 0);
    cheap_ = plan_elimination(part_, ordering_,
                              {std::min(kAlwaysCheap + sweeps * entries, kCostlyElimination.operations),
                               kCostlyElimination.entries});
  });
  return cheap_ ? &*cheap_ : nullptr;
}

const EliminationPlan* Block::costly_plan() const {
  std::call_once(costly_once_, [&] {
    if (part_.rates.entries.size() <= kMaxOrderedEntries)
      costly_ = plan_elimination(part_, ordering_, kCostlyElimination);
  });
  return costly_ ? &*costly_ : nullptr;
}

const SparsePattern& Block::incoming() const {
  std::call_once(incoming_once_, [&] { incoming_ = transposed(part_.rates); });
  return incoming_;
}

bool StallWatch::stalls(double indicator, double goal) {
  monitor_.poll();
  history_.push_back(indicator);
  const auto sweeps = static_cast<double>(++sweeps_);
  if (sweeps_ % kPaceSweeps == 0) monitor_.show({"iterating", sweeps, 0, "sweeps"});
  if (!std::isfinite(indicator) || sweeps > (is_brief_ ? 2 * kMultilevelSweeps : kTolerableSweeps))
    return true;
  const std::size_t span = std::min(kPaceSweeps, (history_.size() - 1) / 2);
  if (sweeps_ < grace_ || span < (is_brief_ ? kBriefPaceSweeps : kPaceSweeps)) return false;
  const double pace = std::log(history_[history_.size() - 1 - span] / indicator) / static_cast<double>(span);
  return !(pace > 0) ||
         std::log(indicator / goal) / pace > (is_brief_ ? kMultilevelSweeps : kTolerableSweeps - sweeps);
}

LaneVector reciprocals_of(LaneVector table) {
  for (double& value : table) value = value == 0 ? 0 : 1 / value;
  return table;
}

}  // namespace ratebound
