#include "engine/faulttree/tree_schedule.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/faulttree/influence.h"
#include "engine/model/query.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

void require_steady_ageing(const FaultTree& tree, const Links& links, int event) {
  const bool waits = std::ranges::any_of(links.restrictions_above[event], [&](int restriction) {
    return tree[restriction].kind == ElementKind::kSequence && tree[restriction].children[0] != event;
  });
  if (waits || tree[event].module != kNoElement)
    throw InputError(tree[event].where,
                     fmt::format("'{}' has a Weibull lifetime and can {}, which gives no CTMC",
                                 tree[event].name, waits ? "wait in a seq" : "be dormant"));
}

void require_time_bounds_for_ageing(const Problem& chain) {
  if (chain.model.schedule.profiles.empty()) return;
  const Profile& ageing = chain.model.schedule.profiles[0];
  for (const Measure& measure : chain.measures) {
    visit(measure.formula, [&](const Expr& part) {
      const std::optional<Time> end = is_query(part->op) ? end_of(query_of(*part)) : Time{literal(0)};
      if (!end || end->is(kInfinity))
        throw InputError(
            ageing.where,
            fmt::format(
                "'{}' has a Weibull lifetime within a Markov chain, so the measure needs a time bound",
                ageing.constant));
    });
  }
}

}  // namespace

int TreeSchedule::action_at(Turn turn, const Expr& period, const Expr& first, const Element& event) {
  const auto [entry, is_new] =
      actions_.try_emplace({turn, to_string(period) + ' ' + to_string(first)},
                           TimedAction{static_cast<int>(names_.size()), period, {first}, event.where});
  if (is_new) names_.push_back((turn == Turn::kBeginning ? "begin the test of " : "test of ") + event.name);
  return entry->second.action;
}

void TreeSchedule::add_tests(Element& event) {
  if (!event.is_tested()) return;
  ProofTest& test = event.test;
  if (test.duration) test.begin_action = action_at(Turn::kBeginning, test.period, test.first, event);
  // Where the event is available, its test may end at the instant at which it begins.
  test.end_action =
      action_at(test.duration && test.is_available ? Turn::kEnding : Turn::kMending, test.period,
                test.duration ? make(Op::kAdd, {test.first, test.duration}) : test.first, event);
}

// The scale stays outside the profile, so that samples share that.
void TreeSchedule::add_hazard(Element& event) {
  const Expr scale = event.arguments[0], shape = event.arguments[1], shift = event.arguments[2];
  const Expr power = make(Op::kAdd, {shape, literal(-1)}),
             age = make(Op::kAdd, {time_variable(), make(Op::kNegate, {shift})});
  const Expr factor = is_literal(shift, 0) ? make(Op::kPower, {time_variable(), power})
                                           : make(Op::kIf, {make(Op::kGreater, {time_variable(), shift}),
                                                            make(Op::kPower, {age, power}), literal(0)});
  const auto known = std::ranges::find(profiles_, to_string(factor),
                                       [](const Profile& each) { return to_string(each.factor); });
  const auto number = static_cast<int>(known - profiles_.begin());
  if (known == profiles_.end()) profiles_.push_back({event.name, factor, nullptr, event.where});
  event.rate =
      make(Op::kMultiply,
           {make(Op::kDivide, {shape, make(Op::kPower, {scale, shape})}),
            reference(Op::kProfile, number, Type::kReal, fmt::format("ageing{}(time)", number + 1))});
  event.law = Law::kRates;
  event.arguments.clear();
}

void TreeSchedule::write_to(Model& model) const {
  model.actions = names_;
  model.schedule = {.profiles = profiles_};
  for (const auto& entry : actions_) model.schedule.actions.push_back(entry.second);
}

Problem with_tree_schedule(Problem problem) {
  if (problem.tree() == nullptr || problem.model.start ||
      std::ranges::none_of(problem.tree()->elements, needs_schedule))
    return problem;
  FaultTree tree = pruned(*problem.tree());
  const Links links(tree);
  TreeSchedule schedule;
  for (int i = 0; i < tree.size(); ++i) {
    schedule.add_tests(tree.elements[i]);
    if (tree[i].law != Law::kWeibull) continue;
    require_steady_ageing(tree, links, i);
    schedule.add_hazard(tree.elements[i]);
  }
  schedule.write_to(problem.model);
  problem.set_tree(std::move(tree));
  require_time_bounds_for_ageing(problem);
  return problem;
}

}  // namespace ratebound
