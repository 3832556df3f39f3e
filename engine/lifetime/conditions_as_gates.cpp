#include "engine/lifetime/conditions_as_gates.h"

#include <algorithm>
#include <map>

#include "engine/model/fault_tree.h"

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

}  // namespace

Problem with_conditions_as_gates(Problem problem) {
  if (problem.tree()->observed.empty()) return problem;
  FaultTree tree = *problem.tree();
  GateMaker maker(tree);
  for (Measure& measure : problem.measures)
    measure.formula = rewrite(measure.formula, [&](const Expr& part) {
      return is_circuit(part) ? maker.condition_for(part) : nullptr;
    });
  problem.set_tree(std::move(tree));
  return problem;
}

}  // namespace ratebound
