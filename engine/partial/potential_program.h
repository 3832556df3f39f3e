// Proposes a potential for drift.h. No bound rests on it.
#pragma once

#include "engine/partial/drift.h"

namespace ratebound {

// Whether a large variable makes some move faster that lowers the potential, as with deaths at a linear rate.
// `signs` has that of each variable's weight.
[[nodiscard]] bool speeds_up_the_descent(const StateCell& cell, int variable, std::span<const double> signs);
// Whether all of a cell's do. The drift is then negative far out, whatever it is at the cell's corner.
[[nodiscard]] bool contracts(const StateCell& cell, std::span<const double> signs);

// The least potential W, with weights of these signs, for which Q W is clearly negative in the cells.
// Inwards it has offsets for the values below `offsets_below`, by variable, and may rise near the corner of
// a cell that contracts.
[[nodiscard]] std::optional<Potential> propose_potential(std::span<const StateCell* const> cells,
                                                         const std::vector<double>& least,
                                                         std::span<const double> signs,
                                                         std::span<const double> offsets_below);

}  // namespace ratebound
