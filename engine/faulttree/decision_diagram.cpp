#include "engine/faulttree/decision_diagram.h"

#include <algorithm>
#include <set>

#include "engine/faulttree/diagram_builder.h"

namespace ratebound {
namespace {

class ModuleCompiler {
 public:
  ModuleCompiler(const Circuit& circuit, Signal root, std::size_t variables, const Monitor& monitor)
      : circuit_(circuit),
        readers_(circuit.readers(root)),
        is_module_(circuit.modules(root)),
        weights_(root + 1, 1),
        variable_of_(root + 1),
        monitor_(monitor),
        diagram_{variables} {
    for (Signal i = 0; i <= root; ++i) {
      if (circuit[i].inputs.empty() || is_module_[i]) continue;
      weights_[i] = 0;
      for (const Signal input : circuit[i].inputs) weights_[i] += weights_[input];
    }
  }

  Diagram run(Signal root) {
    for (Signal i = kTrueSignal + 1; i <= root; ++i) {
      variable_of_[i] = static_cast<std::uint32_t>(circuit_[i].number);
      if (!is_module_[i] || (circuit_[i].inputs.empty() && i != root)) continue;
      diagram_.modules.push_back(compiled(i));
      variable_of_[i] = static_cast<std::uint32_t>(diagram_.variables + diagram_.modules.size() - 1);
    }
    return std::move(diagram_);
  }

 private:
  struct Walk {
    std::vector<Signal> leaves, gates;  // Each gate after its inputs.
  };

  // Depth first, which keeps the inputs of a gate close together.
  [[nodiscard]] Walk walk_from(Signal module) const {
    Walk walk;
    std::set<Signal> seen;
    for (std::vector<std::pair<Signal, bool>> pending{{module, false}}; !pending.empty();) {
      const auto [signal, is_done] = pending.back();
      pending.pop_back();
      if (is_done) {
        walk.gates.push_back(signal);
      } else if (!seen.insert(signal).second) {
        continue;
      } else if (circuit_[signal].inputs.empty() || (is_module_[signal] && signal != module)) {
        walk.leaves.push_back(signal);
      } else {
        pending.emplace_back(signal, true);
        std::vector<Signal> inputs = circuit_[signal].inputs;
        static const int h = getenv("H") ? atoi(getenv("H")) : 0;
        std::ranges::stable_sort(inputs, {}, [&](Signal input) {
          const double w = weights_[input], r = readers_[input].size();
          const bool leaf = is_module_[input], is_or = circuit_[signal].is_or();
          switch (h) {
            case 1: return std::pair(w, -r);
            case 2: return std::pair(-w, -r);
            case 3: return std::pair(-r, -w);
            case 4: return std::pair(-r, w);
            case 5: return std::pair(leaf && r == 1 ? -1e300 : -w, -r);
            case 6: return std::pair(is_or ? -w : w, -r);
            case 7: return std::pair(is_or ? w : -w, -r);
            case 8: return std::pair(leaf ? 0. : 1., leaf ? -r : -w);
            case 9: return std::pair(leaf ? 1. : 0., 0.);
            default: return std::pair(0., 0.);
          }
        });
        for (auto input = inputs.rbegin(); input != inputs.rend(); ++input)
          pending.emplace_back(*input, false);
      }
    }
    return walk;
  }

  [[nodiscard]] DiagramForest compiled(Signal module) const {
    const Walk walk = walk_from(module);
    std::vector<std::uint32_t> order(walk.leaves.size());
    std::ranges::transform(walk.leaves, order.begin(), [&](Signal leaf) { return variable_of_[leaf]; });
    DiagramBuilder builder(std::move(order), monitor_);
    std::map<Signal, DiagramBuilder::Function> functions;
    for (std::uint32_t level = 0; level < walk.leaves.size(); ++level)
      functions[walk.leaves[level]] = builder.variable_at(level);
    std::map<Signal, std::size_t> reads;
    for (const Signal signal : walk.gates) {
      const CircuitGate& gate = circuit_[signal];
      std::vector<DiagramBuilder::Function> inputs;
      for (const Signal input : gate.inputs) {
        inputs.push_back(functions.at(input));
        if (++reads[input] == readers_[input].size()) functions.erase(input);
      }
      functions[signal] = gate.kind == CircuitGate::Kind::kNot
                              ? builder.negation(inputs[0])
                              : builder.at_least(gate.number, std::move(inputs));
    }
    if (getenv("DBG") && builder.work() > 10000)
      fprintf(stderr, "vars %zu work %zu\n", walk.leaves.size(), builder.work());
    return builder.extract();
  }

  const Circuit& circuit_;
  std::vector<std::vector<Signal>> readers_;
  std::vector<bool> is_module_;
  std::vector<double> weights_;  // The paths from a gate to the leaves of its module.
  std::vector<std::uint32_t> variable_of_;
  const Monitor& monitor_;
  Diagram diagram_;
};

}  // namespace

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
  return ModuleCompiler(circuit, root, variables, monitor).run(root);
}

}  // namespace ratebound
