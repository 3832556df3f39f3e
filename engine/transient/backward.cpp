#include "engine/transient/backward.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <memory>

#include "engine/kernels/banded_sweeps.h"
#include "engine/kernels/sweeps.h"
#include "engine/matrix/graph.h"
#include "engine/system/infinity.h"
#include "engine/transient/cost_model.h"
#include "engine/transient/error_budget.h"
#include "engine/transient/implicit.h"
#include "engine/transient/poisson.h"
#include "engine/transient/slow_decay.h"
#include "engine/transient/squaring.h"

namespace ratebound {
namespace {

// A bound on the integral over all time. It is 1 where r is a rate into a goal.
double most_earned(const Subchain& part, const LaneVector& table, const LaneVector& r) {
  const LaneVector leaks = row_sums(part.leaks, table);
  double most = 0;
  for (std::size_t i = 0; i < part.size(); ++i) most = *r[i] > 0 ? std::max(most, *r[i] / *leaks[i]) : most;
  return most;
}

class BackwardSolver {
 public:
  BackwardSolver(const RateLayout& layout, const LaneVector& table, const Subchain& part, LaneVector r,
                 double time, bool cumulative, const TransientOptions& options)
      : layout_(layout),
        table_(table),
        part_(part),
        step_(with_diagonal(part.rates, part.exit_rows)),
        rate_(uniformisation_rate(layout, table, part.states)),
        step_table_(step_table(layout, table, rate_ > 0 ? rate_ : 1, step_)),
        bands_(band_rows(step_, step_table_)),
        step_error_(step_error(sum_error(step_.longest_row()), step_.entries.size())),
        v_(std::move(r)),
        next_(v_),
        integral_(part.size(), 1),
        most_earned_(most_earned(part, table, v_)),
        time_(time),
        left_(time),
        exactly_left_{time},
        cumulative_(cumulative),
        monitor_(options.monitor),
        errors_(options.goal, ErrorBudget::kBackwardShares),
        costs_(options.max_steps) {}

  Solved<BoundedVector> run() {
    const FlushSubnormals flush;
    for (double steps = kShortSlice; left_ > 0; steps = std::min(2 * steps, kLongestSlice)) {
      errors_.begin_stretch();
      monitor_.show({"stepping back through time", time_ - left_, time_});
      if (try_flat() || try_decay()) break;
      const WorkLeft work{part_.size(), step_.entries.size(), rate_ * left_, bands_ ? bands_->speed : 1};
      if (costs_.prefers_squaring(work, 1, errors_.is_spoilt_by(work.steps, step_error_))) {
        square();
        break;
      }
      if (try_implicit(work)) continue;
      if (costs_.must_give_up(work)) {
        note(Algorithm::kBackwardUniformisation, 0, Stop::kStepLimit);
        return {std::nullopt, summary_, costs_.why_not(work)};
      }
      uniformise(std::min(left_, steps / rate_));
    }
    return {BoundedVector{std::move(cumulative_ ? integral_ : v_), error_}, summary_};
  }

 private:
  void note(Algorithm algorithm, std::size_t steps, Stop stop = Stop::kDone) {
    summary_.add({algorithm, stop, steps, part_.size()});
  }

  // What an error of 1 in every entry of v can do to the result.
  [[nodiscard]] double reach() const { return cumulative_ ? left_ : 1; }
  [[nodiscard]] double mass_effect() const { return std::max(v_.lane_maxima()[0] * reach(), kSmallestTail); }

  bool try_flat() {
    const double most = v_.lane_maxima()[0];
    const double least = part_.leaks.entries.empty() ? *std::ranges::min_element(v_) : 0;
    if ((most - least) / 2 * reach() > errors_.goal().relative * least * reach() + errors_.share())
      return false;
    std::ranges::fill(v_, (least + most) / 2);
    add_scaled(left_, v_, integral_);
    // The midpoint, the time left, their product and the sum each round once.
    const double allowed = std::min((most - least) / 2, errors_.goal().relative * least);
    error_ += {(least > 0 ? allowed / least : 0) + roundings(4), ((most - least) / 2 - allowed) * reach()};
    note(Algorithm::kFlatVector, 0);
    return true;
  }

