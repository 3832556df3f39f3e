#include "engine/partial/narrowing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/checking/partial_solver.h"
#include "engine/csl/chain_checker.h"
#include "engine/csl/problem_chain.h"
#include "engine/csl/stop_condition.h"
#include "engine/explore/state_function.h"
#include "engine/partial/enclosure.h"
#include "engine/partial/escape.h"
#include "engine/partial/growing_chain.h"
#include "engine/partial/outlook.h"

namespace ratebound {
namespace {

constexpr std::size_t kLeastGrowth = 32;  // Fewer new states would not be worth a round's fixed cost.
// The solver's errors get a hundredth of the gap, or an eighth of one that is near what it can do. They get
// less only where arithmetic has magnified them.
constexpr double kErrorsInGap = 0.01, kErrorsInTinyGap = 0.125, kTightening = 1e-3, kTightestEpsilon = 1e-10;

// Up to this size, a part is too cheap to give up on. The second is for one from which little escapes: each
// round should then gain digits.
constexpr std::size_t kStatesToJudge = 50'000, kStatesToJudgeATail = 5'000;
constexpr std::size_t kStatesToSeekDrift = 500;
// While much is expected to escape, the solver's errors need only be small beside that, and so need the
// masses that guide the growth. Both tuned.
constexpr double kErrorsInEscape = 1e-3, kGuideInEscape = 1e-5, kFinestGuide = 1e-18;
// Pushing has foreseen an escape below the first if it is within the second factor. All tuned.
constexpr double kMostForeseen = 0.2, kPushInEscape = 5, kForeseenStride = 6;
constexpr double kTail = 1e-3;
// Once less escapes than the solver errs by, no part narrows an interval by this factor.
constexpr double kStalledGap = 10;

// The middle and half the width. The margin is for the rounding of both, and of value ± error.
Estimate as_estimate(const Quantity& interval) {
  const auto [low, high] = range_of(interval);
  const Evidence evidence = interval.origin.evidence;
  if (low == high) return {low, 0, evidence};
  if (!std::isfinite(high - low)) return {0, kInfinity, evidence};
  const double half = (high - low) / 2;
  return {low + half, low == 0 ? half : half + roundings(4) * std::max(-low, high), evidence};
}

struct Widest {
  double gap = 0;
  std::size_t lane = 0, measure = 0;
};

Widest widest_of(std::span<const SolutionVector> intervals, double floor) {
  Widest widest;
  for (std::size_t lane = 0; lane < intervals.size(); ++lane) {
    for (std::size_t m = 0; m < intervals[lane].size(); ++m) {
      const Estimate& each = intervals[lane][m];
      const double gap = relative_gap(each.value - each.error, each.value + each.error, floor);
      // While lower bounds are 0 all gaps are 1, and the later horizon is the one to follow.
      if (gap >= widest.gap) widest = {gap, lane, m};
    }
  }
  return widest;
}

class Narrowing {
 public:
  Narrowing(const Problem& problem, Generator& generator, std::span<const Sample> batch,
            const SolverOptions& options, const NarrowingGoal& goal)
      : problem_(problem),
        generator_(generator),
        batch_(batch),
        options_(options),
        goal_(goal),
        enclosures_(problem),
        stops_(stop_condition(problem.measures), generator.layout, generator.values),
        part_(
            generator, [this](State state) { return stops_(state) != kZeroValue; }, options.max_states),
        inner_(options),
        outlook_(options.max_states),
        tail_outlook_(options.max_states) {
    inner_.accuracy.epsilon =
        std::clamp(kTightestEpsilon, goal.gap * kErrorsInGap, goal.gap * kErrorsInTinyGap);
    inner_.monitor.on_activity = nullptr;  // The part's size says more than any one pass.
  }

