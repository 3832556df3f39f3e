#include "engine/csl/query_plan.h"
#include "engine/system/infinity.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace ratebound {
namespace {

template <class Value, class Make>
const Value& remembered(std::map<std::string, Value>& known, const std::string& key, Make make) {
  auto found = known.find(key);
  if (found == known.end()) found = known.emplace(key, make()).first;
  return found->second;
}

}  // namespace

bool is_plain_query(const Query& query) {
  return std::ranges::all_of(conditions_of(query), is_state_expression) &&
         match(
             query,
             [](const Until& until) { return until.from.is_fixed_and_finite() && until.to.is_fixed(); },
             // R=? [ C ] is not: where it is infinite depends on which rewards are 0 in the sample.
             [](const TimedReward& reward) { return reward.time.is_fixed_and_finite(); },
             [](const Next&) { return false; }, [](const auto&) { return true; });
}

const StateSet& QueryPlan::states(const Expr& condition) {
  return remembered(sets_, to_string(condition),
                    [&] { return satisfying_states(context_.chain, condition); });
}

QueryPlan::Pass& QueryPlan::pass_over(std::deque<Pass>& passes, const StateSet& live) {
  const auto found = std::ranges::find(passes, live, &Pass::live);
  return found != passes.end() ? *found : passes.emplace_back(Pass{live});
}

// A pass over more states will do if none of those wins, or leads to a state that does or can. So the two
// bounds of a partial model share one.
QueryPlan::Pass& QueryPlan::pass_for_outflow(const UntilStage& stage) {
  const StateSet matters = set_union(stage.live, stage.winning);
  const auto serves = [&](const Pass& pass) {
    return !pass.readings.empty() &&
           std::ranges::max(pass.readings, {}, &Reading::time).time >= stage.duration &&
           std::ranges::count(difference(stage.live, pass.live), 1) == 0 &&
           std::ranges::none_of(members(difference(pass.live, stage.live)), [&](StateId state) {
             return matters[state] != 0 ||
                    std::ranges::any_of(context_.chain.out(state),
                                        [&](const Edge& edge) { return matters[edge.target] != 0; });
           });
  };
  auto found = std::ranges::find(passes_, stage.live, &Pass::live);
  if (found == passes_.end()) found = std::ranges::find_if(passes_, serves);
  return found != passes_.end() ? *found : passes_.emplace_back(Pass{stage.live});
}

void QueryPlan::read(Pass& pass, const ProbeKey& key, const std::function<Probe()>& make_probe, double time,
                     bool cumulative) {
  const auto [entry, added] = pass.probe_numbers.try_emplace(key, pass.probes.size());
  if (added) pass.probes.push_back(make_probe());
  // Even a reward of 0 is infinite where its goal may be missed.
  if (pass.probes[entry->second].entries.empty() && (key.first != Probing::kReward || std::isfinite(time)))
    return;
  pass.readings.push_back({entry->second, time, cumulative});
  pass.queries.push_back(is_reward_.size() - 1);
}

void QueryPlan::read_mass(Pass& pass, const StateSet& states, double time) {
  // Only a pass from the initial states is read at time 0. Mostly that reading is 0, and the pass is spared.
  const auto counts = [&](const Edge& initial) { return states[initial.target] != 0; };
  if (time == 0 && std::ranges::none_of(context_.chain.initial, counts)) return;
  const auto make_probe = [&] {
    Probe probe;
    for (const StateId state : members(intersection(pass.live, states)))
      probe.entries.emplace_back(state, kOneValue);
    return probe;
  };
  read(pass, {Probing::kMass, &states}, make_probe, time, false);
}

void QueryPlan::read_outflow(Pass& pass, const StateSet& targets, double time) {
  const auto make_probe = [&] {
    Probe probe{.is_outflow = true};
    for (const StateId state : members(pass.live)) {
      for (const Edge& edge : context_.chain.out(state)) {
        if (targets[edge.target] != 0) probe.entries.emplace_back(state, edge.rate);
      }
    }
    return probe;
  };
  read(pass, {Probing::kOutflow, &targets}, make_probe, time, true);
}

void QueryPlan::read_reward(Pass& pass, std::span<const ValueId> rows, double time, bool cumulative) {
  const auto make_probe = [&] {
    Probe probe;
    for (StateId state = 0; state < rows.size(); ++state) {
      if (rows[state] != kZeroValue) probe.entries.emplace_back(state, rows[state]);
    }
    return probe;
  };
  read(pass, {Probing::kReward, rows.data()}, make_probe, time, cumulative);
}

