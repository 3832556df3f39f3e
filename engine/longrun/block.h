// A subchain that is solved as a whole, and the choice between elimination and iteration for it.
#pragma once

#include <mutex>
#include <optional>

#include "engine/matrix/elimination_plan.h"
#include "engine/matrix/subchain.h"
#include "engine/system/monitor.h"
#include "engine/system/summary.h"

namespace ratebound {

// What it computes on first use depends on the graph alone, so any thread may ask.
class Block {
 public:
  // kAsGiven promises that the order of the states causes little fill.
  Block(Subchain part, Ordering ordering) : part_(std::move(part)), ordering_(ordering) {}

  [[nodiscard]] const Subchain& part() const { return part_; }
  // A plan that costs no more than iterating would, or null.
  [[nodiscard]] const EliminationPlan* cheap_plan() const;
  // A plan of up to some seconds, for when iteration has failed, or null.
  [[nodiscard]] const EliminationPlan* costly_plan() const;
  // part().rates with the target as the row.
  [[nodiscard]] const SparsePattern& incoming() const;

 private:
  Subchain part_;
  Ordering ordering_;
  mutable std::once_flag cheap_once_, costly_once_, incoming_once_;
  mutable std::optional<EliminationPlan> cheap_, costly_;
  mutable SparsePattern incoming_;
};

struct LinearOptions {
  Tolerance goal;
  Monitor monitor;
  bool is_brief = false;  // Gives up rather than start on a method that may take seconds.

  [[nodiscard]] LinearOptions with(const Tolerance& other, bool brief) const {
    return {other, monitor, brief};
  }
};

// Watches an iteration's error indicator, to give up in time. It never decides that an
// iteration has converged.
class StallWatch {
 public:
  // A brief attempt gives up once multilevel cycles would be faster. A certificate converges as fast as the
  // solution did, but may first stand still. So it gets the solution's sweeps as its `grace`, in which its
  // pace does not count.
  explicit StallWatch(const LinearOptions& options, std::size_t grace = 0)
      : monitor_(options.monitor), is_brief_(options.is_brief), grace_(grace) {}

  // Call after each sweep. True if, at its recent pace, the indicator will not reach the goal in
  // a tolerable time.
  [[nodiscard]] bool stalls(double indicator, double goal);
  void forget_pace() { history_.clear(); }

 private:
  Monitor monitor_;
  bool is_brief_;
  std::size_t grace_;
  std::vector<double> history_;
  std::size_t sweeps_ = 0;
};

// 1 / table, for Relaxation.
[[nodiscard]] LaneVector reciprocals_of(LaneVector table);

}  // namespace ratebound
