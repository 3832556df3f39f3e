#include "engine/partial/returns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/csl/attempt.h"
#include "engine/csl/problem_chain.h"
#include "engine/csl/quantity_arithmetic.h"
#include "engine/explore/state_function.h"
#include "engine/partial/drift.h"
#include "engine/partial/escape.h"
#include "engine/partial/growing_chain.h"
#include "engine/partial/narrowing.h"

namespace ratebound {
namespace {

constexpr std::size_t kLargestCore = 2'000'000, kLeastNewStates = 100;
constexpr double kSolversInAccuracy = 0.1;
constexpr double kRoughEscape = 0.1;  // The relative error of q.
constexpr double kMostEscapeFromCore = 0.5;

// What is gathered, and until where.
struct Gathering {
  bool is_long_run = true;
  Expr goal = boolean(false);
  Expr counted;  // For a share of the time, its states.
  int structure = kTimeReward;
  bool may_lose = false;  // Whether some state may earn less than 0.
};

Gathering gathering_of(const Query& query) {
  if (const auto* share = std::get_if<LongRunShare>(&query))
    return {.counted = share->is_negated ? make(Op::kNot, {share->states}) : share->states};
  if (const auto* reward = std::get_if<LongRunReward>(&query)) return {.structure = reward->structure};
  return {false, std::get<RewardToGoal>(query).goal, nullptr, std::get<RewardToGoal>(query).structure};
}

Quantity plus(const Quantity& a, const Quantity& b) { return combine(Op::kAdd, Type::kReal, a, b); }
Quantity times(const Quantity& a, const Quantity& b) { return combine(Op::kMultiply, Type::kReal, a, b); }

// One round: the part as it is.
class PartWithCore {
 public:
  PartWithCore(Chain chain, const Gathering& gathering, const InwardDrift& drift,
               std::span<const StateId> core, const Effort& effort, Summary& summary)
      : context_(std::move(chain)),
        tables_(context_.layout, std::array{context_.chain.values.evaluate({})}),
        attempt_{context_, tables_, effort, summary},
        gathering_(gathering),
        drift_(drift),
        core_(core),
        targets_(satisfying_states(context_.chain, gathering.goal)),
        frontier_(difference(context_.chain.unexplored, targets_)),
        heights_(frontier_.size(), 1) {
    for (const StateId state : members(frontier_))
      *heights_[state] = drift.potential.exponential(context_.chain.layout, context_.chain.state(state));
    moving_ =
        difference(context_.predecessors.can_reach(context_.chain.unexplored, StateSet(frontier_.size(), 1)),
                   context_.chain.unexplored);
    trapped_ = complement(set_union(moving_, context_.chain.unexplored));
  }

  // Whether a path from the start may be caught away from the goal.
  [[nodiscard]] bool may_miss_the_goal() const {
    const StateSet doomed = context_.predecessors.can_reach(trapped_, StateSet(trapped_.size(), 1));
    return std::ranges::any_of(context_.chain.initial, [&](const Edge& start) {
      return doomed[start.target] != 0 && *tables_.rates[start.rate] > 0;
    });
  }

  // For each state, about the flow that it has or, on the frontier, the V that it takes in. Paths start in
  // the initial states, and at `core_rate` in those of the core.
  [[nodiscard]] std::vector<double> flows(double core_rate) const {
    std::vector<double> starts(moving_.size());
    for (const StateId state : core_) starts[state] = core_rate;
    for (const Edge& start : context_.chain.initial) starts[start.target] = 1;
    std::vector<double> flows =
        rough_flows(context_, tables_.rates, moving_, std::move(starts), attempt_.effort.monitor);
    for (const StateId state : members(frontier_)) flows[state] *= *heights_[state];
    return flows;
  }

  // In the long run, the target is a state of a closed class if there is one, and else the busiest. Returns
  // false if some state can reach neither a target nor the frontier.
  bool choose_targets(std::span<const double> flows) {
    if (gathering_.is_long_run) {
      const Components closed = strong_components(context_.chain, trapped_);
      reference_ = closed.size() > 0
                       ? closed[0][0]
                       : std::ranges::max(members(moving_), {}, [&](StateId state) { return flows[state]; });
      targets_[reference_] = 1;
    }
    const StateSet ends = set_union(targets_, frontier_);
    live_ = complement(ends);
    return std::ranges::count(context_.predecessors.can_reach(ends, live_), 0) == 0;
  }

