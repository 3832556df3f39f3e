// The decision diagram of one module, under the best of several orders of its variables.
//
// The order decides whether a diagram has a thousand nodes or a billion, and every known rule fails on some
// real tree. So three attempts take turns, and the first to finish wins: two with fixed orders from a
// depth-first walk, and one that reorders as it grows.
#pragma once

#include "engine/faulttree/circuit.h"
#include "engine/faulttree/sifting.h"

namespace ratebound {

// What the orders go by. Each member is by signal.
struct CircuitShape {
  CircuitShape(const Circuit& circuit, Signal root);

  std::vector<std::vector<Signal>> readers;
  std::vector<bool> is_module;
  std::vector<double> weights;  // The paths from a gate to the leaves of its module.
};

// Its variables are signals: the variables and the modules that this one reads. Throws LimitError if all
// attempts grow too large.
[[nodiscard]] DiagramForest module_diagram(const Circuit& circuit, const CircuitShape& shape, Signal module,
                                           const Monitor& monitor);

}  // namespace ratebound
