// Merges the states that no measure can tell apart, once for all samples.
//
// A partition is *lumpable* if the states of a block have the same total rate into each other block. The
// chain of the blocks then has the same future (Kemeny and Snell, 1960; Buchholz, "Exact and ordinary
// lumpability in finite Markov chains", 1994). Rates are compared as expressions: for each term, the exact
// sums of its coefficients must be equal.
//
// Blocks are split by their states' rates until none changes, and only the predecessors of a state that has
// moved are looked at again. A hash stands for those rates on the way, and the result is checked exactly.
#pragma once

#include <optional>

#include "engine/explore/chain.h"
#include "engine/system/monitor.h"

namespace ratebound {

// States stay apart if they differ in a reward, in being explored, or in one of the `observed` state
// expressions. Each block is named by its first state. Returns nothing, early, if that would not save a good
// part of the states.
// A jump within a block changes nothing over time. If a measure `counts_jumps`, as X does, those
// rates must agree too.
[[nodiscard]] std::optional<Chain> lumped(const Chain& chain, std::span<const Expr> observed,
                                          bool counts_jumps, const Monitor& monitor = {});

}  // namespace ratebound
