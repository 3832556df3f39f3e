#include "engine/lifetime/course_queries.h"

#include <algorithm>
#include <set>

#include "engine/csl/quantity_arithmetic.h"
#include "engine/faulttree/influence.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/lifetime/conditions_as_gates.h"
#include "engine/lifetime/peak.h"

namespace ratebound {
namespace {

using Kind = CourseQuery::Kind;

bool can_fail_at_a_test(const FailureSource& source) {
  const ProofTest& test = source.event.test;
  return test.duration && (!test.is_available || !is_literal(test.damage, 0));
}

// Adds the failures at the instants of tests. There, what mends an event comes first, and no event does both.
void add_failures_at_tests(Course& course, const Diagram& diagram,
                           std::vector<std::vector<Estimate>>& integrals) {
  const CourseReading rise{
      1, [&](std::span<const double>, std::span<const VariablePoints> moments, std::span<Estimate> values) {
        for (std::size_t i = 0; i < moments.size(); i += 2) {
          std::array sides{moments[i], moments[i + 1]};
          for (std::size_t v = 0; v < sides[0].size(); ++v) {
            if (sides[1][v].chances.failed < sides[0][v].chances.failed) sides[0][v] = sides[1][v];
          }
          const std::vector<LifetimePoint> top = diagram_values(diagram, sides);
          values[i] = estimate_of(difference_of(top[1].failed, top[0].failed));
        }
      }};
  std::vector<double> times;
  for (const double time : std::span(course.breaks()).first(course.breaks().size() - 1))
    times.insert(times.end(), {time, course.just_past(time)});
  const std::vector<Estimate> rises = course.values(rise, times);
  Estimate sum;
  for (std::size_t end = 0, i = 0; end < integrals.size(); ++end) {
    for (; i < times.size() && is_before(times[i], course.ends()[end]); i += 2)
      sum = {sum.value + rises[i].value, sum.error + rises[i].error};
    Estimate& failures = integrals[end][static_cast<std::size_t>(Kind::kFailures)];
    failures = {failures.value + sum.value, failures.error + sum.error};
  }
}

// By end and kind. Those that are not wanted may be 0.
std::vector<std::vector<Estimate>> measures_along(Course& course, const CourseSetting& setting,
                                                  const std::set<Kind>& wanted) {
  const Diagram& diagram = setting.split.diagram;
  ChanceByTime chances;
  std::mutex mutex;
  const CourseReading reading{3, [&](std::span<const double> times, std::span<const VariablePoints> moments,
                                     std::span<Estimate> values) {
                                const std::vector<LifetimePoint> top = diagram_values(diagram, moments);
                                for (std::size_t i = 0; i < moments.size(); ++i) {
                                  values[3 * i] = estimate_of(top[i].failed);
                                  if (wanted.contains(Kind::kTimeUp))
                                    values[3 * i + 1] = estimate_of(top[i].up);
                                  if (setting.with_flows)
                                    values[3 * i + 2] = diagram_flow(diagram, moments[i]);
                                }
                                if (!wanted.contains(Kind::kPeak)) return;
                                const std::lock_guard lock(mutex);
                                for (std::size_t i = 0; i < moments.size(); ++i)
                                  chances.emplace(times[i], values[3 * i]);
                              }};
  std::vector<std::vector<Estimate>> measures = course.integrals(reading);
  if (setting.with_flows && std::ranges::any_of(setting.split.sources, can_fail_at_a_test))
    add_failures_at_tests(course, diagram, measures);
  if (wanted.contains(Kind::kPeak)) {
    const std::vector<Estimate> peaks =
        peaks_of(course, diagram, std::move(chances), setting.options.accuracy.epsilon);
    for (std::size_t end = 0; end < peaks.size(); ++end) measures[end].push_back(peaks[end]);
  }
  return measures;
}

}  // namespace

std::optional<CourseQuery> course_query_of(const Query& query, const Problem& problem) {
  const auto about = [&](const Expr& condition, Kind kind, double end) -> std::optional<CourseQuery> {
    const bool is_negated = condition && condition->op == Op::kNot;
    const Expr& output = is_negated ? condition->operands[0] : condition;
    if (!output || output->op != Op::kVariable || (is_negated && kind != Kind::kTimeFailed))
      return std::nullopt;
    return CourseQuery{is_negated ? Kind::kTimeUp : kind, problem.tree()->outputs()[output->index], end};
  };
  const auto entered = [&](int structure) {
    return structure == kTimeReward ? nullptr : problem.model.rewards[structure].entered;
  };
  if (const auto* share = std::get_if<LongRunShare>(&query))
    return about(share->states, Kind::kTimeFailed, kInfinity);
  if (const auto* rate = std::get_if<LongRunReward>(&query))
    return about(entered(rate->structure), Kind::kFailures, kInfinity);
  const auto* reward = std::get_if<TimedReward>(&query);
  if (reward == nullptr || !reward->time.is_fixed_and_finite() || !(reward->is_cumulative || reward->is_peak))
    return std::nullopt;
  if (reward->is_cumulative && entered(reward->structure))
    return about(entered(reward->structure), Kind::kFailures, reward->time.value());
  return about(earning_states(problem.model, reward->structure),
               reward->is_peak ? Kind::kPeak : Kind::kTimeFailed, reward->time.value());
}

bool has_limit(const Decomposition& split) {
  return !has_scheduled_part(split) && std::ranges::none_of(split.sources, [](const FailureSource& source) {
    return source.event.is_tested();
  });
}

bool has_scheduled_part(const Decomposition& split) {
  return std::ranges::any_of(split.parts, [](const ChainPart& part) {
    return std::ranges::any_of(part.tree.elements, needs_schedule);
  });
}

bool follows_from_diagram(const CourseQuery& query, const FaultTree& tree, const Decomposition& split) {
  if (std::isinf(query.end) && has_scheduled_part(split)) return false;
  if (query.kind != Kind::kFailures) return true;
  const Links links(tree);
  // A test can let a dependent fail that a restriction has held back.
  const auto is_obstacle = [&](int i) {
    return tree[i].law == Law::kFormula || (tree[i].is_restriction() && has_scheduled_part(split)) ||
           (tree[i].kind == ElementKind::kNot && (links.recovers[i] || links.recovers[tree[i].children[0]]));
  };
  return std::ranges::all_of(split.parts, [](const ChainPart& part) { return part.tree.observed.empty(); }) &&
         std::ranges::none_of(influences_of(direct_influences(tree, links), query.element), is_obstacle);
}

std::vector<Estimate> answer_course_queries(std::span<const CourseQuery> queries, CourseSetting setting,
                                            const Sample& sample, Summary& summary) {
  std::vector<Estimate> answers(queries.size());
  for (const bool is_long_run : {false, true}) {
    std::set<double> ends;
    std::set<Kind> wanted;
    for (const CourseQuery& query : queries) {
      if (std::isinf(query.end) != is_long_run) continue;
      ends.insert(query.end);
      wanted.insert(query.kind);
    }
    if (ends.empty()) continue;
    setting.with_flows = wanted.contains(Kind::kFailures);
    Course course(setting, sample, {ends.begin(), ends.end()});
    const std::vector<std::vector<Estimate>> measures = measures_along(course, setting, wanted);
    summary.add(course.summary());
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (std::isinf(queries[i].end) != is_long_run) continue;
      const std::size_t end =
          is_long_run ? 0 : std::ranges::lower_bound(course.ends(), queries[i].end) - course.ends().begin();
      const Estimate& total = measures[end][static_cast<std::size_t>(queries[i].kind)];
      const double length = is_long_run ? course.length(0) : 1;
      answers[i] = {total.value / length, total.error / length};
    }
  }
  return answers;
}

}  // namespace ratebound
