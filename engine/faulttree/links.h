// The edges of a fault tree, seen from below.
#pragma once

#include <vector>

#include "engine/model/fault_tree.h"

namespace ratebound {

// Each member is indexed by element.
struct Links {
  explicit Links(const FaultTree& tree);

  std::vector<std::vector<int>> parents;             // Gates.
  std::vector<std::vector<int>> spare_gates;         // Those of the parents that are spare gates.
  std::vector<std::vector<int>> dependencies;        // That can fail this event.
  std::vector<std::vector<int>> inspections;         // That test this event.
  std::vector<std::vector<int>> triggered;           // Dependencies of which it is the trigger.
  std::vector<std::vector<int>> restrictions;        // On the element itself.
  std::vector<std::vector<int>> restrictions_above;  // On it or on any ancestor.
  std::vector<bool> recovers;                        // Whether it can be up again after it has failed.
};

// Works out the spare modules of a whole tree, and sets Element::module. This must precede any cutting. An
// event whose dormancy is still null counts as one that feels it. Throws InputError if two modules overlap or
// two spare gates have one primary.
void assign_modules(FaultTree& tree, const Notify& receiver);

}  // namespace ratebound
