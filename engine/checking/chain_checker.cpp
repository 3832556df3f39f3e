#include "engine/checking/chain_checker.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/checking/estimate_arithmetic.h"
#include "engine/checking/formula_evaluator.h"
#include "engine/model/range.h"

namespace ratebound {
namespace {

constexpr double kTightestRelative = 1e-13, kTightestAbsolute = 1e-300;
constexpr double kExpectedValue = 1e-3;  // The first attempt bets that values are at least this.
constexpr Estimate kUnsolved{0, kInfinity};

// Most misses are small values, which need a lower absolute goal alone, and that costs only its logarithm.
// The relative goal decides whether early stops and iterations can succeed, so it follows only if that fails.
bool tighten(ErrorBound& goal, double excess, double previous_excess, bool has_smaller_values) {
  const bool helped = excess < previous_excess / 2;
  const bool can_lower = goal.absolute > kTightestAbsolute;
  const ErrorBound before = goal;
  if (can_lower && (helped || has_smaller_values)) {
    goal.absolute = has_smaller_values ? std::min(goal.absolute * goal.absolute, goal.absolute * 1e-6)
                                       : goal.absolute / (4 * excess);
  } else if (goal.relative > kTightestRelative) {
    const double factor = std::clamp(4 * excess, 100., 1e4);
    goal = {std::max(goal.relative / factor, kTightestRelative), goal.absolute / factor};
  }
  goal.absolute = std::max(goal.absolute, kTightestAbsolute);
  return goal.absolute < before.absolute || goal.relative < before.relative;
}

}  // namespace

ChainChecker::ChainChecker(Chain chain, std::vector<Measure> measures, SolverOptions options)
    : context_(std::move(chain)), measures_(std::move(measures)), options_(std::move(options)) {
  for (const Measure& measure : measures_) {
    is_planned_.push_back(context_.chain.has_initial_distribution && is_plain(measure.formula));
    if (!is_planned_.back()) continue;
    visit(measure.formula, [&](const Expr& part) {
      if (is_query(part->op) && !query_numbers_.contains(part.get()))
        query_numbers_[part.get()] = plan_.add(*part);
    });
  }
}

bool ChainChecker::is_plain(const Expr& formula) const {
  if (is_query(formula->op)) return is_plain_query(*formula);
  if (!formula->has_query) return !formula->has_variable;
  if (formula->op >= Op::kInitial || is_qualitative(*formula)) return false;
  // A threshold must hold in each initial state, not for their mean.
  if (formula->type == Type::kBool && chain().initial.size() > 1) return false;
  return std::ranges::all_of(formula->operands, [&](const Expr& operand) { return is_plain(operand); });
}

bool ChainChecker::uses_lanes() const {
  return options_.method != Method::kTextbook && std::ranges::count(is_planned_, false) == 0;
}

bool ChainChecker::fits(const Sample& sample) const {
  return chain().values.fits(chain().values.evaluate(sample.values));
}

Estimate ChainChecker::combine(const Node& node, std::span<const LaneEstimate> queries, const Sample& sample,
                               std::size_t lane) const {
  if (node.op == Op::kLiteral) return {node.number};
  if (node.op == Op::kParameter) return {sample.values[node.index]};
  if (is_query(node.op)) {
    const LaneEstimate& query = queries[query_numbers_.at(&node)];
    return {query.value[lane], std::isinf(query.value[lane]) ? 0 : query.error[lane]};
  }
  std::vector<Estimate> operands;
  for (const Expr& operand : node.operands) operands.push_back(combine(*operand, queries, sample, lane));
  return apply_to_estimates(node, operands);
}

bool ChainChecker::is_final(std::size_t measure, const Estimate& estimate) const {
  if (measures_[measure].formula->type == Type::kBool) return estimate.error == 0;
  return estimate.error == 0 || (std::isfinite(estimate.error) && options_.accuracy.met_by(estimate));
}

void ChainChecker::attempt(std::span<const Sample> batch, const Effort& effort,
                           std::vector<SolutionVector>& results) const {
  std::vector<std::vector<double>> values;
  bool wants_plan = false;
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    values.push_back(chain().values.evaluate(batch[lane].values));
    for (std::size_t m = 0; m < measures_.size(); ++m)
      wants_plan |= is_planned_[m] && !is_final(m, results[lane][m]);
  }
  std::optional<std::vector<LaneEstimate>> queries;
  try {
    if (wants_plan) queries = plan_.run(BatchTables(context_.layout, values), effort);
  } catch (const StepLimitError&) {
    // Backwards there are more proved early stops, which hold for horizons of any length.
    if (effort.method == Method::kTextbook) throw;
  }
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    std::optional<BatchTables> tables;
    std::optional<FormulaEvaluator> evaluator;
    std::vector<Expr> parameters;
    for (std::size_t m = 0; m < measures_.size(); ++m) {
      if (is_final(m, results[lane][m])) continue;
      if (is_planned_[m] && queries) {
        results[lane][m] = combine(*measures_[m].formula, *queries, batch[lane], lane);
        continue;
      }
      if (!evaluator) {
        evaluator.emplace(context_, tables.emplace(context_.layout, std::span(&values[lane], 1)), effort);
        for (const double value : batch[lane].values) parameters.push_back(literal(value));
      }
      results[lane][m] = evaluator->initially(substitute(measures_[m].formula, parameters));
    }
  }
}

