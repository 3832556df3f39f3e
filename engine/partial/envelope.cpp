#include "engine/partial/envelope.h"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/model/query.h"
#include "engine/model/range.h"
#include "engine/schedule/timeline.h"

namespace ratebound {
namespace {

std::vector<double> reward_horizons(const Problem& problem, std::span<const double> parameters) {
  std::vector<double> horizons{0};
  for (const Measure& measure : problem.measures) {
    visit(measure.formula, [&](const Expr& part) {
      if (const auto reward = query_as<TimedReward>(*part))
        horizons.push_back(range_of(reward->time.expression, problem.model, parameters).high);
    });
  }
  return horizons;
}

Range values_until(double time, const Profile& profile, const Model& model,
                   std::span<const double> parameters) {
  if (profile.factor) {
    const Range values = range_of(profile.factor, model, parameters, std::array{Range{0, time}});
    return {std::max(values.low, 0.), values.high};
  }
  const auto [least, most] = std::ranges::minmax(*profile.rows, {}, &ProfileRow::factor);
  return {std::min(least.factor, 1.), std::max(most.factor, 1.)};
}

// The commands may also take part in other actions, so the synchronisation gets copies.
void give_rate(double rate, Synchronisation& together, Model& model) {
  const auto own = static_cast<int>(model.actions.size());
  model.actions.emplace_back();
  for (auto& [module, action] : together.participants) {
    std::vector<Command>& commands = model.modules[module].commands;
    for (Command copy : std::vector(commands)) {
      if (std::exchange(copy.action, own) != action) continue;
      for (Branch& branch : copy.branches) branch.rate = literal(rate);
      commands.push_back(std::move(copy));
    }
    action = own;
    rate = 1;
  }
}

}  // namespace

Model envelope_of(const Problem& problem, std::span<const double> parameters) {
  Model model = problem.model;
  const Schedule& schedule = problem.model.schedule;
  if (schedule.empty()) return model;
  const std::vector<double> horizons = reward_horizons(problem, parameters);
  std::vector<Expr> factors;
  for (const Profile& profile : schedule.profiles) {
    const auto [low, high] = values_until(std::ranges::max(horizons), profile, problem.model, parameters);
    const Expr share =
        reference(Op::kVariable, static_cast<int>(model.variables.size()), Type::kInt, profile.constant);
    model.variables.push_back({profile.constant, Type::kInt, literal(0, Type::kInt), literal(1, Type::kInt)});
    factors.push_back(make(Op::kAdd, {literal(low), make(Op::kMultiply, {literal(high - low), share})}));
  }
  for_each_expression(model, [&](Expr& expr, Role) {
    expr = rewrite(
        expr, [&](const Expr& part) { return part->op == Op::kProfile ? factors[part->index] : nullptr; });
  });
  const Timeline timeline(schedule, {}, parameters);
  for (Synchronisation& together : model.synchronisations) {
    if (!schedule.is_timed(together.action)) continue;
    double rate = 0;
    for (const double horizon : horizons)
      rate = horizon > 0 ? std::max(rate, timeline.most_instants(together.action, horizon) / horizon) : rate;
    give_rate(rate, together, model);
  }
  return model;
}

}  // namespace ratebound
