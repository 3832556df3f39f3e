// The P and R operators of a problem, as numbers that one path gives. Their means are the operators' values.
#pragma once

#include <map>

#include "engine/model/query.h"
#include "engine/simulation/channels.h"

namespace ratebound {

// Whether a measure depends on single jumps, those that change nothing too.
[[nodiscard]] bool counts_jumps(std::span<const Measure> measures);

// Their expressions read slots.
struct PathQueries {
  // Waits for a path to meet an until or a co-safe formula. Untils that differ in their end alone share one.
  struct Watch {
    enum Phase { kWaiting, kOpen, kFailed, kMet };  // It waits for the time `from`.
    Expr stay, goal, from;
    Expr path;                      // Of a co-safe formula, in their place.
    std::vector<Expr> letters;      // Its state formulas.
    int phase_slot = -1;            // If it must see every state.
    std::vector<std::size_t> sums;  // The queries that end when it is met.
  };
  struct Peak {
    std::size_t reward = 0;
    int slot = 0;  // The next has its time.
  };
  struct Query {
    enum class Kind { kEvent, kValue, kSum, kSumToGoal, kPeak, kPeakTime };
    Kind kind = Kind::kEvent;
    Expr time;  // At which it is read. May be infinite.
    std::size_t watch = 0;
    bool is_negated = false;
    int structure = 0;
    std::size_t reward = 0;  // Its position in ChannelSet::rewards.
    int slot = 0;            // Of its sum or peak.
    std::string label;       // Of a measure that has it.
  };

  // Adds its slots. Throws InputError for what no finite path decides. A peak is a path's own, so it
  // `is_forecast` that can have one.
  PathQueries(const Problem& problem, Slots& slots, const FlatModel* flat, bool is_forecast);

  std::vector<Query> queries;
  std::map<const Node*, std::size_t> positions;  // Of the operators in the problem's measures.
  std::vector<Watch> watches;
  std::map<std::size_t, int> sum_slots;  // By reward.
  std::vector<Peak> peaks;
  Expr alarm;  // Holds where some watch ends.
};

}  // namespace ratebound
