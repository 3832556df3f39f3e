// Grows a partial model until the intervals of all measures are narrow.
#pragma once

#include "engine/checking/solver.h"
#include "engine/explore/chain.h"

namespace ratebound {

// Building this many states costs less than finding out that there are more.
inline constexpr std::size_t kSmallModel = 50'000;
// A model with an unbounded variable may still be finite. Where a part fails, it is explored this far.
inline constexpr std::size_t kPerhapsFinite = 2'000'000;

struct NarrowingGoal {
  double gap = 0;            // Relative.
  bool may_give_up = false;  // Before options.max_states, once that would not be enough.
};

struct Narrowed {
  BatchSolution intervals;  // No solutions if the samples do not share a graph.
  std::size_t states = 0, rounds = 0;
  bool is_narrow = false;    // Or no larger part would help, as for a threshold that the value meets exactly.
  bool has_stalled = false;  // The errors of the solver keep an interval wide, and not what escapes.
  bool is_hopeless = false;
  bool has_heavy_tail = false;  // The little that escapes may earn much, and hardly falls as the part grows.
  std::size_t widest_measure = 0;
};

// A reward grows with an unbounded variable, and nothing limits what the states outside a part earn.
class UnboundedReward : public LimitError {
 public:
  explicit UnboundedReward(const Measure& measure);
};

// For measures that can_enclose. May throw UnboundedReward. The part is cut from `whole`, or explored from
// the model's text if that is null.
[[nodiscard]] Narrowed narrow_batch(const Problem& problem, const Chain* whole, std::span<const Sample> batch,
                                    const SolverOptions& options, const NarrowingGoal& goal);

// Bounds from a partial model differ between initial states even where the values agree.
[[nodiscard]] bool lacks_initial_distribution(const Problem& problem, const SolverOptions& options);

}  // namespace ratebound