  // next = P v
  void step() {
    if (bands_) {
      multiply(*bands_, v_, next_);
    } else {
      multiply(step_, step_table_, v_, next_);
    }
  }

  bool try_decay() {
    step();
    const Decay decay =
        decay_of(v_, next_, 0, rate_, errors_.negligible_entry(rate_ * left_, reach()), step_error_);
    if (finish_by(Algorithm::kBackwardDecay, decay, 0)) return true;
    if (!decay.is_at_rounding(rate_, step_error_) || rate_ * left_ < kStepsWorthASolve ||
        slow_attempts_left_ == 0)
      return false;
    --slow_attempts_left_;
    const auto [slow, summary, why_not] =
        slow_decay_of(layout_, table_, part_, v_, {{errors_.allowed_for_slow_rate(), 0}, monitor_});
    summary_.add(summary);
    return slow && finish_by(Algorithm::kSlowDecay, *slow, (slow->low - slow->high) / slow->high);
  }

  // Applies the decay to all the time that is left, if that is accurate enough.
  bool finish_by(Algorithm algorithm, const Decay& decay, double shape_error) {
    // Past this time, all that is left is below a quarter of the share.
    const double remnant = std::min(0.5, errors_.share() / (4 * mass_effect()) + kSmallestTail);
    const double lifetime = decay.lifetime(remnant);
    const double error = shape_error + decay.error(std::min(left_, lifetime));
    if (!(error <= errors_.goal().relative)) return false;
    // The negligible entries lose at most a share, and the others what the steps would have
    // lost to underflow.
    const double lost = errors_.share() +
                        (remnant + step_error_.absolute * rate_ * std::min(left_, lifetime)) * mass_effect();
    add_scaled(decay.integral(left_), v_, integral_);
    for (double& value : v_) value *= decay.factor(left_);
    error_ += {error, rate_ > 0 ? lost : 0};
    note(algorithm, 1);
    return true;
  }

  void square() {
    const double effect = mass_effect();
    const Tolerance goal = errors_.allowed_for_squaring(1);
    const Propagator rest = propagator(part_, table_, 0, exactly_left_, {v_.begin(), v_.end()},
                                       {goal.relative, goal.absolute / effect});
    note(Algorithm::kBackwardSquaring, rest.squarings);
    for (std::size_t from = 0; from < part_.size(); ++from) {
      *integral_[from] += rest.integrals[from];
      *next_[from] = 0;
      for (std::size_t to = 0; to < part_.size(); ++to) *next_[from] += rest.at(from, to) * *v_[to];
    }
    std::swap(v_, next_);
    book(rest.error + ErrorBound{roundings(1)}, effect);
  }

  void pass(double duration) {
    exactly_left_ = duration < left_ ? exactly_left_ + DoubleDouble{-duration} : DoubleDouble{};
    left_ = exactly_left_.head;
  }

  // Returns false unless it is the turn of implicit steps. Otherwise it has tried one.
  bool try_implicit(const WorkLeft& work) {
    // It is not known here which states matter, so the guess is that those with large results do.
    const double largest = v_.lane_maxima()[0];
    const double result =
        cumulative_ ? std::min(most_earned_, integral_.lane_maxima()[0] + largest * left_) : largest;
    const PerLane allowed{errors_.allowed_for_implicit_step(kInfinity) * result / reach()};
    const bool is_feasible = ImplicitStepper::can_reach(allowed[0] / largest);
    if (!implicit_ && !(is_feasible && costs_.prefers_implicit(work, Resolvent::memory_for(part_.size(), 1))))
      return false;
    if (!implicit_)
      implicit_ = std::make_unique<ImplicitStepper>(Resolvent(part_, table_, Flow::kBackward, monitor_), v_,
                                                    rate_, time_ - left_);
    const double products = implicit_->resolvent().products(), before = left_;
    const std::size_t terms = is_feasible ? step_implicitly(allowed) : 0;
    Stop stop = terms > 0 ? Stop::kDone : Stop::kStalled;
    if (!costs_.spend_implicitly(implicit_->resolvent().products() - products, rate_ * (before - left_),
                                 work) ||
        !is_feasible) {
      costs_.leave_implicit();
      implicit_.reset();
      stop = Stop::kHandedOver;
    }
    note(Algorithm::kBackwardImplicit, terms, stop);
    return true;
  }

