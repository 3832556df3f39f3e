// The fast path: turns queries about the initial distribution into as few numerical passes as possible, once,
// and then runs those passes on each batch of samples.
//
// A query is a sum of non-negative terms. For a U[s,t] b with s > 0, say, a first pass carries the mass that
// stays in a up to time s, and a second pass from there integrates its flow into b. Queries whose passes have
// the same live states share them, and all long-run queries share one stationary vector. Under a schedule, a
// query without a time bound is a reading at an infinite time.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>

#include "engine/csl/attempt.h"
#include "engine/csl/co_safe.h"
#include "engine/csl/unbounded.h"
#include "engine/transient/forward.h"

namespace ratebound {

// Whether a QueryPlan can take this P, S or R operator: no nesting, and no parameter in its sets or bounds.
[[nodiscard]] bool is_plain_query(const Query& query);

class QueryPlan {
 public:
  // The context must outlive the plan, and its chain must have an initial distribution.
  explicit QueryPlan(const ChainContext& context) : context_(context) {}

  // Returns the query's position in the results of run().
  std::size_t add(const Query& query);

  // Any thread may call it. There is no value if a forward pass needs too many steps. Throws LimitError if a
  // linear system cannot be solved.
  [[nodiscard]] Solved<LaneEstimates> run(const BatchTables& tables, const Effort& effort) const;

 private:
  // What a pass observes: entries in the table of rates or of rewards, or else the values of an
  // unbounded measure.
  struct Probe {
    std::vector<Entry> entries;
    bool is_outflow = false;
    const UnboundedMeasure* unbounded = nullptr;
  };
  // The kind of a probe, and the address of what it is made from.
  enum class Probing { kMass, kOutflow, kReward, kUnbounded };
  using ProbeKey = std::pair<Probing, const void*>;
  struct Pass {
    StateSet live;
    std::vector<Probe> probes;
    std::map<ProbeKey, std::size_t> probe_numbers;
    std::vector<Reading> readings;
    std::vector<std::size_t> queries;  // To which each reading adds.
    // Passes that start from this one's distribution at a time.
    std::map<double, std::deque<Pass>> continuations;
  };
  struct Unbounded {
    const UnboundedMeasure* measure = nullptr;
    std::size_t query = 0;
  };
  struct CoSafe {
    std::unique_ptr<CoSafeMeasure> measure;
    std::size_t query = 0;
  };
  struct LongRun {
    std::span<const ValueId> rewards;
    std::size_t query = 0;
  };
  class Runner;

  void add_until(const Until& until);
  void add_timed_reward(const TimedReward& reward);
  void add_reward_to_goal(const RewardToGoal& reward);
  void add_long_run(std::span<const ValueId> rewards);
  void add_co_safe(const Query& query);
  Pass& pass_for_outflow(const UntilStage& stage);
  void read(Pass& pass, const ProbeKey& key, const std::function<Probe()>& make_probe, double time,
            bool cumulative);
  void read_mass(Pass& pass, const StateSet& states, double time);
  void read_outflow(Pass& pass, const StateSet& targets, double time);
  void read_reward(Pass& pass, std::span<const ValueId> rows, double time, bool cumulative);
  static Pass& pass_over(std::deque<Pass>& passes, const StateSet& live);
  const StateSet& states(const Expr& condition);

  const ChainContext& context_;
  std::vector<bool> is_reward_;  // By query.
  std::deque<Pass> passes_;
  std::vector<Unbounded> unbounded_;
  std::vector<CoSafe> co_safe_;
  std::vector<LongRun> long_run_;

  // Shared between queries, by the text of their formulas.
  std::map<std::string, StateSet> sets_;
  std::map<std::string, UntilStates> untils_;
  std::map<std::string, UnboundedMeasure> measures_;
  std::deque<std::vector<ValueId>> indicators_;
};

}  // namespace ratebound
