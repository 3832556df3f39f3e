#include "engine/lifetime/importance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/influence.h"
#include "engine/lifetime/conditions_as_gates.h"
#include "engine/lifetime/failure_time.h"

namespace ratebound {
namespace {

// Birnbaum's measure is a difference, so the chains are solved with three more digits, as rounding allows.
constexpr double kFinerForImportance = 1e-3, kFinestForImportance = 1e-10;

Problem with_one_tree(const Problem& problem) {
  require_one_model(problem, "importance");
  if (problem.tree() == nullptr)
    throw InputError(
        "importance ranks the basic events of a fault tree; for any other model, try `sensitivity`");
  return with_conditions_as_gates(with_common_causes_read(problem));
}

// The element and the time of a measure that asks whether the one is failed at the other.
std::pair<int, double> moment_of(const Problem& problem) {
  const Measure& measure = problem.measures.at(0);
  const std::optional<Until> until = query_as<Until>(*measure.formula);
  const std::optional<LongRunShare> share = query_as<LongRunShare>(*measure.formula);
  const bool is_failure =
      until ? !until->is_negated && is_literal(until->stay, 1) && until->goal->op == Op::kVariable
            : share && !share->is_negated && share->states->op == Op::kVariable;
  const std::optional<TreeQuestion> question =
      is_failure ? question_of(query_of(*measure.formula), *problem.tree(), Links(*problem.tree()).recovers)
                 : std::nullopt;
  if (question && !question->is_first_failure)
    return {question->element, until ? until->to.value() : kInfinity};
  throw InputError(fmt::format(
      R"(importance is about one moment, which '{}' is not; ask for P=? [ F=100 "failed" ] or S=? [ "failed" ])",
      measure.label));
}

void add_importance(SolutionVector& solution, double own, double if_failed, double if_up, double difference) {
  const double top = solution[0].value;
  for (const double value :
       {own, difference, own * difference / top, own * if_failed / top, if_failed / top, top / if_up})
    solution.push_back({value});
}

// From P(event), P(no event), P(top and event) and P(top and no event).
void add_importance(SolutionVector& solution, std::span<const Estimate> chances) {
  const double if_failed = chances[2].value / chances[0].value, if_up = chances[3].value / chances[1].value;
  const double doubt = (chances[2].error + if_failed * chances[0].error) / chances[0].value +
                       (chances[3].error + if_up * chances[1].error) / chances[1].value;
  add_importance(solution, chances[0].value, if_failed, if_up,
                 std::abs(if_failed - if_up) <= doubt ? 0 : if_failed - if_up);
}

}  // namespace

ImportanceSolver::ImportanceSolver(const Problem& problem, const SolverOptions& options)
    : problem_(with_one_tree(problem)), values_(*problem_.tree()), receiver_(options.notify) {
  std::tie(top_, time_) = moment_of(problem_);
  SolverOptions finer = options;
  finer.accuracy = {std::min(options.accuracy.epsilon,
                             std::max(options.accuracy.epsilon * kFinerForImportance, kFinestForImportance)),
                    kLeastFloor};
  const FaultTree& tree = *problem_.tree();
  split_ = decompose(tree, {top_}, options.monitor);
  lifetime_ = std::make_unique<LifetimeSolver>(split_, problem_.parameters, std::vector{time_}, finer,
                                               whole_chains());

  std::map<std::string, std::size_t> variable_of;
  std::size_t next = 0;
  for (const FailureSource& source : split_.sources) {
    if (!source.part && !source.event.is_helper) variable_of[source.event.name] = next;
    next += source.part ? split_.parts[*source.part].outcomes.size() - 1 : 1;
  }
  const Links links(tree);
  std::vector<int> others;
  for (const int i : influences_of(direct_influences(tree, links), top_)) {
    if (tree[i].kind != ElementKind::kEvent || tree[i].is_helper) continue;
    if (!variable_of.contains(tree[i].name) || !is_independent_event(tree, links.dependencies[i])) {
      others.push_back(i);
      continue;
    }
    names_.push_back(tree[i].name);
    variables_.push_back(variable_of.at(tree[i].name));
  }
  for (const int event : others) {
    names_.push_back(tree[event].name);
    joint_.emplace_back();
    try {
      joint_.back() = make_tree_backend(joint_chances_of(event), finer, whole_chains());
    } catch (const InputError& error) {
      report_no_value(names_.size() - 1, error);
    }
  }
}

// An order of dependent failures that the top never sees may still decide when the event fails.
void ImportanceSolver::report_no_value(std::size_t event, const InputError& error) const {
  const std::string_view reason = error.what();
  notify(receiver_,
         fmt::format("'{}' has no importance: {}", names_[event], reason.substr(0, reason.find('\n'))));
}

Problem ImportanceSolver::joint_chances_of(int event) const {
  Problem joint = problem_of_outputs({problem_.tree()->elements, top_, {event}}, problem_.parameters);
  const Expr failed = output_variable(1, "event"), up = make(Op::kNot, {failed});
  for (const Expr& states :
       {failed, up, make(Op::kAnd, {output_variable(0), failed}), make(Op::kAnd, {output_variable(0), up})})
    joint.measures.push_back({.label = fmt::format("the importance of '{}'", (*problem_.tree())[event].name),
                              .formula = formula_of(chance_at(states, time_))});
  return joint;
}

bool ImportanceSolver::fits(const Sample& sample) const {
  return lifetime_->fits(sample) &&
         std::ranges::all_of(joint_, [&](const auto& joint) { return !joint || joint->fits(sample); });
}

BatchSolution ImportanceSolver::solve_at_once(std::span<const Sample> batch) const {
  static_cast<void>(values_.checked_rates(batch, receiver_));
  BatchSolution result;
  lifetime_->solve_variables(batch, result.summary, [&](std::span<const VariablePoints> samples) {
    for (const LifetimePoint& top : diagram_values(split_.diagram, samples)) {
      const VariablePoints& points = samples[result.solutions.size()];
      SolutionVector& solution = result.solutions.emplace_back(1, Estimate{top.failed.centre.head});
      const std::vector<Conditionals> conditionals = diagram_conditionals(split_.diagram, points);
      for (const std::size_t variable : variables_) {
        const auto& [if_true, if_false, difference] = conditionals[variable];
        add_importance(solution, points[variable].chances.failed, if_true.failed, if_false.failed,
                       difference);
      }
    }
  });
  for (std::size_t j = 0; j < joint_.size(); ++j) {
    std::vector<SolutionVector> chances(batch.size(), SolutionVector(4, {NAN}));
    try {
      if (joint_[j]) chances = joint_[j]->solve(batch);
    } catch (const InputError& error) {
      report_no_value(variables_.size() + j, error);
    }
    for (std::size_t lane = 0; lane < batch.size(); ++lane)
      add_importance(result.solutions[lane], chances[lane]);
  }
  return result;
}

}  // namespace ratebound
