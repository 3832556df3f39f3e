#include "engine/csl/problem_chain.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>

#include "engine/csl/stop_condition.h"
#include "engine/explore/command_generator.h"
#include "engine/explore/explorer.h"
#include "engine/explore/lumping.h"
#include "engine/explore/state_function.h"
#include "engine/faulttree/tree_generator.h"
#include "engine/model/query.h"

namespace ratebound {
namespace {

// The largest parts of a formula that a state decides by itself, each once.
void collect_observed(const Expr& formula, std::map<std::string, Expr>& observed) {
  if (is_state_expression(formula) && !formula->is_path) {
    if (formula->has_variable || formula->has_query) observed.emplace(to_string(formula), formula);
    return;
  }
  for (const Expr& operand : formula->operands) collect_observed(operand, observed);
}

// A path is in a vanishing state for no time, so only the conditions of an until or of a goal can notice it.
void add_passing_rules(const Expr& formula, const Measure& measure, PassingRules& rules) {
  const auto is_plain = [](const Expr& each) {
    return !each->has_query && !(each->type == Type::kBool && each->has_parameter);
  };
  if (!needs_chain(formula->op) && formula->op != Op::kVariable) {
    for (const Expr& operand : formula->operands) add_passing_rules(operand, measure, rules);
    return;
  }
  if (!is_query(formula->op) || formula->op == Op::kNext || !std::ranges::all_of(formula->operands, is_plain))
    throw InputError(formula->where,
                     "'" + measure.label +
                         "' is about single states or steps, which is not supported on a Markov automaton");
  const auto must_last = [&](const Expr& condition) {
    rules.implications.emplace_back(condition, condition);
  };
  if (const auto until = query_as<Until>(*formula)) {
    const Expr lost = make(Op::kNot, {until->stay});
    must_last(lost);
    must_last(make(Op::kAnd, {lost, make(Op::kNot, {until->goal})}));
    const bool is_at_one_time = until->to.is_fixed() && until->from.is(until->to.value()) && !until->to.is(0);
    if (!is_at_one_time) must_last(until->goal);
  } else if (const auto reward = query_as<RewardToGoal>(*formula)) {
    rules.implications.emplace_back(reward->goal,
                                    reward->structure == kTimeReward ? reward->goal : boolean(false));
  }
}

PassingRules passing_rules(const Problem& problem) {
  if (!has_immediate_edges(problem.model)) return {};
  PassingRules rules{stop_condition(problem.measures)};
  for (const Measure& measure : problem.measures) add_passing_rules(measure.formula, measure, rules);
  return rules;
}

// One for each kind of Dynamics.
std::unique_ptr<Generator> generator_for(Commands /*kind*/, const Problem& problem, bool merges) {
  return make_command_generator(problem.model, problem.initial_weights, rewards_used(problem.measures),
                                merges ? find_alike_modules(problem) : std::vector<AlikeModules>(),
                                passing_rules(problem));
}

std::unique_ptr<Generator> generator_for(const std::shared_ptr<const FaultTree>& tree, const Problem& problem,
                                         bool /*merges*/) {
  return make_tree_generator(*tree, problem.model, rewards_used(problem.measures));
}

}  // namespace

std::unique_ptr<Generator> make_generator(const Problem& problem, bool merges) {
  for (const Measure& measure : problem.measures) {
    if (const Expr peak = find_operator(measure.formula, Op::kRewardPeak))
      throw InputError(peak->where,
                       fmt::format("'{}' has a peak, which is supported only for the failure of a fault "
                                   "tree's element and a fixed time, as in R{{\"failed\"}}=? [ I<=8760 ]",
                                   measure.label));
  }
  return std::visit([&](const auto& kind) { return generator_for(kind, problem, merges); }, problem.dynamics);
}

std::optional<Chain> explore_for_measures(const Problem& problem, const SolverOptions& options,
                                          OnlyIfWithin limit) {
  const std::unique_ptr<Generator> generator = make_generator(problem, reduces(options));
  ExploreOptions exploring{
      .max_states = options.max_states, .monitor = options.monitor, .notify = options.notify};
  const Expr stop = stop_condition(problem.measures);
  StateFunction stops(stop, generator->layout, generator->values);
  if (!is_literal(stop, 0)) exploring.stop_at = [&](State state) { return stops(state) != kZeroValue; };
  return limit ? explore_if_within(*limit, *generator, exploring) : explore(*generator, exploring);
}

std::optional<Chain> lumped_for(const Chain& chain, const Problem& problem, const Monitor& monitor) {
  const std::vector<Measure>& measures = problem.measures;
  // A timed action divides the mass by all its weights, those within a block too.
  const bool counts_jumps = mentions(measures, Op::kNext) || mentions(measures, Op::kPathNext) ||
                            !problem.model.schedule.actions.empty();
  if (!chain.has_initial_distribution || !allows_merging_states(measures)) return std::nullopt;
  std::map<std::string, Expr> by_text;
  for (const Measure& measure : measures) collect_observed(measure.formula, by_text);
  std::vector<Expr> observed;
  observed.reserve(by_text.size());
  for (const auto& entry : by_text) observed.push_back(entry.second);
  try {
    return lumped(chain, observed, counts_jumps, monitor);
  } catch (const InputError&) {  // A part may be undefined in states where its formula never reads it.
    return std::nullopt;
  }
}

}  // namespace ratebound