  // Nothing while too much escapes from the core. Sets `is_tight` if a larger part would hardly narrow it.
  [[nodiscard]] std::optional<Quantity> value(double earning_factor, bool& is_tight) {
    const AbsorptionSolver solver(context_.layout, live_);
    const LinearOptions linear = attempt_.effort.linear();
    const auto gathered = [&](const StateWeights& rewards) {
      LaneVector b(live_.size(), 1);
      for (StateId state = 0; state < live_.size(); ++state) *b[state] = *rewards[state];
      return std::pair(attempt_.require(solver.solve(tables_.rates, b, linear)),
                       gathering_.is_long_run ? *b[reference_] : 0);
    };
    const std::vector<ValueId> counted =
        gathering_.counted ? indicator_rows(satisfying_states(context_.chain, gathering_.counted))
                           : std::vector<ValueId>();
    const std::span<const ValueId> rows =
        gathering_.counted ? counted : context_.reward_rows(gathering_.structure, true);
    // The gains, the losses and the time, as far as they are needed.
    std::map<int, std::pair<BoundedVector, double>> amounts{{0, gathered({rows, &tables_.gains})}};
    if (tables_.has_losses) amounts[1] = gathered({rows, &tables_.losses});
    if (gathering_.is_long_run)
      amounts[2] = gathered({context_.reward_rows(kTimeReward, true), &tables_.gains});

    double most = 0;  // Of x in the core. One bound serves all amounts.
    for (const auto& amount : amounts) most = std::max(most, most_in_core(amount.second.first));
    const double excursion = std::max(1., earning_factor) / drift_.rate;
    BoundedVector escape = attempt_.require(solver.solve(
        tables_.rates, inflow_from_outside(context_.chain, live_, tables_.rates, heights_),
        linear.with({kRoughEscape / 2, std::min(kRoughEscape, linear.goal.absolute / (excursion + most))},
                    false)));
    escape.error.relative += roundings(context_.layout.largest_degree() + 1);
    const double from_core = most_in_core(escape);
    if (!(from_core <= kMostEscapeFromCore)) return std::nullopt;
    for (const StateId state : members(frontier_)) *escape.values[state] = *heights_[state];
    // K / c + M is at most this, as 1 / (1 - max q) <= 2.
    const double extra =
        range_of(times(from_start(escape, 0), exactly(2 * (excursion + most) * (1 + roundings(4))))).high;

    is_tight = true;
    std::array<Quantity, 3> totals{exactly(0), exactly(0), exactly(1)};
    for (const auto& [kind, amount] : amounts) {
      totals[kind] = from_start(amount.first, amount.second);
      is_tight = is_tight && (kind == 2 || extra <= 2 * estimate_of(totals[kind]).error);
    }
    const Quantity unknown = hull(exactly(0), exactly(extra));
    const Quantity earned =
        difference_of(plus(totals[0], unknown), plus(totals[1], gathering_.may_lose ? unknown : exactly(0)));
    return gathering_.is_long_run ? combine(Op::kDivide, Type::kReal, earned, plus(totals[2], unknown))
                                  : earned;
  }

 private:
  [[nodiscard]] double most_in_core(const BoundedVector& x) const {
    double most = 0;
    for (const StateId state : core_) most = std::max(most, *x.values[state]);
    return (most + x.error.at(most)) * (1 + roundings(2));
  }

  // From the initial states; or from the reference, times its exit rate, with what is earned in it.
  [[nodiscard]] Quantity from_start(const BoundedVector& x, double in_reference) const {
    Quantity sum = exactly(in_reference);
    for (const Edge& start :
         gathering_.is_long_run ? context_.chain.out(reference_) : context_.chain.initial) {
      if (targets_[start.target] == 0)
        sum = plus(sum,
                   times(exactly(*tables_.rates[start.rate]), quantity_of(*x.values[start.target], x.error)));
    }
    return sum;
  }

