#include "engine/faulttree/decision_diagram.h"

#include "engine/faulttree/order_race.h"

namespace ratebound {

std::size_t Diagram::nodes() const {
  std::size_t count = 0;
  for (const DiagramForest& module : modules) count += module.nodes.size();
  return count;
}

std::size_t Diagram::levels() const {
  std::size_t count = 0;
  for (const DiagramForest& module : modules) count += module.order.size();
  return count;
}

Diagram diagram_of(Circuit circuit, Signal root, std::size_t variables, const Monitor& monitor) {
  root = regroup(circuit, root);
  if (root <= kTrueSignal)
    return {variables, {{.roots = {root == kTrueSignal ? kTrueDiagram : kFalseDiagram}}}};
  const CircuitShape shape(circuit, root);
  Diagram diagram{variables};
  std::vector<std::size_t> variable_of(root + 1);
  for (Signal i = kTrueSignal + 1; i <= root; ++i) {
    variable_of[i] = circuit[i].number;
    if (!shape.is_module[i] || (circuit[i].inputs.empty() && i != root)) continue;
    DiagramForest& module = diagram.modules.emplace_back(module_diagram(circuit, shape, i, monitor));
    for (std::uint32_t& variable : module.order) variable = static_cast<std::uint32_t>(variable_of[variable]);
    variable_of[i] = variables + diagram.modules.size() - 1;
  }
  return diagram;
}

}  // namespace ratebound
