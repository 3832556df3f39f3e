#include "engine/inference/fitted_courses.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/likelihood/likelihood.h"
#include "engine/likelihood/restart.h"

namespace ratebound {
namespace {

constexpr std::size_t kMostShares = 6, kFittedTimes = 41, kMostBins = 30, kMostSteps = 300;

struct Seen {
  double time = 0, value = 0;
  std::size_t unit = 0;
};

// By unit and time.
std::vector<Seen> all_seen(const Observations& table, Sighting::Values Sighting::*kind, std::size_t number) {
  std::vector<Seen> all;
  for (std::size_t u = 0; u < table.units.size(); ++u) {
    const double start = table.starts_at_first_row ? table.units[u][0].time : 0;
    for (const Observations::Row& row : table.units[u]) {
      for (const auto& [key, value] : table.sightings[row.sighting].*kind) {
        if (key == number) all.push_back({row.time - start, value, u});
      }
    }
  }
  return all;
}

// Of the value, or of its being `counted`. The bins have about equally many rows.
FittedCourse::Curve binned_means(std::vector<Seen> all, std::optional<double> counted) {
  std::ranges::stable_sort(all, {}, &Seen::time);
  const std::size_t least =
      std::max<std::size_t>(all.size() / kMostBins, counted ? std::min<std::size_t>(10, all.size() / 3) : 1);
  FittedCourse::Curve means;
  double times = 0, values = 0;
  for (std::size_t i = 0, count = 1; i < all.size(); ++i, ++count) {
    times += all[i].time;
    values += !counted ? all[i].value : all[i].value == *counted ? 1 : 0;
    if (i + 1 < all.size() && (count < least || all[i + 1].time == all[i].time)) continue;
    const auto rows = static_cast<double>(std::exchange(count, 0));
    means.emplace_back(std::exchange(times, 0) / rows, std::exchange(values, 0) / rows);
  }
  return means;
}

// The lines are those of the values. Unless its first row is at time 0, a unit begins with the likeliest.
void add_aalen_johansen(std::span<const Seen> all, std::span<const double> values,
                        std::vector<FittedCourse::Line>& lines) {
  const std::size_t gone = values.size();
  const std::size_t usual =
      std::ranges::max_element(lines, {}, [](const auto& line) { return line.fitted[0].second; }) -
      lines.begin();
  std::map<double, std::vector<std::pair<std::size_t, std::size_t>>> changes;
  std::vector<double> at_risk(gone + 1);
  for (std::size_t i = 0, state = 0; i < all.size(); ++i) {
    const std::size_t now = std::ranges::find(values, all[i].value) - values.begin();
    if (i == 0 || all[i - 1].unit != all[i].unit) ++at_risk[state = all[i].time == 0 ? now : usual];
    if (now != state) changes[all[i].time].emplace_back(std::exchange(state, now), now);
    if (i + 1 == all.size() || all[i + 1].unit != all[i].unit) changes[all[i].time].emplace_back(now, gone);
  }
  std::vector<double> shares = at_risk;
  double units = 0;
  for (const double count : at_risk) units += count;
  for (double& share : shares) share /= units;
  const auto record = [&](double time) {
    for (std::size_t v = 0; v < gone; ++v) lines[v].observed.emplace_back(time, shares[v]);
  };
  record(0);
  const double end = changes.rbegin()->first;
  for (const auto& [time, moves] : changes) {
    const std::vector<double> before = shares, risked = at_risk;
    for (const auto& [from, to] : moves) {
      const double moved = to == gone || risked[from] == 0 ? 0 : before[from] / risked[from];
      shares[from] -= moved;
      shares[to] += moved;
      --at_risk[from];
      ++at_risk[to];
    }
    if (time == end || time - lines[0].observed.back().first > end / kMostSteps) record(time);
  }
}

class CourseFinder {
 public:
  CourseFinder(const Likelihood& likelihood, std::span<const double> parameters)
      : table_(*likelihood.part.table), problem_(instantiate(likelihood.part.problem, parameters)) {
    std::set<double> starts;
    for (const auto& unit : table_.units) {
      const double start = table_.starts_at_first_row ? unit[0].time : 0;
      starts.insert(start);
      end_ = std::max(end_, unit.back().time - start);
    }
    if (starts.size() > 1 && !problem_.model.schedule.empty())
      throw LimitError("the units start at different times of the schedule");
    problem_ = restarted(std::move(problem_), likelihood.at_start(parameters), *starts.begin());
  }

