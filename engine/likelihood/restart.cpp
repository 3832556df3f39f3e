#include "engine/likelihood/restart.h"

#include <cmath>

#include "engine/model/evaluation.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// A row at an instant has seen the state before its actions, so those are still to come.
void advance_clock(TimedAction& timed, double time) {
  const double period = timed.period ? evaluate(*timed.period, {}) : kInfinity;
  for (Expr& each : timed.times) {
    double instant = evaluate(*each, {});
    if (is_before(instant, time) && std::isfinite(period))
      instant += std::floor((time - instant) / period) * period;
    if (is_before(instant, time)) instant += period;
    each = literal(is_same_instant(instant, time) ? 0 : instant - time, Type::kReal, each->where);
  }
}

void advance_clock(Profile& profile, double time) {
  if (profile.factor) {
    profile.factor = rewrite(profile.factor, [&](const Expr& part) {
      return part->op == Op::kVariable ? make(Op::kAdd, {part, literal(time)}, part->where) : nullptr;
    });
    return;
  }
  std::vector<ProfileRow> rows;
  for (const ProfileRow& row : *profile.rows) {
    const bool is_later = is_before(time, row.time);
    if (!is_later) rows.clear();
    rows.push_back({is_later ? row.time - time : 0, row.factor});
  }
  profile.rows = std::make_shared<const std::vector<ProfileRow>>(std::move(rows));
}

}  // namespace

StartDistribution start_in(const Chain& chain, std::span<const StateId> states,
                           std::span<const double> weights) {
  StartDistribution start{.weights = {weights.begin(), weights.end()}};
  for (const StateId state : states) {
    std::vector<std::int64_t>& values = start.states.emplace_back();
    for (const Field& field : chain.layout.fields()) values.push_back(field.read(chain.state(state)));
  }
  return start;
}

Problem restarted(Problem problem, StartDistribution start, double time) {
  Model& model = problem.model;
  model.start = std::make_shared<const StartDistribution>(std::move(start));
  model.initial_states = nullptr;
  for (Variable& variable : model.variables) variable.initial = nullptr;
  problem.initial_weights.clear();
  if (time == 0) return problem;
  for (TimedAction& timed : model.schedule.actions) advance_clock(timed, time);
  for (Profile& profile : model.schedule.profiles) advance_clock(profile, time);
  return problem;
}

}  // namespace ratebound
