#include "engine/csl/chain_checker.h"

#include <algorithm>
#include <functional>

#include "engine/csl/formula_evaluator.h"
#include "engine/csl/quantity_arithmetic.h"

namespace ratebound {

ChainChecker::ChainChecker(Chain chain, std::vector<Measure> measures, SolverOptions options)
    : context_(std::move(chain), options.max_states),
      measures_(std::move(measures)),
      options_(std::move(options)) {
  for (Measure& measure : measures_) {
    measure.formula = without_print_filters(measure.formula);
    is_planned_.push_back(context_.chain.has_initial_distribution && is_plain(measure.formula));
  }
  add_queries(plan_, false);
}

// The last come first, since those tend to have the later horizons and the wider goals, whose passes
// may serve others.
void ChainChecker::add_queries(Plan& plan, bool with_complements) const {
  for (std::size_t m = measures_.size(); m-- > 0;) {
    if (!is_planned_[m]) continue;
    visit(measures_[m].formula, [&](const Expr& part) {
      if (!is_query(part->op) || plan.numbers.contains(part.get())) return;
      const Query query = query_of(*part);
      plan.numbers[part.get()] = plan.queries.add(query);
      if (with_complements && !is_reward(query)) plan.queries.add(complement_of(query));
    });
  }
}

const ChainChecker::Plan& ChainChecker::plan_for(const Effort& effort) const {
  if (!effort.both_sides) return plan_;
  std::call_once(two_sided_once_, [&] { add_queries(two_sided_plan_, true); });
  return two_sided_plan_;
}

bool ChainChecker::is_plain(const Expr& formula) const {
  if (is_query(formula->op)) return is_plain_query(query_of(*formula));
  if (!formula->has_query) return !formula->has_variable;
  if (needs_chain(formula->op) || is_qualitative(*formula)) return false;
  // A threshold must hold in each initial state, not for their mean.
  if (formula->type == Type::kBool && chain().initial.size() > 1 && !chain().starts_at_random) return false;
  return std::ranges::all_of(formula->operands, [&](const Expr& operand) { return is_plain(operand); });
}

bool ChainChecker::uses_lanes() const { return std::ranges::count(is_planned_, false) == 0; }

bool ChainChecker::fits(const Sample& sample) const {
  return chain().values.fits(chain().values.evaluate(sample.values));
}

void ChainChecker::attempt(std::span<const Sample> batch, const Effort& effort,
                           std::vector<Outcomes>& outcomes, Summary& summary) const {
  std::vector<std::vector<double>> values(batch.size());
  bool wants_plan = false;
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    values[lane] = chain().values.evaluate(batch[lane].values);
    for (std::size_t m = 0; m < measures_.size(); ++m)
      wants_plan = wants_plan || (is_planned_[m] && outcomes[lane][m].excess > 0);
  }
  const Plan& plan = plan_for(effort);
  const Solved<LaneEstimates> forward =
      wants_plan ? plan.queries.run(BatchTables(context_.layout, values), effort) : Solved<LaneEstimates>{};
  summary.add(forward.summary);
  // Where a forward pass gives up, the evaluator goes backwards, where a slow decay serves any horizon.
  const std::optional<LaneEstimates>& queries = forward.value;
  if (wants_plan && !queries && effort.method == Method::kTextbook)
    throw failure_of(forward.summary, forward.why_not);
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const auto planned_value = [&](const Node& query) {
      const std::size_t number = plan.numbers.at(&query);
      const Quantity value = quantity_of((*queries)[number], lane);
      if (is_reward_query(query.op)) return value;
      if (!effort.both_sides) return as_probability(value);
      return from_both_sides(as_probability(value), quantity_of((*queries)[number + 1], lane));
    };
    std::optional<BatchTables> tables;
    std::optional<FormulaEvaluator> evaluator;
    std::vector<Expr> parameters;
    const auto evaluated = [&](const Expr& formula) {
      if (!evaluator) {
        evaluator.emplace(
            Attempt{context_, tables.emplace(context_.layout, std::span(&values[lane], 1)), effort, summary});
        for (const double value : batch[lane].values) parameters.push_back(literal(value));
      }
      return evaluator->initially(substitute(formula, parameters), options_.accuracy);
    };
    for (std::size_t m = 0; m < measures_.size(); ++m) {
      auto& [result, excess] = outcomes[lane][m];
      if (excess == 0) continue;
      const Expr& formula = measures_[m].formula;
      result = is_planned_[m] && queries
                   ? evaluate_on_results(*formula, batch[lane].values, std::cref(planned_value))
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
