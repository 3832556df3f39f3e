// Turns a reaction network into a model: each reaction is a command, whose rate is its law in molecules.
#pragma once

#include "parsers/reactions/network.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

// `molecules` is the user's number of them in one unit of substance. Throws InputError.
[[nodiscard]] ParsedModel model_of_network(const Network& network, const Overrides& overrides,
                                           std::optional<double> molecules, const Notify& notify);

}  // namespace ratebound
