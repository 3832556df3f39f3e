#include "engine/csl/chain_checker.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "engine/csl/formula_evaluator.h"
#include "engine/csl/quantity_arithmetic.h"

namespace ratebound {

ChainChecker::ChainChecker(Chain chain, std::vector<Measure> measures, SolverOptions options,
                           const Schedule& schedule)
    : context_(std::move(chain), options.max_states, schedule),
      measures_(std::move(measures)),
      options_(std::move(options)) {
  for (Measure& measure : measures_) {
    measure.formula = without_print_filters(measure.formula);
    is_planned_.push_back(is_plain(measure.formula));
  }
  add_queries(plan_, false);
}

void ChainChecker::add_queries(Plan& plan, const Expr& formula, bool with_complements) {
  visit(formula, [&](const Expr& part) {
    if (!is_query(part->op) || plan.numbers.contains(part.get())) return;
    const Query query = query_of(*part);
    plan.numbers[part.get()] = plan.queries.add(query);
    if (with_complements && !is_reward(query)) plan.queries.add(complement_of(query));
  });
}

// The last come first, since those tend to have the later horizons and the wider goals, whose passes
// may serve others.
void ChainChecker::add_queries(Plan& plan, bool with_complements) const {
  for (std::size_t m = measures_.size(); m-- > 0;) {
    if (is_planned_[m]) add_queries(plan, measures_[m].formula, with_complements);
  }
}

const ChainChecker::Plan& ChainChecker::plan_for(const Effort& effort) const {
  if (!effort.both_sides) return plan_;
  std::call_once(two_sided_once_, [&] { add_queries(two_sided_plan_, true); });
  return two_sided_plan_;
}

bool ChainChecker::is_plain(const Expr& formula) const {
  if (!chain().has_initial_distribution) return false;
  if (is_query(formula->op)) return is_plain_query(query_of(*formula));
  if (!formula->has_query) return !formula->has_variable;
  if (needs_chain(formula->op) || (is_qualitative(*formula) && !context_.scheduled)) return false;
  // A threshold must hold in each initial state, not for their mean.
  if (formula->type == Type::kBool && chain().initial.size() > 1 && !chain().starts_at_random) return false;
  return std::ranges::all_of(formula->operands, [&](const Expr& operand) { return is_plain(operand); });
}

bool ChainChecker::uses_lanes() const { return std::ranges::count(is_planned_, false) == 0; }

bool ChainChecker::fits(const Sample& sample) const {
  if (context_.scheduled) return context_.scheduled->fits(context_.scheduled->amplitudes(sample.values));
  return chain().values.fits(chain().values.evaluate(sample.values));
}

Quantity ChainChecker::value_of(const Expr& formula, const Plan& plan, const LaneEstimates& queries,
                                std::size_t lane, const Sample& sample, const Effort& effort) {
  const auto planned_value = [&](const Node& query) {
    const std::size_t number = plan.numbers.at(&query);
    const Quantity value = quantity_of(queries[number], lane);
    if (is_reward_query(query.op)) return value;
    if (!effort.both_sides) return as_probability(value);
    return from_both_sides(as_probability(value), quantity_of(queries[number + 1], lane));
  };
  return evaluate_on_results(*formula, sample.values, std::cref(planned_value));
}

// No pass goes backwards through a schedule. But a formula becomes plain once its parameters have values.
Quantity ChainChecker::by_own_plan(const Expr& formula, const Sample& sample, const Attempt& attempt) const {
  if (chain().initial.size() > 1 && !is_plain(formula))
    throw InputError(formula->where,
                     fmt::format("under a schedule, a model with several initial states needs their weights, "
                                 "such as {}, and a measure without a threshold",
                                 mention(Option::kInitial, "uniform")));
  if (!is_plain(formula))
    throw InputError(formula->where, "this time bound is not supported under a schedule");
  Plan plan{QueryPlan(context_)};
  add_queries(plan, formula, attempt.effort.both_sides);
  return value_of(formula, plan, attempt.require(plan.queries.run(attempt.tables, attempt.effort)), 0, sample,
                  attempt.effort);
}

void ChainChecker::attempt(std::span<const Sample> batch, const Effort& effort,
                           std::vector<Outcomes>& outcomes, Summary& summary) const {
  bool wants_plan = false;
  for (const Outcomes& each : outcomes) {
    for (std::size_t m = 0; m < measures_.size(); ++m)
      wants_plan = wants_plan || (is_planned_[m] && each[m].excess > 0);
  }
  const Plan& plan = plan_for(effort);
  const Solved<LaneEstimates> forward =
      wants_plan ? plan.queries.run(BatchTables(context_, batch), effort) : Solved<LaneEstimates>{};
  summary.add(forward.summary);
  // Where a forward pass gives up, the evaluator goes backwards, where a slow decay serves any horizon.
  const std::optional<LaneEstimates>& queries = forward.value;
  if (wants_plan && !queries && effort.method == Method::kTextbook)
    throw failure_of(forward.summary, forward.why_not);
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    std::optional<BatchTables> tables;
    std::optional<FormulaEvaluator> evaluator;
    std::vector<Expr> parameters;
    const auto evaluated = [&](const Expr& formula) {
      if (!tables) {
        tables.emplace(context_, batch.subspan(lane, 1));
        for (const double value : batch[lane].values) parameters.push_back(literal(value));
      }
      const Attempt own{context_, *tables, effort, summary};
      if (context_.scheduled) return by_own_plan(substitute(formula, parameters), batch[lane], own);
      if (!evaluator) evaluator.emplace(own);
      return evaluator->initially(substitute(formula, parameters), options_.accuracy);
    };
    for (std::size_t m = 0; m < measures_.size(); ++m) {
      auto& [result, excess] = outcomes[lane][m];
      if (excess == 0) continue;
      const Expr& formula = measures_[m].formula;
      result = is_planned_[m] && queries ? value_of(formula, plan, *queries, lane, batch[lane], effort)
                                         : evaluated(formula);
      excess = excess_of(result, formula->type, options_.accuracy);
    }
  }
}

