// Why a transient result is within its error, and how the allowed error is shared out.
//
// The proof. Time is cut into stretches, and a stepping method turns the vector at the start of one into that
// at its end. The chain never lengthens a vector: forwards in the sum of the entries, backwards in the
// largest. So an absolute error, once made, stays at most what it was. And as nothing is negative, a relative
// error of each entry stays one too. Each method therefore books an ErrorBound for its own stretch, and the
// result's bound is their sum. It holds whatever the shares below are: they only steer the methods, so that
// the sum meets the goal.
//
// What a stretch books:
//                     relative                             absolute
//   dropping states   none                                 the mass dropped
//   uniformisation    step_error() for each step,          twice the Poisson tails, once for the vector
//                     and PoissonWeights::error()          and once for a reading within the stretch
//   closed form       Decay::error()                       a share for the negligible entries
//     from an iterate and erlang_shift()                   and kErlangShares more
//   momentum          momentum_step_error() for each       the rest of the series, the tails of the weights,
//                     tick, and the weights' error         and rounding of the negative entries
//   implicit step     two roundings                        ImplicitStep::error
//   squaring          Propagator::error                    the same
//   likely part       none                                 the flow out of it, with its own error
//   flat vector       half its span, up to the goal        the rest of that
#pragma once

#include <algorithm>
#include <cstddef>

#include "engine/matrix/error_bound.h"

namespace ratebound {

// What one step with a step_table adds to the error, for a matrix with this many entries and a given error of
// a row's sum. Five more roundings come from the inputs:
//   1  Off the diagonal, the division by q.
//   2  On the diagonal, the exit rate and its division by q. That is an absolute error of 2u, which
//      scales all paths of q t steps by at most exp(2u q t).
//   2  The Poisson mean, a difference of times multiplied by q. A factor 1 + d in it scales the k-th
//      weight by exp(-d λ) (1 + d)^k.
// An entry's table value, product and sum may each underflow.
[[nodiscard]] constexpr ErrorBound step_error(double row_error, std::size_t entries) {
  return {row_error + roundings(5), 3 * kUnderflow * static_cast<double>(entries)};
}

// The same for F' = (1 + m) F P - m F" of momentum.h, as a share of (1 + m) |F| P. One more rounding comes
// from the factor 1 + m. The other product and the sum round m |F"| + |F'|, which is at most (1 + m) |F| P
// plus twice the negative parts of the two. And |F| is F plus twice its own. That makes four parts at
// most, for each tick.
inline constexpr double kNegativeParts = 4;
[[nodiscard]] constexpr ErrorBound momentum_step_error(const ErrorBound& step) {
  return {step.relative + roundings(2), 2 * step.absolute};
}

// The length of any of these many terms F(k), if none has more negative mass than given. The sum of F(0) is
// at most 2. What leaks out of a negative entry adds up to twice that mass to a sum, and momentum repeats it
// in every later one. A factor 2 covers rounding.
[[nodiscard]] constexpr double longest_term(double terms, double negative) {
  return 2 * (2 + (terms + 2) * (terms + 2) * negative);
}

// A series goes on until its rest would cost a share, if the terms have this length: a sum of 2, and twice
// the negative mass. What it books is the length that was seen.
[[nodiscard]] constexpr double usual_term(double negative) { return 2 * (1 + negative); }

// The tails of its weights are the "little" of ErrorBudget::kForwardShares. They are booked for the vector,
// for an integral that goes on and for a reading, so a sixteenth of a share keeps them to about a quarter.
[[nodiscard]] constexpr double allowed_for_walk_weights(double share, double terms, double negative) {
  return share / longest_term(terms, negative) / 16;
}

// A pass on a likely part has three equal shares of the absolute goal. The leak counts once, and the pass's
// own loss twice: in the readings, and in the leak's error.
inline constexpr double kLikelyPartShares = 3;

// An iterate that hardly changes any more can stand for the distribution at time k / q, as seen from any time
// at least m steps later whose Poisson window lies beyond k. This is the relative error of doing so.
//
// The k-th step really happens at an Erlang time T. If a step scales the iterate by at most 1 ± d, the mean
// of exp(-r T) is within a factor exp(k d^2) of exp(-r k / q), and an integral over m steps within 2 k d (d +
// 1 / m). T comes too late with a probability below one share. That is missing from the true value and, times
// exp(2 k d), from the formula: for k d <= 1/4 less than three shares in all.
inline constexpr double kErlangShares = 3;
[[nodiscard]] constexpr double erlang_shift(double k, double d, double m) {
  return k * d <= 0.25 ? 2 * k * d * (d + 1 / m) : 1;
}

class ErrorBudget {
 public:
  // Forwards, a stretch drops up to two shares (a lane that has died out, and light states), and then books
  // up to four (2 + 2 by uniformisation, 1 + kErlangShares, or three and a little with momentum).
  // Backwards, it books two.
  static constexpr double kForwardShares = 6, kBackwardShares = 2;