  Narrowed run() {
    find_growths();
    for (bool can_grow = true;; ++result_.rounds) {
      options_.monitor.poll();
      options_.monitor.show({"following the mass", static_cast<double>(part_.size()), 0, "states"});
      Chain chain = part_.snapshot();
      find_drifts();
      find_effects(chain);
      const ChainChecker checker(std::move(chain), enclosures_.bounding_measures(), inner_,
                                 problem_.model.schedule);
      if (!std::ranges::all_of(batch_,
                               [&](const Sample& sample) { return !may_misfit_ || checker.fits(sample); }))
        return {};
      const BatchSolution bounds = checker.enclose(batch_);
      // Then a larger part would not help, and an infinite model would grow for ever.
      const bool errors_dominate = take(bounds) || part_.is_complete();
      const Widest widest = widest_of(result_.intervals.solutions, options_.accuracy.floor);
      if (widest.gap > goal_.gap && is_rough_ && (errors_dominate || !can_grow)) {
        expected_escape_ = 0;
        continue;
      }
      if (widest.gap > goal_.gap && errors_dominate && tighten()) continue;
      result_.states = part_.size();
      result_.widest_measure = widest.measure;
      result_.is_narrow = widest.gap <= goal_.gap || (errors_dominate && are_only_thresholds_open());
      result_.has_stalled = errors_dominate && widest.gap > kStalledGap * goal_.gap;
      if (result_.is_narrow || result_.has_stalled || part_.is_complete() || !can_grow) break;
      if (goal_.may_give_up && part_.size() >= kStatesToJudge && widest.gap > 0.5)
        notify(options_.notify,
               fmt::format(
                   "the likeliest {} states give no digit yet, so this may take long; {} needs no states",
                   kStatesToJudge, mention(Option::kSimulate, "PATHS")));
      can_grow = grow(checker.context(), widest, bounds);
      if (result_.is_hopeless) break;
    }
    if (generator_.ordered_modules > 0)
      result_.intervals.summary.add(
          {Algorithm::kSymmetry, Stop::kDone, generator_.ordered_modules, result_.states});
    return std::move(result_);
  }

 private:
  // Without a bound on a reward, only the whole chain will do.
  void find_growths() {
    for (const Sample& sample : batch_) {
      const Measure* unbounded =
          enclosures_.without_bound(growths_.emplace_back(enclosures_.growths(sample.values)));
      if (unbounded == nullptr) continue;
      try {
        part_.grow(std::vector(part_.size(), 1.), sample.values,
                   kSmallModel - std::min(kSmallModel, part_.expanded()));
      } catch (const InputError&) {  // Such a reward soon overflows.
        throw UnboundedReward(*unbounded);
      }
      if (!part_.is_complete()) throw UnboundedReward(*unbounded);
    }
  }

  [[nodiscard]] bool may_drift() const {
    return has_unbounded_variable(problem_.model) && problem_.model.schedule.empty();
  }

  // Once, for a part that has not sufficed for a while. States in sorted order may lie outside the cells.
  void find_drifts() {
    if (part_.size() < kStatesToSeekDrift || std::exchange(has_sought_drifts_, true) || !may_drift() ||
        generator_.ordered_modules > 0)
      return;
    for (std::size_t lane = 0; lane < batch_.size(); ++lane)
      drifts_[lane] = enclosures_.drifts(batch_[lane].values);
  }

  // A model with an inward drift holds its mass, however long it looks like escaping.
  [[nodiscard]] bool levels_off(std::span<const double> parameters) const {
    const std::optional<InwardDrift> drift =
        may_drift() ? find_inward_drift(instantiate(problem_, parameters).model, boolean(false))
                    : std::nullopt;
    std::size_t core = 0;
    return drift &&
           drift->for_each_core_state([&](std::span<const double>) { return ++core < options_.max_states; });
  }

  // Returns false if the solver's errors are as small as they get. A ratio, logarithm or threshold needs its
  // operands' digits, however small they are.
  bool tighten() {
    const bool lowers_floor = has_arithmetic_ && inner_.accuracy.floor > kLeastFloor,
               lowers_epsilon = inner_.accuracy.epsilon > kTightestEpsilon;
    if (lowers_floor)
      largest_floor_ =
          std::max(kLeastFloor, inner_.accuracy.floor * std::min(inner_.accuracy.floor, kTightening));
    if (lowers_epsilon) inner_.accuracy.epsilon *= kTightening;
    return lowers_floor || lowers_epsilon;
  }

