// The laws of noisy readings.
#pragma once

#include <span>

#include "engine/model/observations.h"

namespace ratebound {

// The logarithm of the reading's probability, or for a normal law of its density. Throws InputError for
// arguments that the law does not allow.
[[nodiscard]] double log_chance_of_reading(const Gauge& gauge, std::span<const double> arguments,
                                           double reading);

}  // namespace ratebound
