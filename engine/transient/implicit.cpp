#include "engine/transient/implicit.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ratebound {
namespace {

// The number of terms that a step aims at. Cost over gain is flat from 20 to 40, and beyond that a step may
// fail. The next step grows by a tuned factor at most.
constexpr double kAimedTerms = 30, kMostGrowth = 8;
// After a failure the step shrinks by this factor. Tuned.
constexpr double kRetry = 0.25;

// X = σ h. A larger one takes fewer terms, but a step must also damp the errors that the last has left in the
// fast modes. It multiplies them by up to about exp(X / 2) / (5 m), so that at X = 12 they grow and the steps
// shrink to nothing.
constexpr double kSpan = 8;

// The factor of the header's proof. A hundredth more of X covers the rounding of σ and of this.
double amplification(std::size_t terms) {
  return 1 + (std::sqrt(static_cast<double>(terms)) + 2) * std::exp((kSpan + 0.01) / 2);
}

// Bounds the errors of term_weights(). Its recurrence with all signs positive gives L_k(-X), which
// bounds every number in it; a step has four operations, and ξ a rounding. An integral's weight has two
// of those and three more.
std::vector<double> weight_errors() {
  std::vector<double> errors;
  double size = 1, sum = 0;
  for (std::size_t k = 0; k < ImplicitStepper::kMaxTerms; ++k) {
    sum += size;
    size += (kSpan + 0.01) * sum / static_cast<double>(k + 1);
    errors.push_back(2 * static_cast<double>(5 * (k + 1) + 3) * double_double_error(2) * size);
  }
  return errors;
}

}  // namespace

// (k + 1) (L_(k+1) - L_k) = -ξ S_(k+1), and ∫ L_k = L_k - L_(k+1).
TermWeights term_weights(std::size_t terms, double shift, const DoubleDouble& offset) {
  TermWeights weights;
  DoubleDouble value{1}, sum;
  for (std::size_t k = 0; k < terms; ++k) {
    weights.value.push_back(value);
    sum = sum + value;
    weights.integral.push_back(offset * sum / DoubleDouble{static_cast<double>(k + 1)});
    value = value + -(weights.integral.back() * DoubleDouble{shift});
  }
  return weights;
}

ImplicitStepper::ImplicitStepper(Resolvent resolvent, LaneVector start, double rate, double elapsed)
    : resolvent_(std::move(resolvent)),
      x_(start.rows(), start.width()),
      sum_(x_),
      rest_(x_),
      term_(x_),
      rate_(rate),
      elapsed_(elapsed) {
  x_.head = std::move(start);
}

bool ImplicitStepper::can_reach(double share) {
  return share > amplification(kMaxTerms) * 2 * kMaxTerms * 10 * double_double_error(32);
}

double ImplicitStepper::shift_for(const DoubleDouble& duration) { return kSpan / duration.head; }

double ImplicitStepper::next_duration(double left, const PerLane& allowed) const {
  double duration = proposal_;
  if (duration == 0) {
    // The rounding noise of the start has all modes. If it counts, the first step must be short
    // enough to damp them.
    const PerLane length = resolvent_.length_of(x_.head);
    duration = std::max(elapsed_, 2 * kSpan / rate_);
    for (std::size_t lane = 0; lane < x_.head.width(); ++lane) {
      if (allowed[lane] < amplification(kMaxTerms) * roundings(4) * length[lane])
        duration = 2 * kSpan / rate_;
    }
  }
  return left <= 1.2 * duration ? left : std::min(duration, left / 2);  // No sliver is left over.
}

std::optional<ImplicitStep> ImplicitStepper::step(const DoubleDouble& duration, const PerLane& allowed,
                                                  const OnTerm& on_term) {
  const double proposed = proposal_;
  std::optional<ImplicitStep> done = sum_series(duration, allowed, on_term);
  if (!done) return done;
  std::swap(x_, sum_);
  // At the aim it keeps its share of the time so far, which is right once all faster modes are gone.
  const double room = kAimedTerms / static_cast<double>(done->terms),
               kept = 1 + std::min(1., duration.head / (elapsed_ + duration.head));
  const double grown = duration.head * std::min(kMostGrowth, room * room * (room > 0.75 ? kept : 1));
  proposal_ = room > 1 ? std::max(proposed, grown) : grown;
  elapsed_ += duration.head;
  return done;
}

std::optional<ImplicitStep> ImplicitStepper::sum_series(const DoubleDouble& duration, const PerLane& allowed,
                                                        const OnTerm& on_term) {
  static const std::vector<double> kWeightErrors = weight_errors();
  const std::size_t width = x_.head.width();
  ImplicitStep step{shift_for(duration)};
  const TermWeights weights = term_weights(kMaxTerms, step.shift, duration);
  // Adding a term into a vector or a dot product, and the result into a sum over the terms.
  const double term_rounding =
      static_cast<double>(resolvent_.part().rates.entries.size() + resolvent_.part().leaks.entries.size() +
                          x_.head.rows() + 2 * kMaxTerms) *
      double_double_error(4);
  PerLane for_a_solve{}, of_solves{}, of_weights{}, length = resolvent_.length_of(x_.head);
  for (std::size_t lane = 0; lane < width; ++lane)
    for_a_solve[lane] = allowed[lane] / amplification(kMaxTerms) / (2 * kMaxTerms);
  proposal_ = kRetry * duration.head;  // In case it fails.
  resolvent_.set_shift(step.shift);
  rest_.copy(x_);
  sum_.clear();
  for (std::size_t k = 0; k < kMaxTerms; ++k) {
    const std::optional<PerLane> error = resolvent_.apply(rest_, for_a_solve, term_);
    if (!error) return std::nullopt;
    on_term(k, term_);
    add_precisely(weights.value[k], term_.head, &term_.tail, sum_);
    add_precisely({-1}, term_.head, &term_.tail, rest_);
    const PerLane before = std::exchange(length, resolvent_.length_of(rest_.head));
    double excess = 0;
    for (std::size_t lane = 0; lane < width; ++lane) {
      const double term_length = before[lane] + (*error)[lane];
      of_solves[lane] += (*error)[lane] + term_rounding * term_length;
      of_weights[lane] += kWeightErrors[k] * term_length;
      step.error[lane] = amplification(k + 1) * (length[lane] + of_solves[lane]) + of_weights[lane];
      excess = std::max(excess, step.error[lane] / allowed[lane]);
    }
    step.terms = k + 1;
    if (excess <= 1) return step;
  }
  return std::nullopt;
}

}  // namespace ratebound
