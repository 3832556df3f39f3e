#pragma once

#include "parsers/faulttree/statements.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

// Reads a fault tree from the statements of a file in the Galileo format. `top`, unless it is empty, takes
// the place of its toplevel. Throws as build_tree does.
[[nodiscard]] ParsedModel parse_galileo(const Source& source, const std::vector<GalileoStatement>& statements,
                                        const std::string& top, const Notify& receiver);

}  // namespace ratebound
