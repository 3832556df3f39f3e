// What decides between the transient methods, and tunes them. Nothing here affects the truth of an error
// bound, only the time.
//
// Costs are counted, never measured, so that results repeat. "Tuned" means chosen by timing the models of
// docs/performance.md.
#pragma once

#include <cstddef>
#include <string>

#include "engine/system/infinity.h"

namespace ratebound {

// q over the largest exit rate. Any margin makes P aperiodic, and each percent costs a percent more steps.
inline constexpr double kRateMargin = 1.005;

// A slice looks up from its steps to ask whether another way has become cheaper. A probe costs a few steps.
// Tuned. Shorter stretches never look for a closed form either.
inline constexpr std::size_t kFirstProbe = 48;
// The next comes a quarter later, so probes cost a logarithm.
inline constexpr std::size_t kProbeSpacing = 4;
// Probes for a closed form alone are cheaper and save more, so they come a twentieth later. Both are tuned.
inline constexpr std::size_t kFirstRestProbe = 192, kRestProbeSpacing = 20;
// In the last third before its Poisson window, a slice is cheaper to finish than to replace. Tuned.
inline constexpr double kLastProbe = 2. / 3;

// A new slice wastes a Poisson tail, so it must cut rate times states to this share. Tuned.
inline constexpr double kWorthwhileShrink = 0.65;
// Trimming takes a pass over the graph: a third of the states must go, of at least 200. Tuned.
inline constexpr double kWorthwhileTrim = 1. / 3;
inline constexpr std::size_t kFewestToTrim = 200;

// A likely part may have half of the states, so that two in vain cost no more than the whole. Finding it
// takes a few sweeps, which must be little beside the pass.
inline constexpr std::size_t kLeastGainOfAPart = 2, kFewestForAPart = 500;
inline constexpr double kFewestStepsForAPart = 1000;
inline constexpr int kPartAttempts = 2;
inline constexpr unsigned kSweepsForAPart = 16;  // A power of two. Tuned.
// A long pass looks again once the mass has had time to leave the states near its start. It then needs a
// third of the states or fewer to hold it, and can afford more sweeps, as they skip the others. All tuned.
inline constexpr double kFewestStepsForALatePart = 10'000, kWaitForALatePart = 128;
inline constexpr std::size_t kLeastGainOfALatePart = 3;
inline constexpr unsigned kSweepsForALatePart = 64;
// A larger leak says nothing of what part would do. After a smaller one, the next aims this
// far below its goal.
inline constexpr double kHopelessLeak = 1e-3, kLeakMargin = 100;

// An early sum costs a stride of further steps, and a vector sum for each stride. So it is for observables
// that would cost a step within this many. Both are tuned.
inline constexpr std::size_t kStrideSteps = 16, kStepsOfAnObservable = 32;
// An early sum saves a tenth of the time, and adds half to the memory of a pass. So it may take 1 MB at most.
inline constexpr std::size_t kLargestEarlySum = std::size_t{1} << 17U;

// An observable's entries for one state are added up beforehand. A total takes a row of its own, which costs
// about as much to read as this many entries that share theirs. A short sum is not worth the allocations.
inline constexpr std::size_t kEntriesWorthMerging = 3, kFewestToMerge = 256;

// A slice keeps 128 bytes for each step and observable. These rows make 32 MB.
inline constexpr double kTraceRows = 0x1p18;
// With fewer steps, the Poisson tail of about 7 sqrt(steps) would be over a fifth of the slice.
inline constexpr double kShortSlice = 1024;
// Backwards, slices double up to this length, at which the tail is under 1%.
inline constexpr double kLongestSlice = 1e6;

// A closed form ends once a lane has shrunk to this part of a share, so that the next stretch
// drops that lane.
inline constexpr double kDeadLane = 1e-3;
// How many roundings apart the ratios of a settled vector may be, beyond what its rows account for. A guess.
inline constexpr int kIterateNoise = 100;
// A linear solve for a slow decay costs about as much as this many steps of a stiff chain. It is tried twice.
inline constexpr double kStepsWorthASolve = 1e6;
inline constexpr int kSlowDecayAttempts = 2;

// The dense matrices of this many states take 10 MB each, and a few seconds to square.
inline constexpr std::size_t kMaxDenseStates = 800;
// Horizons are usually evenly spaced. Rounding makes a handful of distinct gaps of that, whose
// matrices are kept.
inline constexpr std::size_t kKeptPropagators = 16;

// What the parts of an implicit step cost, in steps of uniformisation: an iteration of GMRES without its dot
// products, a residual in double-double with the vector operations of its term, the incomplete pivots, and
// ordering the states. Tuned.
inline constexpr double kIterationProducts = 3, kResidualProducts = 7, kPivotProducts = 15,
                        kOrderingProducts = 200;
// An entry of a factorisation has its own numbers, which come from further away than the table's.
inline constexpr double kFactorEntryCost = 2;
// An elimination is first planned once GMRES has cost several orderings, and again at four times the work.
inline constexpr double kProductsBeforePlanning = 1500, kPlanningSpacing = 4;

// The terms that an implicit step aims at. Cost over gain is flat from 20 to 40, and beyond that a step may
// fail. The next step grows by a tuned factor at most.
inline constexpr double kAimedTerms = 30, kMostGrowth = 8;
// After a failure the step shrinks by a factor between these. The pace that was seen tells which would
// have needed kTermsOfARetry. All are tuned.
inline constexpr double kLeastRetry = 0.25, kMostRetry = 0.75, kTermsOfARetry = 38;
// A step is abandoned once the pace of its last few terms would not end it in time. They only slow down.
inline constexpr std::size_t kPaceTerms = 4;

// A resolvent's round asks GMRES for a little more than is needed, since it measures another norm, and for no
// more than doubles give.
inline constexpr double kRoundMargin = 0.3, kLeastRoundShare = 1e-11;
// If a round does not halve the residual, the norms may be far apart, and later rounds ask for this much.
inline constexpr double kSecondMargin = 1e-4;
// A solve has stalled if that happens again, or after this many rounds.
inline constexpr int kMaxResolventRounds = 12;
// GMRES keeps a vector for each iteration, in blocks of which most solves need one or two. Tuned.
inline constexpr std::size_t kMaxGmresIterations = 40, kVectorsInBlock = 7;
// A recycled solution takes two vectors. One that adds fewer digits than this to the earlier ones is not
// worth its room. Both are tuned.
inline constexpr std::size_t kMaxRecycledSides = 8;
inline constexpr double kRoughestKept = 1e-3;

// A series with momentum seldom recovers from more negative mass than this.
inline constexpr double kMostNegativeMass = 100;
// The walk must drift faster than the mass that runs one way, and some of that is above the mean. Tuned.
inline constexpr double kDriftOverNetFlow = 2;
// That flow is sampled on these edges, for a standard error of at most 2.5% of all flow.
inline constexpr double kEdgesLookedAt = 400;
// A series that ends before the vector has settled needs another. So it outlasts the forecast. Tuned.
inline constexpr double kSettlingMargin = 1.2;
// About how many terms a series has. A speed-up of 1 is uniformisation.
[[nodiscard]] double steps_with_momentum(double ticks, double speed_up);
// The speed-up beyond which the walk's spread, not its drift, decides the number of terms.
[[nodiscard]] double boldest_speed_up(double ticks);
// What to aim at once a series has overshot after these many steps.
[[nodiscard]] double speed_up_after_failure(double speed_up, std::size_t steps);

// The room that a Poisson window reserves. Tails of 1e-15 lie eight deviations to either side, and further
// for a small mean.
inline constexpr std::size_t kUsualWeights = 32;
inline constexpr double kUsualDeviations = 16;

// Showing progress this seldom costs even a small chain little.
inline constexpr std::size_t kStepsBetweenReports = 64;

// The work that a pass would still have to do by uniformisation.
struct WorkLeft {
  std::size_t states = 0, entries = 0;
  double steps = 0;
  double speed = 1;  // How many times faster a step is than its entries suggest, as on a banded matrix.
};

// Whether a series with at most this speed-up would cost less than a turn of implicit steps.
[[nodiscard]] bool suits_one_series(const WorkLeft& left, double speed_up);

// Decides between more steps, momentum, implicit steps, scaling and squaring, and giving up. Early stops get
// their chance first: the switch comes only when the steps so far have cost a good part of the alternative.
class CostModel {
 public:
  explicit CostModel(std::size_t max_steps) : max_steps_(max_steps) {}

