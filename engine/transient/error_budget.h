// Why a transient result lies within its error bound, and how the allowed error is divided up.
//
// A forward pass computes a distribution x exp(Q t), and a backward pass the column exp(Q t) v, which holds a
// value for every initial state. Both cut time into intervals, and one method turns the vector at the start
// of an interval into that at its end. Two facts let the errors of the intervals be added:
//   - exp(Q t) is substochastic, so it never increases the norm of a vector. Forwards that is the sum of the
//     absolute entries, and backwards the largest. So an absolute error, once made, does not grow.
//   - exp(Q t) has no negative entry. So if each entry of a vector is within a relative error, the same holds
//     at all later times.
// Each method therefore adds an ErrorBound (matrix/error_bound.h), with a relative and an absolute part, for
// its own interval. The reported bound is the sum; ErrorBound::at() allows for products of relative errors.
// It comes from what the methods did, and is true whether or not it meets the user's goal. If it does not,
// the caller solves again with a stricter goal (csl/effort.h).
//
// What each method adds, for truncation and for rounding. "Mass" is probability.
//                     relative                             absolute
//   dropping states   none                                 the mass dropped
//   uniformisation    step_error() for each step, and      the Poisson probability that is left out: twice for
//                     PoissonWeights::error()              the vector, and twice for a value read on the way
//   closed form       Decay::error()                       one allowance, for the entries that it neglects
//   flat vector       half its range, up to the goal       the rest of that half
//   momentum          momentum_step_error() for each       the rest of its series, the weights that are left
//                     tick, and the weights' error         out, and the rounding of negative entries
//   implicit step     two roundings                        ImplicitStep::error
//   squaring          Propagator::error                    Propagator::error
//   likely part       none                                 the mass that leaves the states that it solves
//
// Functions named allowed_for_... only tell a method what to aim for, so that the sum is likely to
// meet the goal at the first attempt. The aims need not add up, and no bound rests on them. The proof
// uses step_error(), momentum_step_error(), kNegativeParts, largest_term_norm() and the two
// negligible_...() functions.
//
// Notation: q is the uniformisation rate and P = I + Q / q. A step is one product with P. A tick is one event
// of the Poisson process of rate q, so a time t has q t ticks on average. u = 2^-53 is one rounding.
#pragma once

#include <algorithm>
#include <cstddef>

#include "engine/matrix/error_bound.h"

namespace ratebound {

// The error of one step, for a matrix with this many entries, where summing a row has the relative error
// `row_error`. The inputs add five roundings:
//   - One off the diagonal, from the division by q.
//   - Two on the diagonal, from the exit rate and its division by q. That is an absolute error of 2u, which
//     scales all paths of q t steps by at most exp(2u q t).
//   - Two in the Poisson mean λ, a difference of times multiplied by q. A factor 1 + d in λ scales the k-th
//     weight by exp(-d λ) (1 + d)^k, which is about d for each of the k steps.
// For each entry, its value, its product and its sum may also underflow.
[[nodiscard]] constexpr ErrorBound step_error(double row_error, std::size_t entries) {
  return {row_error + roundings(5), 3 * kUnderflow * static_cast<double>(entries)};
}

// The next five belong to momentum.h; read that first. In place of x P^k it sums, with the weights of a
// random walk, the terms F(0) = 2 x and F(k + 1) = (1 + m) F(k) P - m F(k - 1), for a momentum m between 0
// and 1. A term can have negative entries. Their absolute values add up to its "negative mass".

// The error of computing one term, relative to (1 + m) |F(k)| P. Beyond an ordinary step, the factor 1 + m
// rounds once. The other product and the difference round m |F(k - 1)| + |F(k + 1)|, which is at most
// (1 + m) |F(k)| P plus twice the negative masses of those two terms.
[[nodiscard]] constexpr ErrorBound momentum_step_error(const ErrorBound& step) {
  return {step.relative + roundings(2), 2 * step.absolute};
}
// Also, |F(k)| is F(k) plus twice its negative part. So for each tick, that relative error also applies to at
// most this many times the largest negative mass.
inline constexpr double kNegativeParts = 4;

// A bound on the norm of each of the first `terms` terms, if none has a negative mass above `negative`. The
// entries of F(0) add up to at most 2. In each step, negative entries that flow out of the states can raise
// that sum by twice the negative mass. The recurrence repeats each such rise in every later step, hence the
// square. A factor 2 covers rounding.
[[nodiscard]] constexpr double largest_term_norm(double terms, double negative) {
  return 2 * (2 + (terms + 2) * (terms + 2) * negative);
}

// The norm that a term usually has: a sum of 2, and twice the negative mass. It only decides where the series
// is cut off. The error bound uses the norms that were computed.
[[nodiscard]] constexpr double usual_term_norm(double negative) { return 2 * (1 + negative); }

// How much of the series' weights may be left out. That error counts three times: for the vector, for a value
// read on the way, and for an integral that goes on into the next interval. So a sixteenth keeps it below a
// quarter of an allowance.
[[nodiscard]] constexpr double allowed_for_walk_weights(double allowance, double terms, double negative) {
  return allowance / largest_term_norm(terms, negative) / 16;
}

// A pass on a likely part (likely_part.h) divides the absolute goal by this. One third is for the mass that
// leaves the part. The pass's own error counts twice: in the results, and in the computed value of that mass.
inline constexpr double kLikelyPartDivisor = 3;

// Divides the user's goal among the intervals of one pass, whose number is not known in advance. Interval j,
// from 1, gets the fraction 1 / (j (j + 1)) of the absolute goal, and these fractions add up to 1. An
// interval can make errors in several places, so its part is divided again into equal allowances.
class ErrorBudget {
 public:
  // The allowances of one interval. Forwards, two go to dropping states: one for a sample whose whole mass is
  // negligible, and one for single states. Four go to uniformisation, as in the table above, and cover a
  // closed form, momentum or squaring too. Implicit steps have their own rule. Backwards no state is dropped,
  // and no value is read on the way.
  static constexpr double kForwardAllowances = 6, kBackwardAllowances = 2;

