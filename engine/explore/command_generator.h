// The successor function of a network of guarded commands.
#pragma once

#include <memory>

#include "engine/explore/vanishing_states.h"
#include "engine/model/alike_modules.h"

namespace ratebound {

// Reports the given reward structures. Parameters may stand in rates and rewards only.
// It keeps the `alike` modules in order. The `rules` are for a Markov automaton. The model and the weights
// must outlive the generator.
[[nodiscard]] std::unique_ptr<Generator> make_command_generator(
    const Model& model, std::span<const InitialWeight> initial_weights, std::vector<int> rewards,
    std::vector<AlikeModules> alike = {}, const PassingRules& rules = {});

}  // namespace ratebound