  // The two ends of the two bounding measures share half of what is allowed, and a large reward magnifies the
  // error of the mass that escapes.
  void find_effects(const Chain& chain) {
    effects_.clear();
    largest_effect_ = 1;
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      for (const auto& entry : effects_.emplace_back(
               enclosures_.effects(chain, batch_[lane].values, growths_[lane], drifts_[lane])))
        largest_effect_ = std::max(largest_effect_, range_of(entry.second).high - range_of(entry.second).low);
    }
    const double floor = options_.accuracy.floor;
    const double needed =
        std::min(largest_floor_, std::min(has_arithmetic_ ? floor : 1, allowed_escape()) / 8);
    is_rough_ = !part_.is_complete() && kErrorsInEscape * expected_escape_ > needed;
    inner_.accuracy.floor = is_rough_ ? kErrorsInEscape * expected_escape_ : needed;
  }

  // By what the intervals so far show of the values.
  [[nodiscard]] double allowed_escape() const {
    double least_value = result_.intervals.solutions.empty() ? 0 : kInfinity;
    for (const SolutionVector& intervals : result_.intervals.solutions) {
      for (const Estimate& each : intervals)
        least_value = std::min(least_value, std::max(0., std::abs(each.value) - each.error));
    }
    return std::max(options_.accuracy.floor, goal_.gap * least_value) / largest_effect_;
  }

  // Returns whether all intervals are as tight as the solver's errors allow.
  bool take(const BatchSolution& bounds) {
    result_.intervals.summary.add(bounds.summary);
    result_.intervals.solutions.assign(batch_.size(), {});
    bool are_tight = true;
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      are_tight = are_tight && enclosures_.are_tight(bounds.solutions[lane], effects_[lane]);
      for (const Quantity& interval :
           enclosures_.intervals(bounds.solutions[lane], effects_[lane], batch_[lane].values))
        result_.intervals.solutions[lane].push_back(as_estimate(interval));
    }
    return are_tight;
  }

  [[nodiscard]] bool are_only_thresholds_open() const {
    return std::ranges::all_of(result_.intervals.solutions, [&](const SolutionVector& intervals) {
      return std::ranges::equal(
          intervals, problem_.measures, [&](const Estimate& each, const Measure& measure) {
            return measure.formula->type == Type::kBool ||
                   relative_gap(each.value - each.error, each.value + each.error, options_.accuracy.floor) <=
                       goal_.gap;
          });
    });
  }

  // Returns false at the limit on states.
  bool grow(const ChainContext& context, const Widest& widest, const BatchSolution& bounds) {
    const std::vector<double>& guide = batch_[widest.lane].values;
    const double least_escape = enclosures_.least_escape(bounds.solutions[widest.lane]);
    // If pushing has foreseen what escapes, time hardly matters, and it needs no guide for a long stride.
    if (growths_[widest.lane].empty() && least_escape < kMostForeseen &&
        pushed_on_ <= kPushInEscape * least_escape && least_escape <= kPushInEscape * pushed_on_ &&
        widest.lane == pushed_lane_)
      return push_on({}, widest.lane, kForeseenStride, kInfinity);
    const Expr formula =
        substitute(problem_.measures[widest.measure].formula, parameter_literals(problem_.parameters, guide));
    const double tolerance = std::max(kFinestGuide, kGuideInEscape * least_escape);
    Escape escape = escaping_mass(context, formula, guide, tolerance, inner_.monitor);
    // Each instant starts lines of states of its own.
    if (!problem_.model.schedule.empty() && escape.horizon > 0) horizon_ = escape.horizon;
    const double open_for_ever = enclosures_.open_without_time_bound(bounds.solutions[widest.lane]);
    outlook_.record(part_.size(), std::max(escape.share_of_time, open_for_ever));
    if (const auto drift = drifts_[widest.lane].find(problem_.measures[widest.measure].formula.get());
        drift != drifts_[widest.lane].end()) {
      for (const StateId state : members(context.chain.unexplored))
        escape.by_state[state] *= drift->second.chance(context.chain.layout, context.chain.state(state));
    }
    // A growing reward needs many digits of the mass, which a heavy tail does not give.
    double escaped = 0;
    for (const StateId state : members(context.chain.unexplored)) escaped += escape.by_state[state];
    const bool is_in_tail = !growths_[widest.lane].empty() && escaped > 0 && escaped < kTail;
    if (is_in_tail)
      tail_outlook_.record(part_.size(), std::log(escaped * largest_effect_ / Accuracy().floor));
    result_.has_heavy_tail = is_in_tail && part_.size() >= kStatesToJudgeATail && tail_outlook_.is_hopeless();
    result_.is_hopeless = goal_.may_give_up &&
                          (result_.has_heavy_tail ||
                           (part_.size() >= kStatesToJudge && outlook_.is_hopeless() && !levels_off(guide)));
    // Far from the goal, larger strides save rounds; near it, or in a large part, smaller ones save
    // states. All tuned.
    const double stride = widest.gap > 10 * goal_.gap && part_.size() < 1'000'000 ? 1.5 : 0.6;
    if (result_.is_hopeless) return false;
    const double gain = escaped / std::exchange(escaped_before_, escaped);
    return push_on(std::move(escape.by_state), widest.lane, stride,
                   gain < 1 ? escaped * gain * gain : escaped);
  }

