#include "engine/lifetime/course.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/faulttree/tree_schedule.h"
#include "engine/schedule/pieces.h"
#include "engine/schedule/timeline.h"

namespace ratebound {
namespace {

// A rule whose points all lie past a fast decay would not see it. So after each break, the first panel is a
// few of the shortest mean times long. Each further one has its first point before twice its beginning.
constexpr double kFirstPanel = 12, kGrading = 200;
// Each call solves the parts from time 0. Without parts, short calls share the threads better.
constexpr std::size_t kTimesWithParts = 60'000, kTimesWithoutParts = 960, kMostValues = 500'000;
constexpr double kShareOfTheParts = 1. / 16;  // Of the allowed error.

// All the tests, and the functions of the time whose jumps and kinks matter.
struct Calendar {
  Calendar(const Decomposition& split, std::span<const Expr> parameters) {
    TreeSchedule tests;
    const auto add = [&](const Element& event) {
      if (event.is_tested()) {
        Element copy = event;
        tests.add_tests(copy);
      }
      if (event.law == Law::kFormula) functions.push_back(substitute(event.arguments[0], parameters));
      if (event.law == Law::kWeibull && !is_literal(event.arguments[2], 0))
        functions.push_back(make(Op::kMax, {time_variable(), substitute(event.arguments[2], parameters)}));
    };
    for (const FailureSource& source : split.sources) add(source.event);
    for (const ChainPart& part : split.parts) std::ranges::for_each(part.tree.elements, add);
    tests.write_to(model);
  }

  Model model;
  std::vector<Expr> functions;
};

}  // namespace

Course::Course(const CourseSetting& setting, const Sample& sample, std::vector<double> ends)
    : setting_(setting),
      sample_(sample),
      ends_(std::move(ends)),
      breaks_{0},
      is_settled_(std::isinf(ends_[0])) {
  find_breaks();
}

void Course::find_breaks() {
  Calendar calendar(setting_.split, parameter_literals(setting_.parameters, sample_.values));
  const Timeline timeline(calendar.model.schedule, {}, sample_.values);
  if (is_settled_) {
    const std::optional<Repetition>& cycle = timeline.repetition();
    if (!cycle)
      throw InputError(
          R"(the times between tests have no common multiple, so the long run has no period; ask for the average over a mission, as in R{"failed"}=? [ C<=87600 ] / 87600)");
    breaks_ = {cycle->onset};
    ends_ = {cycle->onset + (cycle->period > 0 ? cycle->period : 1)};
    calendar.functions.clear();
  }
  timeline.check_length(ends_.back());
  for (const double end : ends_) {
    while (is_before(breaks_.back(), end)) {
      const double time = breaks_.back();
      PieceFinder finder(time, std::min(end, timeline.next_instant(time)), {&time, 1});
      for (const Expr& function : calendar.functions) static_cast<void>(finder.smooth(function));
      breaks_.push_back(finder.end());
      if (static_cast<double>(breaks_.size()) > 2 * kMaxInstants)
        throw LimitError(
            fmt::format("the formulas of the time jump more often than the limit of {:.0f}", kMaxInstants));
    }
  }
}

std::vector<double> Course::first_edges() const {
  const double quickest = setting_.values.checked_rates({&sample_, 1}, {}).quickest;
  std::vector<double> edges{breaks_[0]};
  for (std::size_t i = 1; i < breaks_.size(); ++i) {
    const double begin = breaks_[i - 1];
    double length = std::max(kFirstPanel / quickest, 0x1p-36 * begin);
    for (; begin + 2 * length < breaks_[i]; length *= kGrading) edges.push_back(begin + length);
    edges.push_back(breaks_[i]);
  }
  return edges;
}

double Course::just_past(double time) const {
  return time > 0 ? time * (1 + 8 * kTimeResolution) : ends_.back() * 0x1p-80;
}

std::vector<Estimate> Course::values(const CourseReading& reading, std::span<const double> times) {
  if (times.empty()) return {};
  SolverOptions options = setting_.options;
  options.accuracy.epsilon *= kShareOfTheParts;
  options.monitor.poll();
  options.monitor.show({"integrating over the time", times[0] - breaks_[0], length(ends_.size() - 1)});
  const LifetimeSolver solver(setting_.split, setting_.parameters,
                              {{times.begin(), times.end()}, is_settled_, setting_.with_flows}, options,
                              setting_.factory);
  std::vector<Estimate> values(times.size() * reading.functions);
  std::vector<VariablePoints> moments(kLanes);
  std::size_t seen = 0;
  Summary own;
  solver.solve_variables({&sample_, 1}, own, [&](std::span<const VariablePoints> points) {
    const std::size_t count = seen % kLanes + 1, first = ++seen - count;
    moments[count - 1] = points[0];
    if (count == kLanes || seen == times.size())
      reading.read(times.subspan(first, count), std::span(moments).first(count),
                   std::span(values).subspan(first * reading.functions, count * reading.functions));
  });
  own.add({Algorithm::kQuadrature, Stop::kDone, times.size()});
  const std::lock_guard lock(mutex_);
  summary_.add(own);
  return values;
}

std::vector<std::vector<Estimate>> Course::integrals(const CourseReading& reading) {
  const Integrand integrand{reading.functions,
                            [&](std::span<const double> times, std::span<Estimate> found) {
                              std::ranges::copy(values(reading, times), found.begin());
                            },
                            std::min(kMostValues / reading.functions,
                                     setting_.split.parts.empty() ? kTimesWithoutParts : kTimesWithParts)};
  return integrals(integrand);
}

std::vector<std::vector<Estimate>> Course::integrals(const Integrand& integrand) const {
  return integrate(integrand, first_edges(), ends_, setting_.options.accuracy.epsilon);
}

}  // namespace ratebound