  // Returns the number of terms, or 0 if the step has failed.
  std::size_t step_implicitly(const PerLane& allowed) {
    const double wanted = implicit_->next_duration(left_, allowed);
    const DoubleDouble duration = wanted < left_ ? DoubleDouble{wanted} : exactly_left_;
    const TermWeights weights =
        term_weights(ImplicitStepper::kMaxTerms, ImplicitStepper::shift_for(duration), duration);
    PreciseVector earned(part_.size(), 1);
    const std::optional<ImplicitStep> done =
        implicit_->step(duration, allowed, [&](std::size_t k, const PreciseVector& term) {
          if (cumulative_) add_precisely(weights.integral[k], term.head, &term.tail, earned);
        });
    if (!done) return 0;
    // Nothing true is negative, so 0 is nearer to it.
    for (std::size_t i = 0; i < part_.size(); ++i) {
      *v_[i] = std::max(0., *implicit_->vector()[i]);
      *integral_[i] += std::max(0., *earned.head[i]);
    }
    error_ += {roundings(2), done->error[0] * reach()};
    errors_.end_implicit_step();
    pass(wanted);
    return done->terms;
  }

  // v(t) = Σ Poisson(k; q t) P^k v, and its integral Σ P(N > k) P^k v / q.
  void uniformise(double duration) {
    const double effect = mass_effect();
    const PoissonWeights window = poisson_weights(rate_ * duration, errors_.share() / effect);
    const PoissonTails tails(window);
    LaneVector sum(part_.size(), 1);
    for (std::size_t k = 0; k <= window.last(); ++k) {
      monitor_.poll();
      if (k >= window.first) add_scaled(window.at(k), v_, sum);
      if (cumulative_) add_scaled(tails.above(k) / rate_, v_, integral_);
      step();
      std::swap(v_, next_);
    }
    v_ = std::move(sum);
    pass(duration);
    costs_.spend(window.last(), step_.entries.size());
    note(Algorithm::kBackwardUniformisation, window.last() + 1);
    book(step_error_.times(static_cast<double>(window.last())) + window.error(), effect);
  }

  // For an error whose absolute part is a probability. Underflow is absolute even where v is tiny.
  void book(ErrorBound error, double effect) {
    error.absolute = error.absolute * effect + step_error_.absolute * std::max(reach(), 1.);
    error_ += error;
  }

  const RateLayout& layout_;
  const LaneVector& table_;
  const Subchain& part_;
  SparsePattern step_;
  double rate_;
  LaneVector step_table_;
  std::optional<BandedMatrix> bands_;
  ErrorBound step_error_;
  LaneVector v_, next_, integral_;
  double most_earned_;
  double time_, left_;
  DoubleDouble exactly_left_;
  bool cumulative_;
  const Monitor& monitor_;
  ErrorBudget errors_;
  CostModel costs_;
  ErrorBound error_;
  Summary summary_;
  std::unique_ptr<ImplicitStepper> implicit_;  // While it has its turn.
  int slow_attempts_left_ = kSlowDecayAttempts;
};

}  // namespace

Solved<BoundedVector> solve_backward(const RateLayout& layout, const LaneVector& table, const StateSet& live,
                                     const LaneVector& r, double time, bool cumulative,
                                     const TransientOptions& options) {
  assert(table.width() == 1);
  const Subchain part = make_subchain(layout, in_key_order(layout, members(live)));
  BoundedVector result{LaneVector(live.size(), 1)};
  if (part.size() == 0) return {std::move(result)};
  LaneVector inside(part.size(), 1);
  for (std::size_t i = 0; i < part.size(); ++i) *inside[i] = *r[part.states[i]];
  Solved<BoundedVector> solved =
      BackwardSolver(layout, table, part, std::move(inside), time, cumulative, options).run();
  if (!solved.value) return solved;
  for (std::size_t i = 0; i < part.size(); ++i) *result.values[part.states[i]] = *solved.value->values[i];
  solved.value->values = std::move(result.values);
  return solved;
}

}  // namespace ratebound