// Each stage is a pass that starts where the one before has ended. Before the first stands a
// pass of no length.
void QueryPlan::add_until(const Until& until) {
  const std::string formula = to_string(until.stay) + " U " + to_string(until.goal);
  const UntilStages path(until, remembered(untils_, formula, [&] {
                           return UntilStates(context_.predecessors, states(until.stay), states(until.goal));
                         }));
  Pass* pass = &pass_over(passes_, states(boolean(true)));
  double elapsed = 0;
  for (const UntilStage& stage : path.stages) {
    if (std::isinf(stage.duration) && !context_.scheduled) {
      const UnboundedMeasure& rest = remembered(measures_, (until.is_negated ? "not " : "") + formula,
                                                [&] { return UnboundedMeasure::winning(context_, stage); });
      if (elapsed == 0) return unbounded_.push_back({&rest, is_reward_.size() - 1});
      const auto make_probe = [&] {
        Probe probe{.unbounded = &rest};
        for (const StateId state : members(pass->live)) probe.entries.emplace_back(state, state);
        return probe;
      };
      return read(*pass, {Probing::kUnbounded, &rest}, make_probe, elapsed, false);
    }
    read_mass(*pass, stage.winning, elapsed);
    if (stage.duration == 0) break;
    const bool is_only_outflow = path.stages.size() == 1 && !path.survivors_win;
    pass = is_only_outflow ? &pass_for_outflow(stage)
                           : &pass_over(elapsed > 0 ? pass->continuations[elapsed] : passes_, stage.live);
    elapsed = stage.duration;
    read_outflow(*pass, stage.winning, elapsed);
  }
  if (path.survivors_win) read_mass(*pass, path.stages.back().live, elapsed);
}

void QueryPlan::add_timed_reward(const TimedReward& reward) {
  const std::span<const ValueId> rows = context_.reward_rows(reward.structure, reward.is_cumulative);
  const std::string key = fmt::format("reward {} {}", reward.structure, reward.is_cumulative);
  // Mass that can earn nothing more is let go. What is left may then decay at one rate, which
  // ends the pass early.
  const StateSet& live = remembered(sets_, key, [&] {
    StateSet earning(rows.size());
    for (StateId state = 0; state < rows.size(); ++state) earning[state] = rows[state] != kZeroValue ? 1 : 0;
    return context_.predecessors.can_reach(std::move(earning), StateSet(rows.size(), 1));
  });
  read_reward(pass_over(passes_, live), rows, reward.time.value(), reward.is_cumulative);
}

void QueryPlan::add_long_run(std::span<const ValueId> rewards) {
  if (context_.scheduled)
    return read_reward(pass_over(passes_, states(boolean(true))), rewards, kInfinity, false);
  long_run_.push_back({rewards, is_reward_.size() - 1});
}

void QueryPlan::add_reward_to_goal(const RewardToGoal& reward) {
  if (context_.scheduled)
    return read_reward(pass_over(passes_, complement(states(reward.goal))),
                       context_.reward_rows(reward.structure, true), kInfinity, true);
  const auto make = [&] {
    return UnboundedMeasure::reward_until(context_, states(reward.goal),
                                          context_.reward_rows(reward.structure, true));
  };
  unbounded_.push_back(
      {&remembered(measures_, fmt::format("R{} {}", reward.structure, to_string(reward.goal)), make),
       is_reward_.size() - 1});
}

void QueryPlan::add_co_safe(const Query& query) {
  const StatesOf states_of = [&](const Expr& condition) -> const StateSet& { return states(condition); };
  co_safe_.push_back(
      {std::make_unique<CoSafeMeasure>(context_, query, states_of, states(make(Op::kInitial, {}))),
       is_reward_.size() - 1});
}

std::size_t QueryPlan::add(const Query& query) {
  const std::size_t number = is_reward_.size();
  is_reward_.push_back(is_reward(query));
  match(
      query, [&](const Until& until) { add_until(until); },
      [&](const TimedReward& reward) { add_timed_reward(reward); },
      [&](const RewardToGoal& reward) { add_reward_to_goal(reward); },
      [&](const LongRunReward& reward) { add_long_run(context_.reward_rows(reward.structure, true)); },
      [&](const LongRunShare& share) {
        const StateSet& set = states(share.states);
        add_long_run(indicators_.emplace_back(indicator_rows(share.is_negated ? complement(set) : set)));
      },
      [&](const CoSafeEvent&) { add_co_safe(query); }, [&](const CoSafeReward&) { add_co_safe(query); },
      [](const Next&) { assert(false); });
  return number;
}

}  // namespace ratebound
