#pragma once

#include "engine/explore/generator.h"
#include "engine/model/problem.h"

namespace ratebound {

// Generator::initial_states for guarded commands. Throws InputError if there is no initial state, or if a
// weight applies to none.
bool initial_states_of(const Model& model, std::span<const InitialWeight> weights, Generator& generator,
                       Successors& out, std::size_t max_states);

// The same from a model's `start`, for any generator.
void append_start(const StartDistribution& start, Generator& generator, Successors& out);

}  // namespace ratebound
