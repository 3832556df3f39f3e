// What a solve did: which methods ran, how many steps they took, and why they stopped.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ratebound {

// Checkpoints store the numbers of these two, so new values go at the end.
enum class Algorithm : std::uint8_t {
  kTextbook,
  kTrimming,
  kUniformisation,
  kDecay,
  kSquaring,
  kBackwardUniformisation,
  kBackwardDecay,
  kBackwardSquaring,
  kSlowDecay,
  kFlatVector,
  kElimination,
  kGaussSeidel,
  kOverRelaxation,
  kBiCgStab,
  kRenewal,
  kDecisionDiagram,
  kQuadrature,
  kImplicit,
  kBackwardImplicit,
  kAggregation,
  kSymmetry,   // Its steps are the modules that are kept in order.
  kLumping,    // Its steps are the states that it has merged away.
  kFollowing,  // Its steps are the rounds in which the part has grown.
  kLikelyPart,
  kMomentum,
  kUnreadVariables,  // Its steps are the variables that were dropped.
  kMultilevel,       // Its steps are cycles.
  kDrift,            // Its steps are the cells of states in which it was checked.
  kPowerSeries,
  kTimedActions,
  kSettledPeriods,  // Its steps are the periods that it has covered, as are those of the next.
  kSquaredPeriods,
  kCollocation,  // Its steps are its cost, in those of uniformisation.
  kRootFinding,  // Its steps are the values that were tried.
  kSimulation,   // Its runs are paths, and its steps their jumps.
  kMoments,      // Its states are the equations.
};

enum class Stop : std::uint8_t {
  kDone,        // It reached the end of its time, or its accuracy.
  kSettled,     // The vector keeps its shape, and a closed form takes over.
  kShrunk,      // The mass has left many states, and the pass goes on without them.
  kHandedOver,  // Another method has become cheaper.
  kStepLimit,   // The rest would take more steps than are allowed.
  kStuck,       // The vector keeps its shape, but rounding hides how fast it decays.
  kStalled,     // An iteration would not have reached its accuracy in time.
};

[[nodiscard]] std::string_view name_of(Algorithm algorithm);
[[nodiscard]] std::string_view name_of(Stop stop);

// All runs of one method that stopped for one reason.
struct MethodRuns {
  Algorithm algorithm = Algorithm::kTextbook;
  Stop stop = Stop::kDone;
  std::uint64_t steps = 0;   // Products, solves, sweeps, squarings or eliminated states, over all runs.
  std::uint64_t states = 0;  // Of the largest run.
  std::uint64_t runs = 1;

  bool operator==(const MethodRuns&) const = default;
};

// The order in which runs are added leaves no trace, so threads do not change a summary.
class Summary {
 public:
  void add(const MethodRuns& runs);
  void add(const Summary& other);

  [[nodiscard]] std::span<const MethodRuns> methods() const { return methods_; }
  [[nodiscard]] bool has(Algorithm algorithm, Stop stop = Stop::kDone) const;

  bool operator==(const Summary&) const = default;

 private:
  std::vector<MethodRuns> methods_;
};

// What a numerical method returns. Not reaching the goal is an outcome, on which the caller may try another.
template <class Value>
struct Solved {
  std::optional<Value> value;
  Summary summary;
  std::string why_not;  // If there is no value.

  // Notes what a part of the job did, and hands on that part's value.
  template <class Other>
  std::optional<Other> part(Solved<Other> other) {
    summary.add(other.summary);
    if (!other.value) why_not = std::move(other.why_not);
    return std::move(other.value);
  }
  // The same for an attempt at the whole job. Returns whether it succeeded.
  bool take(Solved attempt) { return (value = part(std::move(attempt))).has_value(); }
};

}  // namespace ratebound
