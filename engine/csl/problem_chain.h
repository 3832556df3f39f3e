// From a problem to its chain.
#pragma once

#include "engine/checking/backend.h"
#include "engine/explore/chain.h"
#include "engine/explore/generator.h"

namespace ratebound {

// The successor function of the problem's model or tree, with the rewards that its measures read. If it
// `merges`, one state stands for all that differ only in the order of alike modules.
[[nodiscard]] std::unique_ptr<Generator> make_generator(const Problem& problem, bool merges = false);

// Explores a problem's model as far as its measures need: past a state that decides them all, nothing.
[[nodiscard]] std::optional<Chain> explore_for_measures(const Problem& problem, const SolverOptions& options,
                                                        OnlyIfWithin limit = {});

// The chain with the states merged that the problem's measures cannot tell apart, if that saves many.
[[nodiscard]] std::optional<Chain> lumped_for(const Chain& chain, const Problem& problem,
                                              const Monitor& monitor);

}  // namespace ratebound
