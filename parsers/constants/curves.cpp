#include "parsers/constants/curves.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/model/horizon.h"
#include "engine/model/query.h"

namespace ratebound {
namespace {

using Points = std::vector<std::optional<Horizon>>;

// With T = 0, F=T and F<=T are one formula, and so are F[a,T] and F=T with T = a. The other values of the
// range tell which curve is meant.
void join_intervals_of_no_length(const BoundModel& model, Points& points) {
  const auto has_no_length = [&](std::size_t m) {
    const std::optional<Until> until = query_as<Until>(*model.problem->measures[m].formula);
    return points[m] && until && until->from.is(points[m]->time);
  };
  const auto is_alike = [&](std::size_t a, std::size_t b) {
    const auto one = query_as<Until>(*model.problem->measures[a].formula),
               other = query_as<Until>(*model.problem->measures[b].formula);
    return points[b] && other && model.origins[a].property == model.origins[b].property &&
           to_string(one->stay) == to_string(other->stay) && to_string(one->goal) == to_string(other->goal) &&
           points[b]->time > points[a]->time &&
           (other->from.is(points[a]->time) || (points[a]->time == 0 && has_no_length(b)));
  };
  for (std::size_t m = 0; m < points.size(); ++m) {
    if (!has_no_length(m) ||
        (points[m]->time > 0 && m > 0 && model.origins[m - 1].property == model.origins[m].property &&
         has_no_length(m - 1)))
      continue;
    for (std::size_t other = 0; other < points.size(); ++other) {
      if (model.origins[other].property != model.origins[m].property || !is_alike(m, other)) continue;
      points[m] = {points[other]->curve, points[m]->time, points[other]->trend, true};
      break;
    }
  }
}

std::string key_of(std::span<const Setting> settings, const Setting* left_out = nullptr) {
  std::string key;
  for (const Setting& setting : settings)
    key += ' ' + (&setting == left_out ? setting.range->name : setting.text());
  return key;
}

}  // namespace

Points points_on_curves(const BoundModel& model, const std::string& file) {
  const Problem& problem = *model.problem;
  Points points;
  for (const Measure& measure : problem.measures) points.push_back(horizon_of(problem, measure));
  join_intervals_of_no_length(model, points);
  std::map<std::string, std::set<double>> times;
  for (const std::optional<Horizon>& point : points) {
    if (point) times[point->curve].insert(point->time);
  }
  for (std::size_t m = 0; m < points.size(); ++m) {
    std::vector<Setting> settings = model.origins[m].settings;
    settings.insert(settings.end(), model.settings.begin(), model.settings.end());
    const auto length = [](const Setting& each) {
      return each.range->type == Type::kBool ? 0 : each.range->values.size();
    };
    const auto axis = std::ranges::max_element(settings, {}, length);
    const std::size_t longest = axis == settings.end() ? 0 : length(*axis);
    const Expr& formula = problem.measures[m].formula;
    if (points[m] && times[points[m]->curve].size() >= std::min(longest, kLeastCurvePoints)) {
      points[m]->curve += file + key_of(model.settings);
    } else if (longest > 0 && formula->type != Type::kBool) {
      points[m] = {
          .curve = fmt::format("property {} {}{}", model.origins[m].property, file, key_of(settings, &*axis)),
          .time = axis->value,
          .is_probability = is_query(formula->op) && !is_reward_query(formula->op),
          .axis = axis->range->name};
    }
  }
  return points;
}

}  // namespace ratebound
