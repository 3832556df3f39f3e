#include "engine/lifetime/lifetime.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/csl/model_backend.h"
#include "engine/faulttree/repair_semantics.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/kernels/parallel_parts.h"

namespace ratebound {
namespace {

// Where the top stays failed, the chain can end there.
bool can_end_at_failure(const ChainPart& part) {
  return part.is_first_failure || (part.tree.observed.empty() && !is_reversible(part.tree));
}

Query chance_of_outcome(const ChainPart& part, std::uint64_t outcome, double time) {
  if (can_end_at_failure(part))
    return Until{boolean(true), output_variable(0), {literal(0)}, {literal(time)}, outcome == 0};
  std::vector<Expr> conditions;
  for (std::size_t i = 0; i <= part.tree.observed.size(); ++i) {
    const Expr failed = output_variable(i, fmt::format("output{}", i));
    conditions.push_back((outcome >> i & 1U) != 0 ? failed : make(Op::kNot, {failed}));
  }
  return chance_at(make(Op::kAnd, std::move(conditions)), time);
}

// Thousands of parts may ask for the same chances at the same times, and share their formulas.
class PartProblems {
 public:
  PartProblems(const std::vector<Parameter>& parameters, std::span<const double> times, bool with_flows)
      : parameters_(parameters), times_(times), with_flows_(with_flows) {}

  Problem of(const ChainPart& part) {
    Problem problem = problem_of_outputs(part.tree, parameters_);
    std::vector<const std::vector<Expr>*> formulas;
    for (const std::uint64_t outcome : part.outcomes) {
      std::vector<Expr>& known = formulas_[{can_end_at_failure(part), part.tree.observed.size(), outcome}];
      while (known.size() < times_.size())
        known.push_back(formula_of(chance_of_outcome(part, outcome, times_[known.size()])));
      formulas.push_back(&known);
    }
    for (std::size_t t = 0; t < times_.size(); ++t) {
      for (const std::vector<Expr>* each : formulas)
        problem.measures.push_back(
            {.label = fmt::format("the part '{}' at time {}", part.tree[part.tree.top].name, times_[t]),
             .formula = (*each)[t]});
      if (with_flows_)
        problem.measures.push_back(
            {.label = problem.measures.back().label,
             .formula = formula_of(std::isinf(times_[t]) ? Query(LongRunReward{})
                                                         : TimedReward{.time = {literal(times_[t])}})});
    }
    if (with_flows_)
      problem.model.rewards = {
          {.per_transition = literal(1), .entered = output_variable(0), .is_flow = true}};
    return with_tree_schedule(std::move(problem));
  }

