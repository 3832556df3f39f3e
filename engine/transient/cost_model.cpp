#include "engine/transient/cost_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

// How long a pass that is over the step limit waits for an early stop: about a second, as a user would.
constexpr double kPatienceSteps = 2e4, kPatienceNanoseconds = 1e9;

// Both are round figures for a core with AVX2: an entry in eight lanes takes a nanosecond and a multiply-add
// in double-double half of one, after a fixed cost for the call.
double step_nanoseconds(std::size_t entries) { return 30 + static_cast<double>(entries); }
double product_nanoseconds(std::size_t states) { return 200 + std::pow(static_cast<double>(states), 3) / 2; }

// What the series for the first short step costs, in dense products.
constexpr double kSeriesProducts = 15;

// Implicit steps take a few hundred products to double the time. So they wait until that is less than the
// steps so far, which also lets the fastest modes die out, and for a rest that is several times as long.
// A turn ends once it has lost this much against uniformisation, as it does while a wave runs through the
// chain. The next may lose twice as much, after four times the wait, so that the share of the waste
// falls. All tuned.
constexpr double kImplicitWait = 700, kImplicitRest = 12, kImplicitLoss = 800;
// A long rest is worth a higher stake, enough to work up from the shortest steps.
constexpr double kImplicitStake = 0.03, kMostImplicitLoss = 10'000;
// A whole turn takes about this many products.
constexpr double kImplicitWholeCost = 15'000;
// Without a cycle it costs this many times less, and waits as much less.
constexpr double kGainWithoutCycles = 8;
// Squaring may cost this much more than such a turn, since it keeps the digits of tiny values.
constexpr double kNegligibleNanoseconds = 2e7;
// Where uniformisation is over its limit, there is no alternative, and a turn may lose ten seconds.
constexpr double kLastResortNanoseconds = 1e10;

// A Poisson count or a walk is followed for about this many standard deviations.
constexpr double kDeviations = 7;
// Momentum forgoes early stops. So it waits for this share of its own cost, which also smooths the vector,
// and for a few checks. It must save more than a failed series loses. All tuned.
constexpr double kMomentumWait = 1. / 8, kLeastMomentumWait = 96, kLeastMomentumGain = 2;
// The weights of a time are a convolution of two windows, each of about 15 sqrt(ticks) entries.
constexpr double kWalkNanosecondsPerTick = 60;

double implicit_share(const WorkLeft& left) {
  return left.is_stiff_without_cycles ? 1 / kGainWithoutCycles : 1;
}

}  // namespace

double steps_with_momentum(double ticks, double speed_up) {
  return ticks / speed_up + kDeviations * std::sqrt(ticks);
}

double boldest_speed_up(double ticks) { return std::sqrt(ticks) / kDeviations; }

// Noise that grows from one rounding to the limit within about 200 steps shows that much less
// is needed. Tuned.
double speed_up_after_failure(double speed_up, std::size_t steps) {
  constexpr double kQuickFailure = 200, kLeastRetreat = 1.6;
  return speed_up / std::max(kLeastRetreat, std::pow(kQuickFailure / static_cast<double>(steps), 2));
}

void CostModel::spend(std::size_t steps, std::size_t entries) {
  steps_ += static_cast<double>(steps);
  steps_waited_ += static_cast<double>(steps);
  nanoseconds_ += static_cast<double>(steps) * step_nanoseconds(entries);
}

// Waiting until a quarter of its cost is spent adds at most that quarter. It must then halve the rest, since
// both costs are rough.
bool CostModel::prefers_squaring(const WorkLeft& left, std::size_t exponentials,
                                 bool rounding_spoils_steps) const {
  if (left.states > kMaxDenseStates) return false;
  const double cost = static_cast<double>(exponentials) * (kSeriesProducts + std::log2(1 + left.steps)) *
                      product_nanoseconds(left.states);
  if (is_over_limit(left) && steps_ - implicit_products_ > kPatienceSteps) return true;
  if (rounding_spoils_steps &&
      cost <= kImplicitWholeCost * step_nanoseconds(left.entries) + kNegligibleNanoseconds)
    return true;
  return nanoseconds_ >= cost / 4 && left.steps * step_nanoseconds(left.entries) > 2 * cost;
}

bool CostModel::prefers_momentum(const WorkLeft& interval, const WorkLeft& left, double speed_up,
                                 std::size_t times, std::size_t observables) const {
  if (steps_waited_ < kLeastMomentumWait || speed_up <= 1) return false;
  const double terms = steps_with_momentum(interval.steps, speed_up);
  const double cost = terms + static_cast<double>(1 + times) * interval.steps * kWalkNanosecondsPerTick /
                                  step_nanoseconds(interval.entries);
  const double whole = cost * left.steps / interval.steps;
  return kLeastMomentumGain * cost <= steps_with_momentum(interval.steps, 1) &&
         kMomentumWait * whole <= steps_waited_ &&
         whole <= kImplicitWholeCost * left.speed * implicit_share(left) &&
         terms * static_cast<double>(observables) <= 2 * kTraceRows && !is_over_limit({.steps = whole});
}

bool CostModel::prefers_implicit(const WorkLeft& left, double bytes) const {
  const double wait = std::ldexp(kImplicitWait * left.speed, 2 * implicit_turns_);
  return steps_waited_ >= wait * implicit_share(left) && left.steps >= kImplicitRest * wait &&
         !is_over_limit({}) && bytes <= static_cast<double>(memory_limit()) / 2;
}

bool CostModel::spend_implicitly(double products, double steps, const WorkLeft& left) {
  steps_ += products;
  implicit_products_ += products;
  nanoseconds_ += products * step_nanoseconds(left.entries);
  // Earlier gains excuse later losses only in part, so that a turn that has stalled still ends soon.
  const double allowed = std::clamp(kImplicitStake * left.steps, std::ldexp(kImplicitLoss, implicit_turns_),
                                    std::ldexp(kMostImplicitLoss, implicit_turns_));
  implicit_loss_ = std::max(implicit_loss_ + products - steps / left.speed,
                            -std::max(allowed, std::min(steps_, left.steps) / left.speed));
  if (is_over_limit({})) return false;
  return implicit_loss_ <= allowed ||
         (is_over_limit(left) && implicit_turns_ == 0 &&
          implicit_loss_ * step_nanoseconds(left.entries) <= kLastResortNanoseconds);
}

void CostModel::leave_implicit() {
  ++implicit_turns_;
  implicit_loss_ = steps_waited_ = 0;
}

bool CostModel::must_give_up(const WorkLeft& left) const {
  return is_over_limit({}) ||
         (is_over_limit(left) && steps_ > kPatienceSteps && nanoseconds_ > kPatienceNanoseconds);
}

bool CostModel::needs_early_stop(const WorkLeft& left) const {
  return left.states > kMaxDenseStates &&
         (is_over_limit(left) || left.steps * step_nanoseconds(left.entries) > kPatienceNanoseconds);
}

std::string CostModel::why_not(const WorkLeft& left) const {
  return too_many_steps(steps_ + left.steps, max_steps_);
}

std::string too_many_steps(double needed, std::size_t max_steps) {
  return fmt::format(
      "uniformisation needs about {:.3g} steps (the largest exit rate times the time bound), over the limit "
      "of {} steps",
      needed, max_steps);
}

}  // namespace ratebound
