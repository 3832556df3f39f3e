// Steps whose cost does not grow with q t, for a stiff chain. With the R of resolvent.h and
// Laguerre's polynomials,
//
//     x exp(Q s) = Σ_k a_k L_k(σ s),    where b_0 = x,  a_k = b_k R  and  b_(k+1) = b_k - a_k.
//
// A slow mode shrinks by a large factor with each term, and the fast ones have died out of x. So a few dozen
// solves with one real matrix cover a step as long as all the time before it. This is singly implicit
// collocation (Nørsett, 1976; Burrage, 1978) of an order that is chosen on the way.
//
// The proof. The chain never increases the norm of a vector, so any curve Y(s) is off by at most |Y(0) - x| +
// ∫ |Y' - Y Q|. Let Y have m terms, each the exact solution for the computed b_k, and let e_k be what the
// computed a_k adds to that. From L_k' = -S_k, where S_k = Σ_(j<k) L_j, it follows for ξ = σ s that
//
//     Y(0) - x = -b_m - Σ e_k,        dY/dξ - Y Q / σ = b_m S_m + Σ e_k S_(k+1).
//
// The L_k are orthonormal under exp(-ξ), so ∫ |S_k| <= sqrt(k) exp(X / 2) up to ξ = X by Cauchy and
// Schwarz. Using a_k in the result adds e_k L_k, and e_k (L_k - L_(k+1)) in an integral, where |L_k| <=
// exp(X / 2) (Szegő). So at every time of the step, the error is at most (|b_m| + Σ |e_k|) (1 + (sqrt(m)
// + 2) exp(X / 2)).
#pragma once

#include <functional>
#include <vector>

#include "engine/transient/resolvent.h"

namespace ratebound {

// What each of the first `terms` a_k counts for, at `offset` into a step with this shift.
struct TermWeights {
  std::vector<DoubleDouble> value, integral;
};
[[nodiscard]] TermWeights term_weights(std::size_t terms, double shift, const DoubleDouble& offset);

struct ImplicitStep {
  double shift = 0;
  std::size_t terms = 0;
  // Absolute, as the norm of a vector. It covers term_weights(), and a precise_dot() with each a_k.
  PerLane error{};
};

class ImplicitStepper {
 public:
  // Sees each a_k. A step that fails may have shown it some.
  using OnTerm = std::function<void(std::size_t k, const PreciseVector& term)>;

  // `start` has come from `elapsed` time of another method, at the uniformisation `rate`.
  ImplicitStepper(Resolvent resolvent, LaneVector start, double rate, double elapsed);

  // Whether double-double arithmetic leaves room for an error of this share of a vector's norm.
  [[nodiscard]] static bool can_reach(double share);

  // How long the next step should be, if `left` remains and it may add this error.
  [[nodiscard]] double next_duration(double left, const PerLane& allowed) const;

  // Moves the vector on, or returns nothing and makes the next duration shorter.
  [[nodiscard]] std::optional<ImplicitStep> step(const DoubleDouble& duration, const PerLane& allowed,
                                                 const OnTerm& on_term);

  // The current vector, rounded to doubles. An entry can be negative, within the errors.
  [[nodiscard]] const LaneVector& vector() const { return x_.head; }
  [[nodiscard]] const Resolvent& resolvent() const { return resolvent_; }

  // The shift of a step, with which an OnTerm can find its weights.
  [[nodiscard]] static double shift_for(const DoubleDouble& duration);
  static constexpr std::size_t kMaxTerms = 48;

 private:
  [[nodiscard]] std::optional<ImplicitStep> sum_series(const DoubleDouble& duration, const PerLane& allowed,
                                                       const OnTerm& on_term);

  Resolvent resolvent_;
  PreciseVector x_, sum_, rest_, term_;
  double rate_, elapsed_;
  double proposal_ = 0;  // Before the first step, 0.
};

}  // namespace ratebound