std::vector<ChainChecker::Outcomes> ChainChecker::best_outcomes(std::span<const Sample> batch,
                                                                Summary& summary) const {
  Effort effort = first_effort(options_);
  std::vector<Outcomes> outcomes(batch.size());
  for (Outcomes& each : outcomes) each.resize(measures_.size());
  attempt(batch, effort, outcomes, summary);
  for (;;) {
    Shortfall shortfall;
    for (const Outcomes& each : outcomes) {
      for (const auto& [result, excess] : each) {
        if (excess > 0) shortfall.add(excess, result.origin, effort);
      }
    }
    if (shortfall.excess == 0 || !raise_effort(effort, shortfall)) break;
    try {
      attempt(batch, effort, outcomes, summary);
    } catch (const LimitError&) {
      break;  // The tighter goal is out of reach; what matters to the user is the miss itself.
    }
  }

  return outcomes;
}

BatchSolution ChainChecker::solve(std::span<const Sample> batch) const {
  BatchSolution solved;
  for (const Outcomes& outcomes : best_outcomes(batch, solved.summary)) {
    SolutionVector& solution = solved.solutions.emplace_back(measures_.size());
    for (std::size_t m = 0; m < measures_.size(); ++m)
      solution[m] = accepted_estimate(measures_[m], outcomes[m].result, options_.accuracy);
  }
  return solved;
}

BatchSolution ChainChecker::enclose(std::span<const Sample> batch) const {
  BatchSolution solved;
  for (const Outcomes& outcomes : best_outcomes(batch, solved.summary)) {
    SolutionVector& solution = solved.solutions.emplace_back();
    for (const Outcome& outcome : outcomes) solution.push_back(estimate_of(outcome.result));
  }
  return solved;
}

}  // namespace ratebound
