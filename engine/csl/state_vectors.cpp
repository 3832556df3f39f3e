#include "engine/csl/state_vectors.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/csl/formula_evaluator.h"
#include "engine/csl/problem_chain.h"
#include "engine/csl/scheduled_measures.h"
#include "engine/explore/explorer.h"
#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/longrun/limit_distribution.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// Of the outermost operators. The long run counts as infinity.
void collect_times(const Node& formula, std::vector<double>& times) {
  if (!is_query(formula.op)) {
    for (const Expr& operand : formula.operands) collect_times(*operand, times);
  } else if (formula.op == Op::kLongRun || formula.op == Op::kRewardLongRun) {
    times.push_back(kInfinity);
  } else if (const std::optional<Time> end = end_of(query_of(formula)); end && !end->is(kInfinity)) {
    times.push_back(end->value());
  }
}

class VectorSolver {
 public:
  VectorSolver(Chain chain, const SolverOptions& options, const Schedule& schedule, const Sample& only)
      : options_(options),
        context_(std::move(chain), options.max_states, schedule),
        tables_(context_, {&only, 1}),
        effort_(first_effort(options)) {
    effort_.droppable = 0;  // Unlikely states are wanted too.
  }

  [[nodiscard]] const Chain& chain() const { return context_.chain; }

  StateColumn values(const std::string& label, const Expr& formula, const Expr& states) {
    StateColumn column{label, formula->type, std::vector<double>(chain().size()), StateSet(chain().size())};
    const Measure measure{.label = label, .formula = without_print_filters(formula)};
    StateQuantities results;
    for (Effort effort = effort_;;) {
      FormulaEvaluator evaluator({context_, tables_, effort, summary_});
      std::ranges::transform(evaluator.everywhere(without_print_filters(states)), column.shown.begin(),
                             [](const Quantity& truth) { return truth.high.head != 0; });
      results = evaluator.everywhere(measure.formula);
      Shortfall shortfall;
      for (const StateId state : members(column.shown)) {
        if (const double excess = excess_of(results[state], column.type, options_.accuracy); excess > 0)
          shortfall.add(excess, results[state].origin, effort);
      }
      if (shortfall.excess == 0 || !raise_effort(effort, shortfall)) break;
    }
    for (const StateId state : members(column.shown)) {
      // One state's 0/0 is no reason to withhold the others.
      const bool is_undefined = std::isnan(results[state].centre.head) && results[state].origin.is_exact;
      column.values[state] =
          is_undefined ? NAN : accepted_estimate(measure, results[state], options_.accuracy).value;
    }
    return column;
  }

  // For ascending, finite times.
  void add_transient(const std::vector<double>& times, std::vector<StateColumn>& columns) {
    if (times.empty()) return;
    require_start();
    const StateSet all(chain().size(), 1);
    ForwardPass pass{.live = all, .snapshots = times};
    pass.on_snapshot = [&](std::size_t stop, const MassVector& reached) {
      std::vector<double> mass(chain().size());
      for (std::size_t i = 0; i < reached.states.size(); ++i) mass[reached.states[i]] = *reached.mass[i];
      columns.push_back(distribution(fmt::format("probability at time {}", times[stop]), std::move(mass),
                                     reached.error_of_sum(0, 1, 0)));
    };
    const MassVector start = initial_mass(chain(), tables_.rates);
    static_cast<void>(attempt().require(
        context_.scheduled || effort_.method == Method::kTextbook
            ? solve_pass(context_, tables_, 0, start, pass, effort_.transient(), effort_.method)
            : solve_forward(context_.layout, tables_.rates, start, pass, effort_.transient())));
  }

  StateColumn long_run() {
    if (!chain().has_initial_distribution && bottom_components(chain()).size() > 1) require_start();
    const BoundedVector limit = attempt().require(limit_distribution(
        context_.layout, tables_.rates, chain().initial, kOneValue, effort_.part_of_a_pass()));
    return distribution("long-run probability", {limit.values.begin(), limit.values.end()}, limit.error);
  }

 private:
  Attempt attempt() { return {context_, tables_, effort_, summary_}; }

  void require_start() const {
    if (chain().has_initial_distribution) return;
    throw InputError(
        fmt::format("the model has {} initial states, so its distribution needs their weights, such as {}; "
                    "filter(printall, ...) gives a measure from each state instead",
                    chain().initial.size(), mention(Option::kInitial, "uniform")));
  }

  [[nodiscard]] StateColumn distribution(std::string name, std::vector<double> mass,
                                         const ErrorBound& error) const {
    if (!(error.at(1) <= options_.accuracy.allowed(1))) {
      throw LimitError(fmt::format("the accuracy was not met for the {}: its error is {:.2g} ({})", name,
                                   error.at(1), mention(Option::kEpsilon)));
    }
    return {std::move(name), Type::kReal, std::move(mass), StateSet(chain().size(), 1), error.at(1)};
  }

  const SolverOptions& options_;
  ChainContext context_;
  BatchTables tables_;
  Effort effort_;
  Summary summary_;
};

}  // namespace

std::vector<Expr> print_filters_in(const Expr& formula) {
  std::vector<Expr> found;
  visit(formula, [&](const Expr& part) {
    if (is_print_filter(*part)) found.push_back(part);
  });
  return found;
}

StateVectors state_vectors(const Problem& written, const SolverOptions& options) {
  const Problem problem = with_tree_schedule(with_common_causes_read(written));
  check_measures_for_schedule(problem);
  VectorSolver solver(
      explore(*make_generator(problem), {.max_states = options.max_states, .monitor = options.monitor}),
      options, problem.model.schedule, {.values = std::vector(problem.parameters.size(), 1.)});
  std::vector<StateColumn> columns;
  std::set<double> all_times;
  for (const Measure& measure : problem.measures) {
    const std::vector<Expr> filters = print_filters_in(measure.formula);
    for (const Expr& filter : filters)
      columns.push_back(solver.values(measure.label, filter->operands[0], filter->operands[1]));
    if (!filters.empty()) continue;
    std::vector<double> times;
    collect_times(*measure.formula, times);
    if (!problem.model.schedule.empty() && (times.empty() || std::ranges::max(times) == kInfinity))
      throw InputError(
          fmt::format("under a schedule there are vectors at given times only, and '{}' has no time bound",
                      measure.label));
    all_times.insert(times.begin(), times.end());
    if (times.empty()) columns.push_back(solver.values(measure.label, measure.formula, boolean(true)));
  }
  const bool wants_long_run = all_times.erase(kInfinity) > 0;
  const auto count = static_cast<double>(all_times.size());
  require_memory(count * static_cast<double>(solver.chain().size() * (sizeof(double) + 1)),
                 fmt::format("a distribution for each of {} times", count));
  solver.add_transient({all_times.begin(), all_times.end()}, columns);
  if (wants_long_run) columns.push_back(solver.long_run());
  return {solver.chain(), std::move(columns)};
}

}  // namespace ratebound