  // `droppable` is absolute error beyond the goal. The caller grants it on a bet that the results are large
  // enough for the relative goal to cover it. Half is for trimming, and half for the intervals.
  ErrorBudget(const Tolerance& goal, double allowances, double droppable = 0)
      : goal_(goal), allowances_(allowances), droppable_(droppable / 2) {}

  [[nodiscard]] const Tolerance& goal() const { return goal_; }
  // The mass that may be lost by removing unlikely states before the pass begins (trim_unlikely_states).
  [[nodiscard]] double trimmable() const { return droppable_; }

  // Call this before each interval, the first too.
  void begin_interval() { ++intervals_; }
  [[nodiscard]] double earlier_intervals() const { return intervals_ - 1; }
  // One allowance of the current interval: an absolute error.
  [[nodiscard]] double allowance() const { return goal_.absolute / allowances_ * portion(); }
  // The same plus this interval's fraction of `droppable`, for at most one use in an interval.
  [[nodiscard]] double generous_allowance() const { return allowance() + droppable_ * portion(); }

  // The closed form of decay.h takes x(t) = exp(r t) x, for a decay rate r between -q and 0. It neglects
  // entries up to the size a that this returns. Such an entry x, which a step turns into y <= a, makes the
  // derivative wrong by at most q |y - x| + |r| x <= 2 q a. Over `steps` = q t that adds up to 2 a steps,
  // times `effect`. Forwards that is the number of entries. Backwards it is 1, or for an integral the
  // remaining time. Another factor 2 covers an r that rounding has made positive. So all neglected entries
  // together cost at most one allowance.
  [[nodiscard]] double negligible_entry(double steps, double effect) const {
    return allowance() / (4 * (1 + steps) * effect);
  }

  // Backwards, the closed form need only be accurate until the vector has shrunk by this factor. What is left
  // of it then changes the result by a quarter of an allowance.
  [[nodiscard]] double negligible_remnant(double effect) const { return allowance() / (4 * effect); }

  // The relative error for a closed form that covers this fraction of the remaining time. It gets half of
  // what earlier closed forms have left of the goal. Beyond the goal, it gets the rounding error of the steps
  // that it replaces, since those would do no better.
  [[nodiscard]] double allowed_for_decay(double fraction, double rounding_of_steps) const {
    return fraction *
           (std::max(0., goal_.relative - spent_on_decay_) / 2 + std::min(goal_.relative, rounding_of_steps));
  }
  void spend_on_decay(double relative) { spent_on_decay_ += relative; }

  // For a matrix exp(Q t) that is applied `uses` times. Half of the relative goal stays for earlier rounding.
  [[nodiscard]] Tolerance allowed_for_squaring(double uses) const {
    return Tolerance{goal_.relative / 2, allowance()} / uses;
  }

  // The relative error for the rate r of a slow decay (backward_decay.cpp). It changes exp(r t) by |r| t
  // times as much, usually below 50. The lower and the upper bound on r each have it, so 1/200 makes
  // half of the goal.
  [[nodiscard]] double allowed_for_slow_rate() const { return goal_.relative / 200; }

  // The absolute error for the next implicit step (implicit.h). These steps have almost no relative error,
  // and each further digit of the absolute one costs time. So they aim at the error that the results seem
  // able to tolerate, given their sizes so far. That is a guess, and is kept within fixed factors of the
  // goal, so that a second attempt with a stricter goal does better. Step j, from 0, gets the fraction K /
  // ((K + j) (K + j + 1)) of half of it, and these fractions add up to 1.
  [[nodiscard]] double allowed_for_implicit_step(double tolerable) const {
    constexpr double kUsualSteps = 16;  // K
    // The upper limit bets that the results are above about 1e-3, so that the relative goal covers it.
    constexpr double kLeastOfGoal = 1e-4, kMostOfGoal = 3000, kMostOfRelative = 1. / 300;
    const double most =
        std::min(kMostOfGoal * goal_.absolute, goal_.absolute + kMostOfRelative * goal_.relative);
    return std::clamp(tolerable, kLeastOfGoal * goal_.absolute, most) / 2 * kUsualSteps /
           ((kUsualSteps + implicit_steps_) * (kUsualSteps + implicit_steps_ + 1));
  }
  void end_implicit_step() { ++implicit_steps_; }

  // Whether the rounding of this many steps alone would exceed the relative goal.
  [[nodiscard]] bool is_spoilt_by(double steps, const ErrorBound& step) const {
    return steps * step.relative > goal_.relative;
  }

 private:
  [[nodiscard]] double portion() const { return 1 / (intervals_ * (intervals_ + 1)); }

  Tolerance goal_;
  double allowances_, droppable_;
  double intervals_ = 0, implicit_steps_ = 0, spent_on_decay_ = 0;
};

}  // namespace ratebound
