// One transient analysis by plain uniformisation, with every intermediate result kept, for teaching.
#pragma once

#include <optional>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/explore/chain.h"
#include "engine/transient/poisson.h"

namespace ratebound {

using StateVector = std::vector<double>;

// Of an iterate, so many states are kept: what fits on a line.
inline constexpr std::size_t kWalkedStates = 8;

struct WalkOptions {
  std::optional<double> rate;        // q, if it is not to be the largest exit rate.
  std::optional<std::size_t> steps;  // How many iterates and terms to keep.
};

// An interval of time during which the same states are absorbing. Only a U[s,t] b with s > 0 has two.
struct WalkthroughPhase {
  double duration = 0;
  StateSet absorbing;
  double largest_exit_rate = 0;  // Of the other states.
  double rate = 0;               // q
  PoissonWeights window;
  std::vector<StateVector> iterates;  // The first few of x P^k.
  StateVector end;                    // The distribution at the end.
  StateVector time_spent;             // In each state, during the phase.
  ErrorBound error;
};

// The result is the sum of weight × value over all numbers of ticks in the last phase.
struct WalkthroughTerm {
  std::size_t ticks = 0;
  double weight = 0;  // The Poisson weight, or for a cumulative reward the expected time until the next tick.
  double value = 0;   // The iterate's expected `worth`.
  double sum = 0;     // So far.
};

struct WalkthroughJump {
  StateId source = 0, target = 0;
  double probability = 0;
};

struct WalkthroughAction {
  std::string name;
  std::vector<WalkthroughJump> jumps;  // By source. The other states stay.
  StateVector after;
};

// Where a schedule first acts or changes. The walk ends there.
struct WalkthroughInstant {
  std::vector<WalkthroughAction> actions;  // None if only a profile changes.
  Estimate result;                         // At the measure's own horizon.
};

struct Walkthrough {
  double horizon = 0;
  StateVector exit_rates;
  std::vector<WalkthroughPhase> phases;
  StateVector worth;  // Of each state: its reward, or 1 if a path that ends there counts.
  bool is_probability = false;
  bool cumulative = false;
  double won_early = 0;                // The mass that the first of two phases has decided in favour.
  std::vector<WalkthroughTerm> terms;  // Consecutive ones: the first, or those around the likeliest.
  Estimate result;
  std::optional<WalkthroughInstant> instant;
};

// Throws InputError unless the formula is one time-bounded P or reward at or up to a time, without nesting.
[[nodiscard]] double horizon_to_explain(const Expr& formula);

// `values` are the chain's, for one sample. The Poisson weights that are left out add up to at most the
// options' epsilon; their floor plays no part. Throws InputError for too low a rate, and as
// horizon_to_explain() does. Throws LimitError past options.max_steps.
[[nodiscard]] Walkthrough walk_through(const Chain& chain, std::span<const double> values,
                                       const Expr& formula, const SolverOptions& options,
                                       const WalkOptions& wishes = {});

// The distribution of the chain as it is, with no state made absorbing, at `intervals` + 1 even
// times up to `end`.
[[nodiscard]] std::vector<StateVector> distribution_over_time(const Chain& chain,
                                                              std::span<const double> values, double end,
                                                              std::size_t intervals,
                                                              const SolverOptions& options);

}  // namespace ratebound
