// A common cause group as basic events: one for each set of its members that can fail together. Mosleh,
// Rasmuson and Marshall, NUREG/CR-5485, 1998.
#pragma once

#include "parsers/faulttree/tree_builder.h"
#include "parsers/openpsa/value_reader.h"

namespace ratebound {

// Appends those events, such as "[A B]", and for each member the `or` of its own. Throws InputError for wrong
// factors, and LimitError if there would be more than `most` events.
void add_common_causes(const MefDefinition& member, const MefDefinitions& definitions, MefValueReader& values,
                       std::size_t most, std::vector<WrittenElement>& written);

}  // namespace ratebound