  std::vector<FittedCourse> run(const SolverOptions& options) {
    for (const auto& [name, aspect] : table_.columns) add_column(name, aspect);
    for (std::size_t number = 0; number < table_.gauges.size(); ++number) {
      const auto& [column, law, arguments] = table_.gauges[number];
      const Expr& first = problem_.aspects[arguments[0]];
      add_mean(
          column, all_seen(table_, &Sighting::readings, number),
          law == GaugeLaw::kBinomial ? make(Op::kMultiply, {first, problem_.aspects[arguments[1]]}) : first);
    }
    if (courses_.empty() || end_ == 0) return {};
    const Sample only{.values = std::vector(problem_.parameters.size(), 1.)};
    const SolutionVector solution = make_solver(problem_, options)->solve({&only, 1})[0];
    auto estimate = solution.begin();
    for (std::size_t c = 0; c < courses_.size(); ++c) {
      for (FittedCourse::Line& line : courses_[c].lines) {
        for (std::size_t i = 0; i < kFittedTimes; ++i)
          line.fitted.emplace_back(time_at(i), (estimate++)->value);
      }
      if (courses_[c].has_steps) add_aalen_johansen(stepped_[c].first, stepped_[c].second, courses_[c].lines);
    }
    return std::move(courses_);
  }

 private:
  [[nodiscard]] double time_at(std::size_t i) const {
    return end_ * static_cast<double>(i) / (kFittedTimes - 1);
  }

  void add_measures(const std::string& label, const Expr& value) {
    const int reward = static_cast<int>(problem_.model.rewards.size());
    const bool is_share = value->type == Type::kBool;
    problem_.model.rewards.push_back(
        {.state_items = {{kSilent, is_share ? value : boolean(true), is_share ? literal(1) : value}}});
    for (std::size_t i = 0; i < kFittedTimes; ++i)
      problem_.measures.push_back({label, label, make(Op::kRewardAt, {literal(time_at(i))}, {}, reward)});
  }

  void add_mean(const std::string& name, std::vector<Seen> all, const Expr& mean) {
    if (all.empty()) return;
    courses_.push_back({.column = name, .lines = {{name, binned_means(std::move(all), {})}}});
    add_measures(name, mean);
  }

  void add_column(const std::string& name, std::size_t number) {
    const Expr& aspect = problem_.aspects[number];
    std::vector<Seen> all = all_seen(table_, &Sighting::values, number);
    std::set<double> values;
    for (const Seen& seen : all) values.insert(seen.value);
    if (all.empty() ||
        (aspect->type != Type::kBool && (values.size() > kMostShares || table_.units.size() == 1)))
      return add_mean(name, std::move(all), aspect);
    if (aspect->type == Type::kBool) values = {0, 1};
    const bool has_steps = std::ranges::any_of(table_.sightings, [&](const Sighting& seen) {
      return seen.is_exact &&
             std::ranges::count(seen.values, number, &Sighting::Values::value_type::first) > 0;
    });
    FittedCourse course{name, true, has_steps};
    for (const double value : values) {
      const Expr shown = literal(value, aspect->type);
      course.lines.push_back({fmt::format("{}={}", name, to_string(shown)),
                              has_steps ? FittedCourse::Curve() : binned_means(all, value)});
      add_measures(course.lines.back().name, make(Op::kEqual, {aspect, shown}));
    }
    if (has_steps)
      stepped_[courses_.size()] = std::pair(std::move(all), std::vector(values.begin(), values.end()));
    courses_.push_back(std::move(course));
  }

  const Observations& table_;
  Problem problem_;
  double end_ = 0;
  std::vector<FittedCourse> courses_;
  // By course, with its values.
  std::map<std::size_t, std::pair<std::vector<Seen>, std::vector<double>>> stepped_;
};

}  // namespace

std::vector<FittedCourse> fitted_courses(const Likelihood& likelihood, std::span<const double> parameters,
                                         SolverOptions options) {
  options.accuracy = {1e-4, 1e-6};
  options.notify = {};
  return CourseFinder(likelihood, parameters).run(options);
}

}  // namespace ratebound
