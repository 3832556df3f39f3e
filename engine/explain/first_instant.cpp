#include "engine/explain/first_instant.h"

#include <algorithm>

#include "engine/model/query.h"
#include "engine/schedule/scheduled_chain.h"

namespace ratebound {
namespace {

Expr cut_at(double time, const Expr& formula) {
  Query query = query_of(*formula);
  if (auto* until = std::get_if<Until>(&query)) {
    // Before the interval begins, only where a path is can be shown.
    until->from = {literal(std::min(until->from.value(), time))};
    until->to = {literal(time)};
  } else {
    std::get<TimedReward>(query).time = {literal(time)};
  }
  return formula_of(query, formula->where);
}

Chain with_constant_rates(const ScheduledChain& scheduled, const std::function<double(ProductId)>& value_of) {
  Chain chain = scheduled.chain;
  chain.edges.clear();
  chain.first_edge = {0};
  for (StateId state = 0; state < scheduled.flow.size(); ++state) {
    for (const auto& [target, product] : scheduled.flow.out(state)) {
      if (value_of(product) > 0)
        chain.edges.push_back({target, chain.values.intern_rate({value_of(product)})});
    }
    chain.first_edge.push_back(static_cast<std::uint32_t>(chain.edges.size()));
  }
  for (auto& entry : chain.rewards) {
    for (std::vector<ValueId>* rewards : {&entry.second.state, &entry.second.total}) {
      for (ValueId& reward : *rewards) {
        double sum = 0;
        for (const auto& [product, action] : scheduled.summands(reward, true))
          sum += action == kSilent ? value_of(product) : 0;
        reward = chain.values.intern({sum});
      }
    }
  }
  return chain;
}

std::vector<WalkthroughJump> jumps_of(int action, const ScheduledChain& scheduled,
                                      const std::function<double(ProductId)>& value_of) {
  std::vector<WalkthroughJump> jumps;
  if (!scheduled.jumps.contains(action)) return jumps;
  StateVector totals(scheduled.chain.size());
  for (const auto& [source, target, weight] : scheduled.jumps.at(action)) totals[source] += value_of(weight);
  for (const auto& [source, target, weight] : scheduled.jumps.at(action)) {
    if (value_of(weight) > 0) jumps.push_back({source, target, value_of(weight) / totals[source]});
  }
  return jumps;
}

}  // namespace

FirstStretch first_stretch(const Chain& chain, const Model& model, const Expr& formula) {
  const double horizon = horizon_to_explain(formula);
  const ScheduledChain scheduled(chain, {}, model.schedule);
  const ScheduledBatch batch(scheduled, std::vector<std::vector<double>>(1));
  Timeline& timeline = *batch.timelines[0];
  const std::shared_ptr<const Piece> piece = timeline.piece_at(0, horizon);
  if (!piece->is_constant())
    throw InputError(model.schedule.profiles[0].where,
                     "explain shows constant rates, and this schedule changes them smoothly from the start");
  std::vector<double> shapes;
  for (const Expr& shape : piece->shapes) shapes.push_back(shape->number);
  const auto value_of = [&](ProductId product) {
    return (*batch.gains[product] - *batch.losses[product]) * shapes[scheduled.shape_of(product)];
  };

  const std::vector<TimedAction>& actions = model.schedule.actions;
  double time = timeline.next_instant(0);
  for (std::size_t entry = 0; entry < actions.size(); ++entry) time = timeline.fires(entry, 0) ? 0 : time;
  time = is_before(piece->end, time) ? piece->end : time;
  FirstStretch first{with_constant_rates(scheduled, value_of), formula};
  if (!is_before(time, horizon)) return first;
  first.formula = cut_at(time, formula);
  first.instant.emplace();
  shapes = timeline.shapes_at(time);
  for (std::size_t entry = 0; entry < actions.size(); ++entry) {
    if (timeline.fires(entry, time))
      first.instant->actions.push_back(
          {model.actions[actions[entry].action], jumps_of(actions[entry].action, scheduled, value_of)});
  }
  return first;
}

void add_instant(WalkthroughInstant instant, Walkthrough& walk) {
  const WalkthroughPhase& phase = walk.phases.back();
  StateVector x = phase.end;
  for (WalkthroughAction& action : instant.actions) {
    std::erase_if(action.jumps,
                  [&](const WalkthroughJump& jump) { return phase.absorbing[jump.source] != 0; });
    action.after = x;
    for (const WalkthroughJump& jump : action.jumps) action.after[jump.source] = 0;
    for (const auto& [source, target, probability] : action.jumps)
      action.after[target] += x[source] * probability;
    x = action.after;
  }
  walk.instant = std::move(instant);
}

}  // namespace ratebound
