#pragma once

#include "parsers/text/parsed_model.h"

namespace ratebound {

// Reads the fault tree under `top` from the files of one model in the Open-PSA Model Exchange Format. An
// empty `top` stands for the one gate that no other uses. The event trees are then read too, if their
// sequences are wanted or there is no such gate. Throws InputError, naming what is wrong or not
// supported; or LimitError.
[[nodiscard]] ParsedModel parse_open_psa(std::span<const Source> files, const std::string& top,
                                         bool wants_sequences, const Overrides& overrides,
                                         const Notify& receiver);

}  // namespace ratebound
