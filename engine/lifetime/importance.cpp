#include "engine/lifetime/importance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/faulttree/influence.h"

namespace ratebound {
namespace {

// Birnbaum's measure is a difference, so the chains are solved with three more digits, as rounding allows.
constexpr double kFinerForImportance = 1e-3, kFinestForImportance = 1e-10;

SolverOptions finer(SolverOptions options) {
  const double epsilon = options.accuracy.epsilon;
  options.accuracy = {std::min(epsilon, std::max(epsilon * kFinerForImportance, kFinestForImportance)),
                      kLeastFloor};
  return options;
}

// p, P1 - P0, p (P1 - P0), p P1, P1 and P0, which are linear in the time.
constexpr std::size_t kTerms = kImportanceColumns.size();
using ImportanceTerms = std::array<double, kTerms>;

ImportanceTerms terms_of(double own, double if_failed, double if_up, double difference) {
  return {own, difference, own * difference, own * if_failed, if_failed, if_up};
}

// With a relative error, which for a difference is that of its larger side.
void set_terms(const ImportanceTerms& terms, double error, std::span<Estimate> values) {
  const double larger = std::max(terms[4], terms[5]);
  for (std::size_t j = 0; j < kTerms; ++j)
    values[j] = {terms[j], error * (j == 1 ? larger : j == 2 ? larger * terms[0] : terms[j])};
}

void add_importance(SolutionVector& solution, const Unavailability::Values& top,
                    std::span<const double> terms) {
  for (const double value : {terms[0], top.factor * terms[1], terms[2] / top.chance, terms[3] / top.chance,
                             terms[4] / top.chance, top.chance / terms[5]})
    solution.push_back({value});
}

bool is_one_event(const FaultTree& part) {
  return part[part.top].kind == ElementKind::kEvent &&
         std::ranges::count_if(part.elements, &Element::has_output) == 1;
}

// From P(event), P(no event), P(top and event) and P(top and no event).
ImportanceTerms terms_of(std::span<const Estimate> chances) {
  const double if_failed = chances[2].value / chances[0].value, if_up = chances[3].value / chances[1].value;
  const double doubt = (chances[2].error + if_failed * chances[0].error) / chances[0].value +
                       (chances[3].error + if_up * chances[1].error) / chances[1].value;
  return terms_of(chances[0].value, if_failed, if_up,
                  std::abs(if_failed - if_up) <= doubt ? 0 : if_failed - if_up);
}

}  // namespace

ImportanceSolver::ImportanceSolver(const Problem& problem, const SolverOptions& options)
    : top_(problem, finer(options), "importance"), options_(finer(options)) {
  const FaultTree& tree = *top_.problem().tree();
  const Decomposition& split = top_.split();
  std::map<std::string, std::size_t> variable_of;
  std::size_t next = 0;
  for (const FailureSource& source : split.sources) {
    if (!source.part && !source.event.is_helper) variable_of[source.event.name] = next;
    if (source.part && is_one_event(split.parts[*source.part].tree)) variable_of[source.outputs[0]] = next;
    next += source.part ? split.parts[*source.part].outcomes.size() - 1 : 1;
  }
  const Links links(tree);
  std::vector<int> others;
  for (const int i : influences_of(direct_influences(tree, links), top_.element())) {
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
    joint_.push_back({event});
    try {
      joint_.back().solver = joint_solver(event, std::array{top_.time()}, options_);
    } catch (const InputError& error) {
      report_no_value(names_.size() - 1, error);
    }
  }
}

// An order of dependent failures that the top never sees may still decide when the event fails.
void ImportanceSolver::report_no_value(std::size_t event, const InputError& error) const {
  const std::string_view reason = error.what();
  notify(options_.notify,
         fmt::format("'{}' has no importance: {}", names_[event], reason.substr(0, reason.find('\n'))));
}

std::unique_ptr<Solver> ImportanceSolver::joint_solver(int event, std::span<const double> times,
                                                       const SolverOptions& options) const {
  const FaultTree& tree = *top_.problem().tree();
  Problem joint = problem_of_outputs({tree.elements, top_.element(), {event}}, top_.problem().parameters);
  const Expr failed = output_variable(1, "event"), up = make(Op::kNot, {failed});
  for (const double time : times) {
    for (const Expr& states :
         {failed, up, make(Op::kAnd, {output_variable(0), failed}), make(Op::kAnd, {output_variable(0), up})})
      joint.measures.push_back({.label = fmt::format("the importance of '{}'", tree[event].name),
                                .formula = formula_of(chance_at(states, time))});
  }
  return make_tree_backend(joint, options, whole_chains());
}

// The event and the top rise and fall with the same tests. So the chances are divided at each moment, and
// only then averaged.
std::vector<double> ImportanceSolver::mean_terms(int event, const Sample& sample) const {
  constexpr std::size_t kTimesOfASolver = 6000;
  const auto evaluate = [&](std::span<const double> times, std::span<Estimate> values) {
    const SolutionVector chances = joint_solver(event, times, options_)->solve({&sample, 1})[0];
    for (std::size_t t = 0; t < times.size(); ++t)
      set_terms(terms_of(std::span(chances).subspan(4 * t, 4)), 4 * options_.accuracy.epsilon,
                values.subspan(t * kTerms));
  };
  return top_.means_over_mission({kTerms, evaluate, kTimesOfASolver}, sample);
}

bool ImportanceSolver::fits(const Sample& sample) const {
  return top_.solver().fits(sample) && std::ranges::all_of(joint_, [&](const auto& joint) {
           return !joint.solver || joint.solver->fits(sample);
         });
}

BatchSolution ImportanceSolver::solve_at_once(std::span<const Sample> batch) const {
  const auto all_terms = [&](const VariablePoints& points, std::span<Estimate> values) {
    const std::vector<Conditionals> conditionals = diagram_conditionals(top_.split().diagram, points);
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const auto& [if_true, if_false, difference] = conditionals[variables_[i]];
      set_terms(terms_of(points[variables_[i]].chances.failed, if_true.failed, if_false.failed, difference),
                kFinestForImportance, values.subspan(i * kTerms));
    }
  };
  BatchSolution result;
  const std::vector<Unavailability::Values> tops =
      top_.solve(batch, variables_.size() * kTerms, all_terms, result.summary);
  for (const Unavailability::Values& top : tops) {
    SolutionVector& solution = result.solutions.emplace_back(1, Estimate{top.factor * top.chance});
    for (std::size_t i = 0; i < variables_.size(); ++i)
      add_importance(solution, top, std::span(top.functions).subspan(i * kTerms));
  }
  for (std::size_t j = 0; j < joint_.size(); ++j) {
    const auto& [event, solver] = joint_[j];
    std::vector terms(batch.size(), std::vector<double>(kTerms, NAN));
    try {
      const std::vector<SolutionVector> chances =
          solver && !top_.is_mission() ? solver->solve(batch) : std::vector<SolutionVector>();
      for (std::size_t lane = 0; solver && lane < batch.size(); ++lane) {
        if (top_.is_mission()) terms[lane] = mean_terms(event, batch[lane]);
        if (!top_.is_mission()) std::ranges::copy(terms_of(chances[lane]), terms[lane].begin());
      }
    } catch (const InputError& error) {
      report_no_value(variables_.size() + j, error);
    }
    for (std::size_t lane = 0; lane < batch.size(); ++lane)
      add_importance(result.solutions[lane], tops[lane], terms[lane]);
  }
  return result;
}

}  // namespace ratebound
