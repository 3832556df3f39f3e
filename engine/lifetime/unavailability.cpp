#include "engine/lifetime/unavailability.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/links.h"
#include "engine/lifetime/conditions_as_gates.h"
#include "engine/lifetime/course_queries.h"
#include "engine/lifetime/failure_time.h"

namespace ratebound {
namespace {

Problem with_one_tree(const Problem& problem, const std::string& command) {
  require_one_model(problem, command);
  if (problem.tree() == nullptr)
    throw InputError(command +
                     " is about the basic events of a fault tree; for any other model, try `sensitivity`");
  return with_conditions_as_gates(with_common_causes_read(problem));
}

// The one P, S or R of which the formula is a multiple, or null.
Expr scaled_query(const Expr& formula) {
  if (is_query(formula->op)) return formula;
  const auto has_query = [](const Expr& operand) { return operand->has_query; };
  const bool is_multiple =
      std::ranges::count_if(formula->operands, has_query) == 1 &&
      (formula->op == Op::kMultiply || (formula->op == Op::kDivide && formula->operands[0]->has_query));
  return is_multiple ? scaled_query(*std::ranges::find_if(formula->operands, has_query)) : nullptr;
}

}  // namespace

Unavailability::Unavailability(const Problem& problem, SolverOptions options, const std::string& command)
    : problem_(with_one_tree(problem, command)), options_(std::move(options)), values_(*problem_.tree()) {
  const Measure& measure = problem_.measures.at(0);
  const Expr query = scaled_query(measure.formula);
  const std::optional<Until> until = query ? query_as<Until>(*query) : std::nullopt;
  const std::optional<CourseQuery> course =
      query ? course_query_of(query_of(*query), problem_) : std::nullopt;
  const bool is_failure =
      until ? !until->is_negated && is_literal(until->stay, 1) && until->goal->op == Op::kVariable
            : course && course->kind == CourseQuery::Kind::kTimeFailed && course->end > 0;
  const std::optional<TreeQuestion> question =
      is_failure ? question_of(query_of(*query), problem_, Links(*problem_.tree()).recovers) : std::nullopt;
  if (!measure.formula->has_query)
    throw InputError(
        fmt::format("'{}' depends on no basic event, so {} has nothing to rank", measure.label, command));
  if (!question || question->is_first_failure)
    throw InputError(fmt::format(
        R"({} is about one chance at a moment or on average, which '{}' is not; ask for P=? [ F=100 "failed" ], R{{"failed"}}=? [ C<=100 ] / 100 or S=? [ "failed" ])",
        command, measure.label));
  element_ = question->element;
  time_ = until ? until->to.value() : course.value().end;
  split_ = decompose(*problem_.tree(), *question, options_.monitor, CertainEvents::kVariables);
  is_mission_ = !until && std::isfinite(time_);
  is_mean_ = is_mission_ || (!until && !has_limit(split_));
  if (is_mean_ && !follows_from_diagram(course.value(), *problem_.tree(), split_))
    throw InputError(fmt::format(
        R"({} cannot take the long run where a dynamic part has tests; ask for the average over a mission, as in R{{"failed"}}=? [ C<=100 ] / 100)",
        command));
  factor_ = rewrite(measure.formula, [&](const Expr& part) {
    return is_query(part->op) ? literal(is_mission_ ? time_ : 1) : nullptr;
  });
  solver_ = std::make_unique<LifetimeSolver>(split_, problem_.parameters, Moments{{is_mean_ ? 0 : time_}},
                                             options_, factory_);
}

std::vector<Unavailability::Values> Unavailability::solve(std::span<const Sample> batch, std::size_t count,
                                                          const Functions& functions,
                                                          Summary& summary) const {
  static_cast<void>(values_.checked_rates(batch, options_.notify));
  const CourseReading reading{
      1 + count,
      [&](std::span<const double>, std::span<const VariablePoints> moments, std::span<Estimate> values) {
        const std::vector<LifetimePoint> top = diagram_values(split_.diagram, moments);
        for (std::size_t i = 0; i < moments.size(); ++i) {
          values[i * (1 + count)] = estimate_of(top[i].failed);
          functions(moments[i], values.subspan(i * (1 + count) + 1, count));
        }
      }};
  std::vector<Values> results;
  const auto add = [&](std::span<const Estimate> values, double length) {
    const Expr factor =
        substitute(factor_, parameter_literals(problem_.parameters, batch[results.size()].values));
    Values& own = results.emplace_back(Values{evaluate(*factor, {}), values[0].value / length});
    for (const Estimate& each : values.subspan(1)) own.functions.push_back(each.value / length);
  };
  if (is_mean_) {
    for (const Sample& sample : batch) {
      for (const double floor : {kFirstFloorOfACourse, options_.accuracy.floor}) {
        const CourseSetting setting = course_setting(floor);
        Course course(setting, sample, {time_});
        const std::vector<Estimate> integrals = course.integrals(reading)[0];
        summary.add(course.summary());
        if (floor > options_.accuracy.floor &&
            integrals[0].error > options_.accuracy.epsilon * integrals[0].value)
          continue;
        add(integrals, course.length(0));
        break;
      }
    }
    return results;
  }
  solver_->solve_variables(batch, summary, [&](std::span<const VariablePoints> samples) {
    std::vector<Estimate> values(samples.size() * reading.functions);
    reading.read({}, samples, values);
    for (std::size_t lane = 0; lane < samples.size(); ++lane)
      add(std::span(values).subspan(lane * reading.functions, reading.functions), 1);
  });
  return results;
}

CourseSetting Unavailability::course_setting(double floor) const {
  CourseSetting setting{split_, problem_.parameters, values_, factory_, options_};
  setting.options.accuracy.floor = floor;
  return setting;
}

std::vector<double> Unavailability::means_over_mission(const Integrand& integrand,
                                                       const Sample& sample) const {
  const CourseSetting setting = course_setting(options_.accuracy.floor);
  std::vector<double> means;
  const std::vector<std::vector<Estimate>> integrals = Course(setting, sample, {time_}).integrals(integrand);
  for (const Estimate& each : integrals[0]) means.push_back(each.value / time_);
  return means;
}

}  // namespace ratebound
