// Decides which transient method is the cheapest for the time that is left. Nothing here can make an error
// bound wrong; a bad decision only costs time.
//
// Costs are counted, never measured, so that results repeat. Their unit is one step of uniformisation, a
// product x P. "Tuned", here and in the methods' own files, means chosen by timing the models of
// docs/performance.md.
#pragma once

#include <cstddef>
#include <string>

namespace ratebound {

// Uniformisation first checks after this many steps whether another method has become cheaper. A check costs
// a few steps. Tuned.
inline constexpr std::size_t kFirstCheck = 48;
// Uniformisation takes about 7 sqrt(q t) steps beyond q t, for the right tail of the Poisson distribution. In
// an interval of fewer ticks than this, they would be over a fifth of the work.
inline constexpr double kShortInterval = 1024;
// From this many steps on, a pass can afford to look at its graph. It is stiff if the mass jumps this many
// times less often than the clock ticks.
inline constexpr double kLongPass = 8000, kStiffness = 100;
// An interval keeps each observable's mean for each step, in 128 bytes. This many make 32 MB.
inline constexpr double kTraceRows = 0x1p18;
// The dense matrices of this many states take 10 MB each, and a few seconds to square.
inline constexpr std::size_t kMaxDenseStates = 800;
// Showing progress this seldom costs even a small chain little.
inline constexpr std::size_t kStepsBetweenReports = 64;

// For momentum.h, whose series is shorter than uniformisation's by about a factor, the speed-up.
// About how many terms it has. A speed-up of 1 is uniformisation.
[[nodiscard]] double steps_with_momentum(double ticks, double speed_up);
// Beyond this speed-up, the width of the weights' distribution decides the number of terms, and not its mean.
[[nodiscard]] double boldest_speed_up(double ticks);
// The speed-up to try next, after the terms of a series have grown too large within this many steps.
[[nodiscard]] double speed_up_after_failure(double speed_up, std::size_t steps);

// The work that a pass would still have to do by uniformisation.
struct WorkLeft {
  std::size_t states = 0, entries = 0;
  double steps = 0;
  double speed = 1;  // How many times faster a step is than its entries suggest, as on a banded matrix.
  bool is_stiff_without_cycles = false;  // Then one sweep solves the system of an implicit step.
};

// Follows one pass. A pass begins with uniformisation, since its vector often settles and the closed form of
// decay.h then ends it almost for free. A method with a higher fixed cost gets its chance only when the steps
// so far have cost a good part of that. So a wrong decision wastes at most a constant factor.
class CostModel {
 public:
  explicit CostModel(std::size_t max_steps) : max_steps_(max_steps) {}

  // Counts steps of uniformisation, on a matrix with this many entries.
  void spend(std::size_t steps, std::size_t entries);
  // The steps since the working set last changed, or implicit steps last gave up.
  [[nodiscard]] double steps_waited() const { return steps_waited_; }
  void restart_waiting() { steps_waited_ = 0; }

  // Whether to compute this many dense matrices exp(Q t) by squaring.h. They round far less than steps do.
  [[nodiscard]] bool prefers_squaring(const WorkLeft& left, std::size_t exponentials,
                                      bool rounding_spoils_steps) const;
  // Whether a series with momentum should cover this interval, which has readings at this many times.
  [[nodiscard]] bool prefers_momentum(const WorkLeft& interval, const WorkLeft& left, double speed_up,
                                      std::size_t times, std::size_t observables) const;

  // The cost of implicit steps cannot be foreseen. So they are tried, and go on until they have lost too
  // much against uniformisation; such a trial is a turn. This says whether to begin one, which needs
  // this many bytes.
  [[nodiscard]] bool prefers_implicit(const WorkLeft& left, double bytes) const;
  // Counts an implicit step that cost `products`, and covered the time of `steps` ticks. Returns whether
  // the turn goes on.
  [[nodiscard]] bool spend_implicitly(double products, double steps, const WorkLeft& left);
  void leave_implicit();

  // Whether the remaining steps exceed the limit, and no shortcut has turned up within about a second.
  [[nodiscard]] bool must_give_up(const WorkLeft& left) const;
  // Whether they exceed the limit or would take seconds, and the chain is too large for squaring.
  [[nodiscard]] bool needs_early_stop(const WorkLeft& left) const;
  [[nodiscard]] std::string why_not(const WorkLeft& left) const;

 private:
  [[nodiscard]] bool is_over_limit(const WorkLeft& left) const {
    return steps_ + left.steps > static_cast<double>(max_steps_);
  }

  std::size_t max_steps_;
  double steps_ = 0, nanoseconds_ = 0;
  double steps_waited_ = 0, implicit_products_ = 0;
  double implicit_loss_ = 0;  // Products beyond the steps that they covered, in this turn.
  int implicit_turns_ = 0;    // That have ended.
};

[[nodiscard]] std::string too_many_steps(double needed, std::size_t max_steps);

}  // namespace ratebound