  void spend(std::size_t steps, std::size_t entries);

  // `exponentials` is the number of dense ones that the rest would take. They round far less than steps.
  [[nodiscard]] bool prefers_squaring(const WorkLeft& left, std::size_t exponentials,
                                      bool rounding_spoils_steps) const;
  // Whether a series with momentum should cover this stretch, which has readings at these many times.
  [[nodiscard]] bool prefers_momentum(const WorkLeft& stretch, const WorkLeft& left, double speed_up,
                                      std::size_t times, std::size_t observables) const;
  // Whether implicit steps, which take these bytes, should have a turn. Nobody knows beforehand
  // what they will cost.
  [[nodiscard]] bool prefers_implicit(const WorkLeft& left, double bytes) const;
  // Books an attempt at one that took these products, and covered what would have been these steps. Returns
  // whether the turn goes on.
  [[nodiscard]] bool spend_implicitly(double products, double steps, const WorkLeft& left);
  void leave_implicit();
  // A closed form is cheaper still. How far the ratios of two iterates are apart tells whether one is near.
  [[nodiscard]] bool wants_spread(const WorkLeft& left) const;
  void note_spread(double spread);
  // While the working set shrinks, uniformisation gets cheaper by itself.
  void restart_waiting() { steps_waited_ = 0; }
  [[nodiscard]] double steps_waited() const { return steps_waited_; }
  // The steps until a closed form, as the spreads forecast them. Infinite if implicit steps would be cheaper.
  [[nodiscard]] double steps_to_closed_form() const;
  // After a stretch whose steps were not ticks, the forecast must begin again.
  void forget_spreads();

  // Whether the rest is over the limit, and no early stop has shown up in some seconds.
  [[nodiscard]] bool must_give_up(const WorkLeft& left) const;
  // Whether the rest is over the limit or would take seconds, and the chain is too large for squaring.
  [[nodiscard]] bool needs_early_stop(const WorkLeft& left) const;
  [[nodiscard]] std::string why_not(const WorkLeft& left) const;

 private:
  [[nodiscard]] bool is_over_limit(const WorkLeft& left) const {
    return steps_ + left.steps > static_cast<double>(max_steps_);
  }

  std::size_t max_steps_;
  double steps_ = 0, nanoseconds_ = 0;
  double steps_waited_ = 0, implicit_products_ = 0;
  double spread_ = 0, steps_at_spread_ = 0;
  double steps_to_settle_ = kInfinity;
  double implicit_loss_ = 0;  // Products beyond the steps that they covered, in this turn.
  int implicit_turns_ = 0;    // That have ended.
};

[[nodiscard]] std::string too_many_steps(double needed, std::size_t max_steps);

}  // namespace ratebound