 private:
  const std::vector<Parameter>& parameters_;
  std::span<const double> times_;
  bool with_flows_;
  std::map<std::tuple<bool, std::size_t, std::uint64_t>, std::vector<Expr>> formulas_;
};

// Variable j chooses outcome j, given that no earlier one was chosen. These quotients are exactly those of
// the outcomes' chances over their sum, whose error so counts twice. Of two outcomes, nothing is divided.
void add_outcomes(std::span<const Estimate> outcomes, double epsilon, VariablePoints& points) {
  if (outcomes.size() < 2) return;
  ErrorBound error;
  for (const auto& [value, own, evidence] : outcomes) {
    const double relative = value > 0 ? std::min(own / value, epsilon) : 0;
    error = {std::max(error.relative, relative),
             error.absolute + (relative < epsilon && value > 0 ? 0 : own - relative * value),
             error.is_estimated || evidence != Evidence::kProved};
  }
  const auto is_possible = [](const Estimate& outcome) { return outcome.value > 0 || outcome.error > 0; };
  const bool divides = outcomes.size() > 2;
  for (std::size_t j = 0; j + 1 < outcomes.size(); ++j) {
    double later = 0;
    for (const Estimate& outcome : outcomes.subspan(j + 1)) later += outcome.value;
    const double sum = divides ? outcomes[j].value + later : 1;
    points.push_back(
        {sum > 0 ? Chances{outcomes[j].value / sum, later / sum} : Chances(),
         {roundings(2 * outcomes.size()), kUnderflow},
         is_possible(outcomes[j]),
         !is_possible(outcomes[j]) || std::ranges::any_of(outcomes.subspan(j + 1), is_possible)});
  }
  points.back().error +=
      divides ? ErrorBound{2 * error.relative + error.absolute, error.absolute, error.is_estimated} : error;
}

}  // namespace

ChainFactory whole_chains(OnlyIfWithin limit) {
  return [limit](Problem problem, SolverOptions options) {
    return make_model_backend(std::move(problem), std::move(options), limit);
  };
}

Problem problem_of_outputs(FaultTree tree, const std::vector<Parameter>& parameters) {
  Problem problem{.parameters = parameters, .dynamics = std::make_shared<const FaultTree>(std::move(tree))};
  problem.model.variables.resize(problem.tree()->outputs().size(),
                                 {.type = Type::kBool, .initial = boolean(false)});
  return problem;
}

Query chance_at(const Expr& states, double time) {
  if (std::isinf(time)) return LongRunShare{states};
  return Until{boolean(true), states, {literal(time)}, {literal(time)}};
}

LifetimeSolver::LifetimeSolver(const Decomposition& split, const std::vector<Parameter>& parameters,
                               Moments moments, const SolverOptions& options, const ChainFactory& factory)
    : split_(split),
      moments_(std::move(moments)),
      steady_times_(moments_.is_settled ? std::vector{kInfinity} : moments_.times),
      receiver_(options.notify) {
  double chains = 0, outcomes = 0;
  std::map<EventValues, std::size_t> alike;
  for (const FailureSource& source : split.sources) {
    const std::size_t number = events_.size();
    events_.push_back(source.part ? EventValues() : intern_event(source.event));
    first_alike_.push_back(source.part ? number : alike.try_emplace(events_.back(), number).first->second);
    chains += source.part ? 1 : 0;
    outcomes += source.part ? static_cast<double>(split.parts[*source.part].outcomes.size()) : 0;
  }
  SolverOptions shared = options;  // The errors of the parts add up.
  shared.accuracy = {options.accuracy.epsilon / (2 * chains + 1),
                     options.accuracy.floor / (4 * outcomes + 1)};
  part_epsilon_ = shared.accuracy.epsilon;
  PartProblems problems(parameters, steady_times_, moments_.with_flows);
  for (const ChainPart& part : split.parts) {
    is_complete_ = parts_.emplace_back(factory(problems.of(part), shared)) != nullptr;
    if (!is_complete_) return;
  }
}

LifetimeSolver::EventValues LifetimeSolver::intern_event(const Element& event) {
  const auto id_of = [&](const Expr& value, ValueId absent, double time = 0) {
    return value ? values_.intern(values_.specialise(*value, {{&time, 1}})) : absent;
  };
  EventValues ids{id_of(event.rate, kZeroValue), id_of(event.repair, kZeroValue),
                  id_of(event.probability, kZeroValue), id_of(event.share, kOneValue)};
  ids.kind = {static_cast<int>(event.law), event.phases, event.is_renewed ? 1 : 0,
              event.test.is_available ? 1 : 0};
  if (const ProofTest& test = event.test; event.is_tested()) {
    ids.arguments = {id_of(test.period, kZeroValue),    id_of(test.first, kZeroValue),
                     id_of(test.duration, kZeroValue),  id_of(test.rate_during, kZeroValue),
                     id_of(test.damage, kZeroValue),    id_of(test.coverage, kOneValue),
                     id_of(test.bad_repair, kZeroValue)};
  } else if (event.law == Law::kFormula) {
    for (const double time : steady_times_)
      ids.arguments.push_back(id_of(event.arguments[0], kZeroValue, time));
  } else {
    for (const Expr& argument : event.arguments) ids.arguments.push_back(id_of(argument, kZeroValue));
  }
  return ids;
}

// The events that have a closed form.
class LifetimeSolver::EventsOfSample {
 public:
  EventsOfSample(const LifetimeSolver& solver, const Sample& sample)
      : solver_(solver), values_(solver.values_.evaluate(sample.values)), tested_(solver.events_.size()) {}