  const ChainContext context_;
  const BatchTables tables_;
  const Attempt attempt_;
  const Gathering& gathering_;
  const InwardDrift& drift_;
  std::span<const StateId> core_;
  StateSet targets_, frontier_;
  StateSet moving_, trapped_;  // The explored states that can reach an unexplored one, and the others.
  StateSet live_;
  LaneVector heights_;  // V on the frontier.
  StateId reference_ = kNoState;
};

// Nothing if it is too large.
std::optional<std::vector<StateId>> include_core(const InwardDrift& drift, const StateLayout& layout,
                                                 std::size_t most, GrowingChain& part) {
  std::size_t count = 0;
  if (!drift.for_each_core_state([&](std::span<const double>) { return ++count <= most; }))
    return std::nullopt;
  std::vector<StateId> core;
  std::vector<Word> state(layout.words());
  static_cast<void>(drift.for_each_core_state([&](std::span<const double> values) {
    for (std::size_t v = 0; v < values.size(); ++v)
      layout.fields()[v].write(state, static_cast<std::int64_t>(values[v]));
    core.push_back(part.include(state));
    return true;
  }));
  return core;
}

Returns grow_until_narrow(const Problem& problem, const Query& query, const SolverOptions& options,
                          Summary& summary) {
  Gathering gathering = gathering_of(query);
  gathering.may_lose = !earns_nothing_negative(problem.model, gathering.structure);
  const std::optional<InwardDrift> drift = find_inward_drift(problem.model, gathering.goal);
  if (!drift)
    return {.why_not = fmt::format("its commands show no drift that brings it back from large values, so {}",
                                   gathering.is_long_run ? "it may have no stationary distribution"
                                                         : "the time to the goal may have no finite mean")};
  if (drift->is_finite) return {.why_not = "it is finite, but too large", .is_finite = true};
  const double earning_factor = drift->earning_factor(problem.model, gathering.structure);
  if (!std::isfinite(earning_factor)) return {.why_not = "the reward grows faster than any polynomial"};
  summary.add({Algorithm::kDrift, Stop::kDone, drift->cells});

  const std::unique_ptr<Generator> generator = make_generator(problem);
  StateFunction is_goal(gathering.goal, generator->layout, generator->values);
  GrowingChain part(
      *generator, [&](State state) { return is_goal(state) != kZeroValue; }, options.max_states);
  const auto core = include_core(*drift, generator->layout, std::min(kLargestCore, options.max_states), part);
  if (!core) return {.why_not = "its drift turns inwards only beyond too many states"};

  SolverOptions inner = options;
  inner.accuracy = {kSolversInAccuracy * options.accuracy.epsilon,
                    kSolversInAccuracy * options.accuracy.floor};
  Effort effort = first_effort(inner);
  effort.goal.absolute = std::max(inner.accuracy.floor, kLeastFloor);
  effort.monitor.on_activity = nullptr;  // The part's size says more than any one solve.
  double core_rate = 1;
  for (std::size_t round = 1;; ++round) {
    options.monitor.poll();
    options.monitor.show({"following the mass", static_cast<double>(part.size()), 0, "states"});
    PartWithCore current(part.snapshot(), gathering, *drift, *core, effort, summary);
    if (!gathering.is_long_run && current.may_miss_the_goal())
      return {exactly(kInfinity), {}, false, part.size()};
    std::vector<double> flows = current.flows(core_rate);
    // A larger part may yet show that the start leads into a trap.
    const bool has_targets = current.choose_targets(flows);
    if (!has_targets && (gathering.is_long_run || part.size() > kSmallModel || part.is_complete()))
      return {.why_not = "it has several closed classes of states, or seems to"};
    bool is_tight = false;
    const std::optional<Quantity> value =
        has_targets ? current.value(earning_factor, is_tight) : std::nullopt;
    if (value && (is_tight || part.is_complete() || options.accuracy.met_by(estimate_of(*value)))) {
      summary.add({Algorithm::kFollowing, Stop::kDone, round, part.size()});
      return {gathering.counted ? as_probability(*value) : *value, {}, false, part.size()};
    }
    core_rate = value ? effort.goal.absolute : 1;
    if (!part.grow(std::move(flows), {}, std::max(kLeastNewStates, part.expanded())))
      return {.why_not = fmt::format("its mass spreads beyond the limit of {} states ({})",
                                     options.max_states, mention(Option::kMaxStates))};
  }
}

}  // namespace

bool follows_from_returns(const Problem& problem, const Expr& formula) {
  if (!formula->has_query) return !formula->has_variable;
  // A threshold must hold in each initial state, and a part bounds only their mean.
  if (formula->type == Type::kBool && !problem.initial_weights.empty()) return false;
  if (!needs_chain(formula->op))
    return std::ranges::all_of(formula->operands,
                               [&](const Expr& operand) { return follows_from_returns(problem, operand); });
  return std::ranges::none_of(formula->operands, [](const Expr& operand) { return operand->has_query; }) &&
         (query_as<LongRunShare>(*formula) || query_as<LongRunReward>(*formula) ||
          query_as<RewardToGoal>(*formula));
}

Returns solve_by_returns(const Problem& problem, const Query& query, const SolverOptions& options,
                         Summary& summary) {
  try {
    return grow_until_narrow(problem, query, options, summary);
  } catch (const InputError& error) {  // The core may hold states that the model never reaches.
    return {.why_not = fmt::format("a state that it may reach is faulty ({})", error.what())};
  }
}

}  // namespace ratebound