  // Half of `droppable` is for trimming at the start, and half for the stretches.
  ErrorBudget(const Tolerance& goal, double shares, double droppable = 0)
      : goal_(goal), shares_(shares), droppable_(droppable / 2) {}

  [[nodiscard]] const Tolerance& goal() const { return goal_; }
  [[nodiscard]] double trimmable() const { return droppable_; }

  // Stretch j gets 1 / (j (j + 1)) of the goal. That adds up to 1, however many stretches there will be.
  void begin_stretch() { ++stretches_; }
  [[nodiscard]] double earlier_stretches() const { return stretches_ - 1; }
  [[nodiscard]] double share() const { return goal_.absolute / shares_ * portion(); }
  [[nodiscard]] double generous_share() const { return share() + droppable_ * portion(); }

  // An entry x with a successor y, both below a, makes the closed form's derivative wrong by at most
  // q |y - x| + |r| x <= 2 q a. Over `steps` = q t that is 2 a steps, times `effect`: the number of entries
  // forwards, and backwards what an entry can do to the result. Another factor 2 covers a rate r that
  // rounding has made positive. So all negligible entries together lose at most one share.
  [[nodiscard]] double negligible_entry(double steps, double effect) const {
    return share() / (4 * (1 + steps) * effect);
  }

  // Backwards, a closed form need be accurate only until the vector has shrunk by this factor, as it then has
  // an `effect` of a quarter of a share. With the negligible entries' share, that stays within two.
  [[nodiscard]] double negligible_remnant(double effect) const { return share() / (4 * effect); }

  // The relative error of a closed form for this fraction of the time that is left. It gets half of what
  // earlier ones have left, so that the halves add up to the goal, and what the steps that it replaces would
  // lose to rounding.
  [[nodiscard]] double allowed_for_decay(double fraction, double rounding_of_steps) const {
    return fraction *
           (std::max(0., goal_.relative - spent_on_decay_) / 2 + std::min(goal_.relative, rounding_of_steps));
  }
  void spend_on_decay(double relative) { spent_on_decay_ += relative; }

  // The rest are small parts, which leave room for the rounding of the steps before them.
  [[nodiscard]] double allowed_erlang_shift() const { return goal_.relative / 16; }
  [[nodiscard]] Tolerance allowed_for_squaring(double uses) const {
    return Tolerance{goal_.relative / 2, share()} / uses;
  }
  // An error in the rate of a slow decay counts r t times, and r t is at most log(1 / share), usually
  // below 50. With two ends and the factor b / a, 1/200 keeps the result within half of the goal.
  [[nodiscard]] double allowed_for_slow_rate() const { return goal_.relative / 200; }

  // Implicit steps have no relative error to speak of, but pay for each digit of the absolute one. So they
  // aim at what the results seem to tolerate, as a share of the vector's length. Where that guess is wrong,
  // the next attempt has a lower absolute goal, and the guess stays within fixed factors of that. Step j gets
  // K / ((K + j) (K + j + 1)) of half of it, which adds up.
  [[nodiscard]] double allowed_for_implicit_step(double tolerable) const {
    constexpr double kUsualSteps = 16;
    // At the default accuracy, the most is 8e-10: enough for a value of 1e-3, as the bet of
    // `droppable` has it.
    constexpr double kLeastOfGoal = 1e-4, kMostOfGoal = 3000, kMostOfRelative = 1. / 300;
    const double most =
        std::min(kMostOfGoal * goal_.absolute, goal_.absolute + kMostOfRelative * goal_.relative);
    return std::clamp(tolerable, kLeastOfGoal * goal_.absolute, most) / 2 * kUsualSteps /
           ((kUsualSteps + implicit_steps_) * (kUsualSteps + implicit_steps_ + 1));
  }
  void end_implicit_step() { ++implicit_steps_; }

  // Whether this many steps would round away more than the goal.
  [[nodiscard]] bool is_spoilt_by(double steps, const ErrorBound& step) const {
    return steps * step.relative > goal_.relative;
  }

 private:
  [[nodiscard]] double portion() const { return 1 / (stretches_ * (stretches_ + 1)); }

  Tolerance goal_;
  double shares_, droppable_;
  double stretches_ = 0, implicit_steps_ = 0, spent_on_decay_ = 0;
};

}  // namespace ratebound