  VariablePoint point_of(std::size_t source, std::size_t moment) {
    const Element& event = solver_.split_.sources[source].event;
    const EventValues& ids = solver_.events_[source];
    if (tested_[source]) return tested_[source]->at(solver_.moments_.times[moment]);
    EventNumbers numbers{event.law,           event.phases,          values_[ids.rate],
                         values_[ids.repair], values_[ids.at_start], values_[ids.share]};
    const auto argument = [&](std::size_t i) { return values_[ids.arguments[i]]; };
    if (event.is_tested()) {
      const TestNumbers test{argument(0),     argument(1), argument(2), argument(3),
                             argument(4),     argument(5), argument(6), event.test.is_available,
                             event.is_renewed};
      tested_[source] = std::make_unique<TestedEvent>(numbers, test, solver_.moments_.is_settled);
      return tested_[source]->at(solver_.moments_.times[moment]);
    }
    moment = solver_.moments_.is_settled ? 0 : moment;
    const double time = solver_.steady_times_[moment];
    if (event.law != Law::kFormula) {
      for (std::size_t i = 0; i < ids.arguments.size(); ++i) numbers.arguments[i] = argument(i);
    } else if (numbers.arguments[0] = capped(argument(moment), solver_.receiver_);
               !(numbers.arguments[0] >= 0)) {
      throw InputError(event.where,
                       fmt::format("the probability of '{}' at time {} is {}, but must lie between 0 and 1",
                                   event.name, time, numbers.arguments[0]));
    }
    return event_point(numbers, time);
  }

 private:
  const LifetimeSolver& solver_;
  std::vector<double> values_;
  std::vector<std::unique_ptr<TestedEvent>> tested_;  // By source.
};

bool LifetimeSolver::fits(const Sample& sample) const {
  return std::ranges::all_of(parts_, [&](const std::unique_ptr<Solver>& part) { return part->fits(sample); });
}

std::vector<BatchSolution> LifetimeSolver::solve_parts(std::span<const Sample> batch,
                                                       Summary& summary) const {
  std::vector<BatchSolution> solved(parts_.size());
  run_each(0, parts_.size(), [&](std::size_t i) {
    BatchSolution& own = solved[i] = parts_[i]->solve_at_once(batch);
    // A part that grows finds out only now whether the samples fit.
    for (std::size_t lane = own.solutions.size(); lane < batch.size(); ++lane)
      own.solutions.push_back(parts_[i]->solve_at_once(batch.subspan(lane, 1)).solutions[0]);
  });
  for (const BatchSolution& own : solved) summary.add(own.summary);
  return solved;
}

void LifetimeSolver::solve_variables(std::span<const Sample> batch, Summary& summary,
                                     const OnVariables& on_variables) const {
  const std::vector<BatchSolution> solved = solve_parts(batch, summary);
  summary.add({Algorithm::kDecisionDiagram, Stop::kDone, moments_.times.size(), split_.diagram.nodes()});
  std::vector<EventsOfSample> events;
  events.reserve(batch.size());
  for (const Sample& sample : batch) events.emplace_back(*this, sample);
  std::vector<VariablePoints> points(batch.size());
  std::vector<std::size_t> variable_of(split_.sources.size());
  for (std::size_t t = 0; t < moments_.times.size(); ++t) {
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      VariablePoints& own = points[lane];
      own.clear();
      for (std::size_t i = 0; i < split_.sources.size(); ++i) {
        variable_of[i] = own.size();
        const std::optional<std::size_t> part = split_.sources[i].part;
        if (!part) {
          own.push_back(first_alike_[i] == i ? events[lane].point_of(i, t)
                                             : own[variable_of[first_alike_[i]]]);
          continue;
        }
        const std::size_t count = split_.parts[*part].outcomes.size(),
                          stride = count + (moments_.with_flows ? 1 : 0);
        const auto values =
            std::span(solved[*part].solutions[lane]).subspan(moments_.is_settled ? 0 : t * stride, stride);
        add_outcomes(values.first(count), part_epsilon_, own);
        if (!moments_.with_flows) continue;
        own.back().flow = values.back().value;
        own.back().error.relative += part_epsilon_;
      }
    }
    on_variables(points);
  }
}

std::vector<std::vector<LifetimePoint>> LifetimeSolver::solve(std::span<const Sample> batch,
                                                              Summary& summary) const {
  std::vector<std::vector<LifetimePoint>> results;
  solve_variables(batch, summary, [&](std::span<const VariablePoints> points) {
    results.push_back(diagram_values(split_.diagram, points));
  });
  return results;
}

std::size_t LifetimeSolver::states() const {
  std::size_t states = 0;
  for (const std::unique_ptr<Solver>& part : parts_) states += part->states();
  for (const FailureSource& source : split_.sources)
    states += source.part || is_literal(source.event.rate, 0) ? 0 : source.event.phases + 1;
  return states;
}

}  // namespace ratebound
