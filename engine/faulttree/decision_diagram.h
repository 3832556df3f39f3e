// The decision diagram of a circuit, in modules: a subcircuit that shares no input with the rest has a
// diagram of its own, and is one variable above.
#pragma once

#include "engine/faulttree/circuit.h"
#include "engine/faulttree/sifting.h"

namespace ratebound {

// Module m is the variable `variables + m` of a later one. Each has one root, and the last is the function.
struct Diagram {
  std::size_t variables = 0;
  std::vector<DiagramForest> modules;

  [[nodiscard]] std::size_t nodes() const;
  [[nodiscard]] std::size_t levels() const;
};

// Throws LimitError if it grows too large.
[[nodiscard]] Diagram diagram_of(Circuit circuit, Signal root, std::size_t variables, const Monitor& monitor);

}  // namespace ratebound
