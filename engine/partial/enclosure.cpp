#include "engine/partial/enclosure.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/csl/quantity_arithmetic.h"
#include "engine/partial/envelope.h"

namespace ratebound {
namespace {

Range of_two(Op op, const Range& a, const Range& b) { return apply_to_ranges(op, std::array{a, b}); }

// Bounds the total rate of each action, as rewards see it, in any state.
std::map<int, double> largest_rates(const Model& model, std::span<const double> parameters) {
  std::vector<std::map<int, double>> by_module(model.modules.size());
  std::map<int, double> rates;
  for (std::size_t m = 0; m < by_module.size(); ++m) {
    for (const Command& command : model.modules[m].commands) {
      for (const Branch& branch : command.branches)
        by_module[m][command.action] += std::max(0., range_of(branch.rate, model, parameters).high);
    }
    rates[kSilent] += by_module[m][kSilent];
  }
  for (const Synchronisation& together : model.synchronisations) {
    Range product{1, 1};
    for (const auto& [module, action] : together.participants)
      product = of_two(Op::kMultiply, product, {0, by_module[module][action]});
    rates[together.action] += product.high;
  }
  return rates;
}

// What any state can earn per unit of time.
Range earning_range(const Model& model, const TimedReward& query, std::span<const double> parameters) {
  if (query.structure == kTimeReward) return {1, 1};
  const RewardStructure& reward = model.rewards[query.structure];
  Range sum{0, 0};
  const auto add = [&](const Expr& value, double rate) {
    sum = of_two(Op::kAdd, sum, of_two(Op::kMultiply, range_of(value, model, parameters), {0, rate}));
  };
  for (const RewardItem& item : reward.state_items) add(item.value, 1);
  if (!query.is_cumulative || (reward.transition_items.empty() && !reward.per_transition)) return sum;
  std::map<int, double> rates = largest_rates(model, parameters);
  for (const RewardItem& item : reward.transition_items) add(item.value, rates[item.action]);
  for (const auto& entry : rates) {
    if (reward.per_transition) add(reward.per_transition, entry.second);
  }
  return sum;
}

// The largest sum of the absolute values of a state's unbounded variables.
double extent_of(const Chain& part) {
  double extent = 0;
  for (StateId state = 0; state < part.size(); ++state) {
    double sum = 0;
    for (const Field& field : part.layout.fields())
      sum += field.unbounded ? std::abs(static_cast<double>(field.read(part.state(state)))) : 0;
    extent = std::max(extent, sum);
  }
  return extent;
}

// From a query's two bounding measures.
double escape_of(const Node& query, const SolutionVector& solution, std::size_t first) {
  return std::abs(solution[first + 1].value - (is_reward_query(query.op) ? 0 : solution[first].value));
}

}  // namespace

bool can_enclose(const Problem& problem, const Expr& formula) {
  if (!formula->has_query) return !formula->has_variable;
  // A threshold must hold in each initial state, and a part bounds only their mean.
  if (formula->type == Type::kBool && !problem.initial_weights.empty()) return false;
  if (!needs_chain(formula->op)) {
    return std::ranges::all_of(formula->operands,
                               [&](const Expr& operand) { return can_enclose(problem, operand); });
  }
  if (std::ranges::any_of(formula->operands, [](const Expr& operand) { return operand->has_query; }))
    return false;
  if (query_as<Until>(*formula) || query_as<Next>(*formula)) return true;
  const std::optional<TimedReward> reward = query_as<TimedReward>(*formula);
  if (!reward || reward->time.is(kInfinity) || has_immediate_edges(problem.model)) return false;
  // A tree has no commands that would bound how often it jumps.
  if (!problem.has_commands() && reward->structure != kTimeReward &&
      problem.model.rewards[reward->structure].per_transition)
    return false;
  const Range earning =
      earning_range(problem.model, *reward, std::vector(problem.parameters.size() + 1, 0.5));
  return std::isfinite(earning.high - earning.low) || has_unbounded_variable(problem.model);
}

Enclosures::Enclosures(const Problem& problem) : problem_(problem) {
  for (const Measure& measure : problem.measures) {
    visit(measure.formula, [&](const Expr& part) {
      if (!is_query(part->op) || positions_.contains(part.get())) return;
      const bool has_complement = part != measure.formula && !is_reward_query(part->op);
      positions_[part.get()] = {bounding_.size(), has_complement, &measure};
      add(query_of(*part), measure);
      if (has_complement) add(complement_of(query_of(*part)), measure);
    });
  }
}

void Enclosures::add(const Query& query, const Measure& measure) {
  const Expr unexplored = make(Op::kFrontier, {});
  Query first = query, second = query;  // Right for X, since the initial states are always expanded.
  if (const auto* reward = std::get_if<TimedReward>(&query)) {
    second = Until{boolean(true), unexplored, {literal(0)}, reward->time};
  } else if (const auto* until = std::get_if<Until>(&query)) {
    // An unexplored goal counts on arrival. But if it may stay, it would also wait for a later start of the
    // interval, which the real state need not.
    const Expr waits = make(Op::kAnd, {until->stay, unexplored});
    const Expr lasts =
        make(Op::kOr, {make(Op::kEqual, {until->from.expression, literal(0)}), make(Op::kNot, {waits})});
    std::get<Until>(first).goal = make(Op::kAnd, {until->goal, lasts});
    std::get<Until>(second).goal = make(Op::kOr, {until->goal, waits});
  }
  for (const Query& bound : {first, second})
    bounding_.push_back({.label = measure.label, .formula = formula_of(bound, measure.formula->where)});
}

Quantity Enclosures::interval(const Node& query, const SolutionVector& solution,
                              const Effects& effects) const {
  const auto [position, has_complement, measure] = positions_.at(&query);
  const auto effect = effects.find(&query);
  const auto between = [&](std::size_t first) {
    const Quantity without = quantity_of(solution[first]);
    Quantity with = quantity_of(solution[first + 1]);
    if (effect != effects.end())
      with = combine(Op::kAdd, Type::kReal, without,
                     combine(Op::kMultiply, Type::kReal, effect->second, difference_of(with, without)));
    return as_probability(hull(without, with));
  };
  if (has_complement) return from_both_sides(between(position), between(position + 2));
  if (!is_reward_query(query.op)) return between(position);
  const Quantity escaped = hull(exactly(0), as_probability(quantity_of(solution[position + 1])));
  Quantity sum = combine(Op::kAdd, Type::kReal, quantity_of(solution[position]),
                         combine(Op::kMultiply, Type::kReal, effect->second, escaped));
  if (range_of(effect->second).low >= 0) sum.low = std::max(sum.low, {0});

  return sum;
}

Enclosures::Growths Enclosures::growths(std::span<const double> parameters) const {
  const Model model = envelope_of(problem_, parameters);
  std::map<Growths::key_type, double> longest;
  for (const auto& entry : positions_) {
    const std::optional<TimedReward> reward = query_as<TimedReward>(*entry.first);
    const Range earning = reward ? earning_range(model, *reward, parameters) : Range{0, 0};
    if (std::isfinite(earning.high - earning.low)) continue;
    double& time = longest[{reward->structure, reward->is_cumulative}];
    time = std::max(time, range_of(reward->time.expression, problem_.model, parameters).high);
  }
  Growths all;
  for (const auto& [key, time] : longest)
    all[key] = bound_on_growing_reward(model, {key.first, {}, key.second}, parameters, time);
  return all;
}

Enclosures::Drifts Enclosures::drifts(std::span<const double> parameters) const {
  Drifts all;
  for (const auto& entry : positions_) {
    const std::optional<Until> until = query_as<Until>(*entry.first);
    if (!until || !is_state_expression(until->stay) || !is_state_expression(until->goal)) continue;
    if (std::optional<OutwardDrift> drift =
            find_outward_drift(problem_.model, parameters, {until->goal, until->from.is(0)}))
      all[entry.first] = std::move(*drift);
  }
  return all;
}

const Measure* Enclosures::without_bound(const Growths& growths) const {
  const Measure* first = nullptr;
  for (const auto& [query, position] : positions_) {
    const std::optional<TimedReward> reward = query_as<TimedReward>(*query);
    const auto growth = reward ? growths.find({reward->structure, reward->is_cumulative}) : growths.end();
    if (growth != growths.end() && !growth->second && (first == nullptr || position.measure < first))
      first = position.measure;
  }
  return first;
}

Enclosures::Effects Enclosures::effects(const Chain& part, std::span<const double> parameters,
                                        const Growths& growths, const Drifts& drifts) const {
  Effects all;
  for (const auto& [query, drift] : drifts) {
    const Until until = query_as<Until>(*query).value();
    const Expr undecided =
        until.from.is(0) ? make(Op::kAnd, {until.stay, make(Op::kNot, {until.goal})}) : until.stay;
    double most = 0;
    for (const StateId state : members(intersection(satisfying_states(part, undecided), part.unexplored)))
      most = std::max(most, drift.chance(part.layout, part.state(state)));
    all[query] = hull(exactly(0), exactly(most));
  }
  const double extent = growths.empty() ? 0 : extent_of(part);
  const Model model = envelope_of(problem_, parameters);
  for (const auto& entry : positions_) {
    const std::optional<TimedReward> reward = query_as<TimedReward>(*entry.first);
    if (!reward) continue;
    const double time = range_of(reward->time.expression, problem_.model, parameters).high;
    Range earning = earning_range(model, *reward, parameters);
    if (const auto growth = growths.find({reward->structure, reward->is_cumulative});
        growth != growths.end()) {
      const double most = growth->second ? growth->second->at(time, extent) : 0;
      earning = {std::max(earning.low, -most), std::min(earning.high, most)};
    }
    const Quantity rate = hull(exactly(std::min(earning.low, 0.)), exactly(std::max(earning.high, 0.)));
    all[entry.first] = combine(Op::kMultiply, Type::kReal, rate, exactly(reward->is_cumulative ? time : 1));
  }
  return all;
}

bool Enclosures::are_tight(const SolutionVector& solution, const Effects& effects) const {
  return std::ranges::all_of(positions_, [&](const auto& entry) {
    const auto effect = effects.find(entry.first);
    for (std::size_t i = entry.second.first; i <= entry.second.first + (entry.second.has_complement ? 2 : 0);
         i += 2) {
      const Estimate &first = solution[i], &second = solution[i + 1];
      const Range range = effect == effects.end() ? Range{0, 1} : range_of(effect->second);
      const double width = (escape_of(*entry.first, solution, i) - second.error) * (range.high - range.low);
      if (width > first.error) return false;
    }
    return true;
  });
}

double Enclosures::least_escape(const SolutionVector& solution) const {
  double least = 1;
  for (const auto& [query, position] : positions_)
    least = std::min(least, escape_of(*query, solution, position.first));
  return least;
}

double Enclosures::open_without_time_bound(const SolutionVector& solution) const {
  double widest = 0;
  for (const auto& [query, position] : positions_) {
    const std::optional<Until> until = query_as<Until>(*query);
    if (until && until->to.is(kInfinity))
      widest = std::max(widest, escape_of(*query, solution, position.first));
  }
  return widest;
}

std::vector<Quantity> Enclosures::intervals(const SolutionVector& solution, const Effects& effects,
                                            std::span<const double> parameters) const {
  std::vector<Quantity> result;
  result.reserve(problem_.measures.size());
  for (const Measure& measure : problem_.measures) {
    result.push_back(evaluate_on_results(
        *measure.formula, parameters, [&](const Node& query) { return interval(query, solution, effects); }));
  }
  return result;
}

}  // namespace ratebound
