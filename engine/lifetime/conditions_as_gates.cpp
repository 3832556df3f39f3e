#include "engine/lifetime/conditions_as_gates.h"

#include <algorithm>
#include <map>

#include "engine/faulttree/links.h"
#include "engine/lifetime/lifetime.h"

namespace ratebound {
namespace {

bool is_circuit(const Expr& condition) {
  const Op op = condition->op;
  return op == Op::kVariable || ((op == Op::kNot || op == Op::kAnd || op == Op::kOr) &&
                                 std::ranges::all_of(condition->operands, is_circuit));
}

// An element, or its negation.
struct Literal {
  int element = 0;
  bool is_negated = false;
};

class GateMaker {
 public:
  explicit GateMaker(FaultTree& tree) : tree_(tree), outputs_(tree.outputs()) {}

  Expr condition_for(const Expr& circuit) {
    const auto [element, is_negated] = literal_of(circuit);
    const std::size_t number = std::ranges::find(outputs_, element) - outputs_.begin();
    if (number == outputs_.size()) tree_.observed.push_back(outputs_.emplace_back(element));
    const Expr output = output_variable(number, "output" + std::to_string(number));
    return is_negated ? make(Op::kNot, {output}) : output;
  }

 private:
  // Negations move outwards where they can, since a gate without any never recovers.
  Literal literal_of(const Expr& circuit) {
    if (circuit->op == Op::kVariable) return {outputs_[circuit->index]};
    std::vector<Literal> inputs;
    for (const Expr& operand : circuit->operands) inputs.push_back(literal_of(operand));
    if (circuit->op == Op::kNot) return {inputs[0].element, !inputs[0].is_negated};
    const bool is_negated = std::ranges::all_of(inputs, &Literal::is_negated);
    std::vector<int> children(inputs.size());
    std::ranges::transform(inputs, children.begin(), [&](const Literal& input) {
      return input.is_negated == is_negated ? input.element : gate(ElementKind::kNot, {input.element}, 0);
    });
    return {
        gate(ElementKind::kAtLeast, children, (circuit->op == Op::kOr) == is_negated ? children.size() : 1),
        is_negated};
  }

  int gate(ElementKind kind, const std::vector<int>& children, std::size_t threshold) {
    const auto [entry, is_new] = gates_.try_emplace({children, threshold});
    if (is_new) entry->second = tree_.add_gate(kind, children, threshold);
    return entry->second;
  }

  FaultTree& tree_;
  std::vector<int> outputs_;
  std::map<std::pair<std::vector<int>, std::size_t>, int> gates_;
};

// Null for any other reward. What never recovers fails at most once.
Expr reward_as_probability(const Node& node, const Problem& problem, const std::vector<bool>& recovers) {
  if (!is_reward_query(node.op) || node.index == kTimeReward) return nullptr;
  const Expr states = earning_states(problem.model, node.index),
             entered = problem.model.rewards[node.index].entered;
  if (states && query_as<LongRunReward>(node)) return formula_of(chance_at(states, kInfinity), node.where);
  const std::optional<TimedReward> reward = query_as<TimedReward>(node);
  if (!reward || !reward->time.is_fixed_and_finite()) return nullptr;
  const auto is_final = [&](const Expr& output) {
    return output && output->op == Op::kVariable && !recovers[problem.tree()->outputs()[output->index]];
  };
  const auto at = [&](const Expr& condition, double time) {
    return formula_of(chance_at(condition, time), node.where);
  };
  if (!reward->is_cumulative)
    return states && (!reward->is_peak || is_final(states)) ? at(states, reward->time.value()) : nullptr;
  return is_final(entered)
             ? make(Op::kAdd, {at(entered, reward->time.value()), make(Op::kNegate, {at(entered, 0)})})
             : nullptr;
}

}  // namespace

Expr earning_states(const Model& model, int structure) {
  if (structure == kTimeReward) return nullptr;
  const RewardStructure& reward = model.rewards[structure];
  return reward.state_items.size() == 1 && is_literal(reward.state_items[0].value, 1) &&
                 reward.transition_items.empty() && !reward.per_transition
             ? reward.state_items[0].guard
             : nullptr;
}

Problem with_conditions_as_gates(Problem problem) {
  if (!problem.tree()->observed.empty()) {
    FaultTree tree = *problem.tree();
    GateMaker maker(tree);
    const auto with_gates = [&](Expr& expr) {
      expr = rewrite(
          expr, [&](const Expr& part) { return is_circuit(part) ? maker.condition_for(part) : nullptr; });
    };
    for (Measure& measure : problem.measures) with_gates(measure.formula);
    for (RewardStructure& reward : problem.model.rewards) for_each_expression(reward, with_gates);
    problem.set_tree(std::move(tree));
  }
  if (problem.model.rewards.empty()) return problem;
  const std::vector<bool> recovers = Links(*problem.tree()).recovers;
  for (Measure& measure : problem.measures)
    measure.formula = rewrite(
        measure.formula, [&](const Expr& part) { return reward_as_probability(*part, problem, recovers); });
  return problem;
}

}  // namespace ratebound
