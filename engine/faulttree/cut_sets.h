// The minimal cut sets of a decision diagram's function: the smallest sets of variables that make it true
// while all others are false. Rauzy, "New algorithms for fault trees analysis", 1993.
//
// They are held as a zero-suppressed diagram (Minato, 1993), in which each path to the true constant is one
// set: the variables on whose true branches it goes. So a billion sets may take a few thousand nodes. A
// module is one variable, which stands for any of its own sets.
#pragma once

#include "engine/faulttree/decision_diagram.h"

namespace ratebound {

struct CutSets {
  std::size_t variables = 0;  // Module m is the variable `variables + m`.
  // A node's `level` is its variable here. It comes after its successors and after the root of that module.
  std::vector<DiagramNode> nodes{{}, {}};
  std::vector<DiagramId> roots;  // By module. The last is that of the function.
};

// Throws LimitError if they outgrow the memory.
[[nodiscard]] CutSets minimal_cut_sets(const Diagram& diagram, const Monitor& monitor);

// By their order, which is their size, from 0 on. The counts are exact up to 2^53.
[[nodiscard]] std::vector<double> count_by_order(const CutSets& sets);

}  // namespace ratebound
