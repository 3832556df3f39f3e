// Rewrites a fault tree so that less of it needs a Markov chain. The top fails just when it did.
//
//  1. A spare gate whose children ignore dormancy and are its own has failed when they all have.
//  2. Let some gates have a primary each and share s spares, and let only the number of failed gates
//     matter. At least k have failed when at least k + s of the primaries and spares have. The j-th
//     spare is activated when j of the primaries and earlier spares have failed.
//  3. Where a dependency surely fails a gate, what it does below that gate is never seen. So the gate is
//     solved as if there were no such dependency, and has failed if it has so failed or the dependency has acted.
//
// The first two turn dependents into inputs of static gates. In all three, the decision diagram then
// conditions on the triggers, which no longer tie their dependents into one chain.
#pragma once

#include "engine/model/fault_tree.h"

namespace ratebound {

// For a tree that observes nothing but its top. The result holds only what influences that.
[[nodiscard]] FaultTree untied(const FaultTree& tree);

}  // namespace ratebound
