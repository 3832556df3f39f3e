#include "engine/study/schedule_marks.h"

#include <algorithm>

#include "engine/faulttree/tree_schedule.h"
#include "engine/schedule/timeline.h"

namespace ratebound {
namespace {

// Without what differs between samples. `fixed` has a literal for each parameter that does not.
Schedule certain_part(Schedule schedule, std::span<const Expr> fixed) {
  const auto is_uncertain = [&](Expr& expr) {
    return expr && (expr = substitute(expr, fixed))->has_parameter;
  };
  Schedule certain;
  for (TimedAction& timed : schedule.actions) {
    if (!is_uncertain(timed.period) && std::ranges::none_of(timed.times, is_uncertain))
      certain.actions.push_back(timed);
  }
  for (Profile& profile : schedule.profiles) {
    if (!is_uncertain(profile.factor)) certain.profiles.push_back(profile);
  }
  return certain;
}

// Of a tree, only the tests.
Schedule schedule_to_mark(const Problem& problem) {
  if (problem.tree() == nullptr) return problem.model.schedule;
  TreeSchedule tests;
  for (Element event : problem.tree()->elements) tests.add_tests(event);
  Model model;
  tests.write_to(model);
  return model.schedule;
}

ScheduleMarks marks_of(const Schedule& schedule, double end) {
  Timeline timeline(schedule, {}, {});
  const auto list = [&](const auto& next) {
    std::vector<double> times;
    for (double time = next(0); is_before(time, end) && times.size() <= kMostMarks; time = next(time))
      times.push_back(time);
    return times.size() <= kMostMarks ? times : std::vector<double>();
  };
  return {list([&](double time) { return timeline.next_instant(time); }),
          list([&](double time) { return timeline.piece_at(time, end)->end; })};
}

}  // namespace

std::vector<ScheduleMarks> schedule_marks(const Problem& problem, double end) {
  const auto has_none = [](const Variant& variant) { return schedule_to_mark(*variant.problem).empty(); };
  if (end == 0 || (schedule_to_mark(problem).empty() && std::ranges::all_of(problem.variants, has_none)))
    return {};
  if (problem.variants.empty())
    return {
        marks_of(certain_part(schedule_to_mark(problem), std::vector<Expr>(problem.parameters.size())), end)};
  std::vector<ScheduleMarks> marks;
  for (const Variant& variant : problem.variants) {
    std::vector<Expr> fixed;
    for (const Argument& argument : variant.arguments)
      fixed.push_back(argument.parameter ? nullptr : literal(argument.factor));
    marks.push_back(marks_of(certain_part(schedule_to_mark(*variant.problem), fixed), end));
  }
  return marks;
}

}  // namespace ratebound