  // Mass that goes round in circles counts as still to be pushed on, though most of it never escapes. The
  // `trend` of the rounds so far then knows better.
  bool push_on(std::vector<double> mass, std::size_t lane, double stride, double trend) {
    const std::optional<double> left = part_.grow(
        std::move(mass), batch_[lane].values,
        std::max(kLeastGrowth, static_cast<std::size_t>(stride * static_cast<double>(part_.expanded()))),
        allowed_escape(), horizon_);
    pushed_on_ = left.value_or(0);
    pushed_lane_ = lane;
    expected_escape_ = std::min(pushed_on_, trend);
    return left.has_value();
  }

  const Problem& problem_;
  const Generator& generator_;
  std::span<const Sample> batch_;
  const SolverOptions& options_;
  NarrowingGoal goal_;
  const Enclosures enclosures_;
  StateFunction stops_;
  GrowingChain part_;
  SolverOptions inner_;
  Outlook outlook_, tail_outlook_;
  double largest_effect_ = 1, largest_floor_ = 1;
  std::vector<Enclosures::Growths> growths_;  // By lane, like the next.
  std::vector<Enclosures::Effects> effects_;
  std::vector<Enclosures::Drifts> drifts_{batch_.size()};
  bool has_sought_drifts_ = false;
  const bool may_misfit_ = std::ranges::any_of(problem_.parameters, &Parameter::needed);
  const bool has_arithmetic_ =
      std::ranges::any_of(problem_.measures, [](const Measure& each) { return !is_query(each.formula->op); });
  std::size_t pushed_lane_ = 0;
  double pushed_on_ = kInfinity;  // What the latest growth had left to push.
  double horizon_ = kInfinity;
  double escaped_before_ = 1, expected_escape_ = 0;
  bool is_rough_ = false;  // Whether this round's accuracy is less than the goal needs.
  Narrowed result_;
};

}  // namespace

UnboundedReward::UnboundedReward(const Measure& measure)
    : LimitError(fmt::format(
          "the reward of '{}' grows with an unbounded variable, and the commands give no bound on its mean, "
          "so "
          "no part of the chain shows its value. That takes a reward that is at most a polynomial, and "
          "growth "
          "at rates that are at most linear. Give the variables ranges, or cap the reward with min(), or "
          "estimate it with {}",
          measure.label, mention(Option::kSimulate, "PATHS"))) {}

double relative_gap(double lower, double upper, double floor) {
  if (lower == upper || upper - lower <= floor) return 0;
  const double gap = (upper - lower) / std::abs(upper);
  return std::isnan(gap) ? kInfinity : gap;
}

// Whether the samples fit a growing graph shows only as it grows.
Narrowed narrow_batch(const Problem& problem, const Chain* whole, std::span<const Sample> batch,
                      const SolverOptions& options, const NarrowingGoal& goal) {
  Narrowed narrowed;
  if (whole != nullptr || batch.size() > 1)
    narrowed = Narrowing(problem,
                         *(whole != nullptr ? make_chain_generator(*whole)
                                            : make_generator(problem, reduces(options))),
                         batch, options, goal)
                   .run();
  if (!narrowed.intervals.solutions.empty() || batch.size() > 1) return narrowed;
  const Problem own = instantiate(problem, batch[0].values);
  return Narrowing(own, *make_generator(own, reduces(options)), batch, options, goal).run();
}

bool lacks_initial_distribution(const Problem& problem, const SolverOptions& options) {
  if (!problem.has_commands() || structural_parameter(problem)) return false;
  Successors starts;
  return !make_generator(problem)->initial_states(starts, options.max_states);
}

}  // namespace ratebound
