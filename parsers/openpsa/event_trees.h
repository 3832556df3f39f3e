// Walks the event trees of an Open-PSA model from each initiating event to its sequences.
//
// A path multiplies the numbers that it collects, and conjoins the formulas, so that events which several of
// its systems share count once. Paths to one sequence that part without collecting a number after that are
// joined by `or`. Otherwise they add up.
#pragma once

#include "parsers/openpsa/gate_reader.h"

namespace ratebound {

struct WalkedSequence {
  ParsedSequence sequence;         // Its ways have no states yet.
  std::vector<std::string> gates;  // By way: the element that gives them, or "".
};

// In the order of their definitions. A sequence that several initiating events reach comes once for each, as
// INITIATOR.SEQUENCE. Throws InputError for an ill-formed tree, and LimitError for too many paths.
[[nodiscard]] std::vector<WalkedSequence> walk_event_trees(const MefDefinitions& definitions,
                                                           MefValueReader& values, MefGateReader& gates);

}  // namespace ratebound