std::vector<SolutionVector> ChainChecker::solve(std::span<const Sample> batch) const {
  const Accuracy& accuracy = options_.accuracy;
  Effort effort{{std::clamp(0.8 * accuracy.epsilon, kTightestRelative, 0.01),
                 std::clamp(0.8 * accuracy.floor, 0.8e-12, 1e-3)},
                options_.method,
                options_.max_steps,
                kExpectedValue * accuracy.epsilon};
  std::vector<SolutionVector> results(batch.size(), SolutionVector(measures_.size(), kUnsolved));
  attempt(batch, effort, results);
  effort.droppable = 0;
  for (double previous_excess = kInfinity;;) {
    double excess = 0;
    bool has_smaller_values = false;  // Than their errors, so that the excess says nothing.
    std::optional<std::pair<std::size_t, Estimate>> failed_number;
    for (const SolutionVector& solution : results) {
      for (std::size_t m = 0; m < measures_.size(); ++m) {
        const Estimate& estimate = solution[m];
        if (std::isnan(estimate.value) && (estimate.error == 0 || std::isfinite(estimate.error))) {
          throw InputError(measures_[m].formula->where,
                           fmt::format("'{}' has no value: it is 0/0 or inf-inf", measures_[m].label));
        }
        if (is_final(m, estimate)) continue;
        const bool is_number = measures_[m].formula->type != Type::kBool;
        if (is_number) failed_number = {m, estimate};
        const double over = is_number ? estimate.error / accuracy.allowed(estimate.value) : kInfinity;
        excess = std::max(excess, over < 1e100 ? over : 1e100);
        has_smaller_values |= is_number && estimate.error > std::abs(estimate.value) &&
                              estimate.error < 1e6 * effort.goal.absolute && over > 1e3;
      }
    }
    if (excess == 0) return results;
    if (excess == 1e100 && !has_smaller_values) previous_excess = excess;
    bool goes_on = tighten(effort.goal, excess, previous_excess, has_smaller_values);
    previous_excess = excess;
    try {
      if (goes_on) attempt(batch, effort, results);
    } catch (const LimitError&) {
      goes_on = false;  // The tighter goal is out of reach; what matters to the user is the miss itself.
    }
    if (goes_on) continue;
    if (!failed_number) return results;
    const auto& [m, estimate] = *failed_number;
    throw LimitError(fmt::format(
        "the accuracy was not met for '{}': it is {:.9g} with an error of up to {:.2g}, where {:.2g} is "
        "allowed (--epsilon, --floor); rounding, cancellation or an undecided threshold inside it "
        "prevents more",
        measures_[m].label, estimate.value, estimate.error, accuracy.allowed(estimate.value)));
  }
}

}  // namespace ratebound
