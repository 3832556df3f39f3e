// A chain with the graph analyses that its measures share, and its numbers for one batch.
#pragma once

#include <mutex>
#include <optional>

#include "engine/checking/solver.h"
#include "engine/explore/chain.h"
#include "engine/longrun/long_run.h"
#include "engine/matrix/graph.h"
#include "engine/schedule/scheduled_chain.h"
#include "engine/transient/forward.h"

namespace ratebound {

// Any thread may use it.
class ChainContext {
 public:
  explicit ChainContext(Chain built, std::size_t most_states = kDefaultMaxStates,
                        const Schedule& schedule = {})
      : chain(std::move(built)),
        keys(keys_of(chain)),
        layout(chain, chain.values.size(), keys),
        predecessors(chain),
        max_states(most_states),
        scheduled(schedule.empty() ? nullptr : std::make_unique<ScheduledChain>(chain, keys, schedule)) {}

  [[nodiscard]] const LongRunSolver& long_run() const;
  // The rows of a reward table that a reward structure (or kTimeReward) earns, by state.
  [[nodiscard]] std::span<const ValueId> reward_rows(int structure, bool with_transitions) const;

  const Chain chain;
  const std::vector<Word> keys;
  const RateLayout layout;
  const Predecessors predecessors;
  const std::size_t max_states;  // Of a product with the chain.
  // Null without a schedule. With one, the other members only show what is possible at some time.
  const std::unique_ptr<const ScheduledChain> scheduled;

 private:
  mutable std::once_flag long_run_once_, ones_once_;
  mutable std::optional<LongRunSolver> long_run_;
  mutable std::vector<ValueId> ones_;
};

// The solvers take non-negative rewards only, which is what keeps their errors relative. A reward of both
// signs is solved as its gains minus its losses.
enum class Sign { kGains, kLosses };

struct BatchTables {
  // From ValueTable::evaluate for each sample.
  BatchTables(const RateLayout& layout, std::span<const std::vector<double>> samples);
  BatchTables(const ChainContext& context, std::span<const Sample> batch);

  [[nodiscard]] const LaneVector& rewards(Sign sign) const { return sign == Sign::kGains ? gains : losses; }
  [[nodiscard]] std::size_t width() const { return rates.width(); }

  LaneVector rates;
  LaneVector gains, losses;  // max(value, 0) and max(-value, 0), by ValueId.
  bool has_losses = false;   // That need a pass of their own.
  std::optional<ScheduledBatch> scheduled;
};

// A forward pass by the method that suits the chain. Only a schedule cares that it begins at time `begin`.
[[nodiscard]] Solved<LaneEstimates> solve_pass(const ChainContext& context, const BatchTables& tables,
                                               double begin, const MassVector& start, const ForwardPass& pass,
                                               const TransientOptions& options, Method method);

// The chain's initial distribution.
[[nodiscard]] MassVector initial_mass(const Chain& chain, const LaneVector& rates);

// 1 for the members, as rows of a reward table.
[[nodiscard]] std::vector<ValueId> indicator_rows(const StateSet& set);

}  // namespace ratebound
