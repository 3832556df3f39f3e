// The likelihood on any chain, by the forward passes of transient/forward.h or schedule/scheduled_pass.h.
//
// Those drop a little mass, and a row that is unlikely magnifies that loss as it rescales what is left. The
// result says by how much, so that the caller can try again with less.
#pragma once

#include "engine/likelihood/observed_chain.h"

namespace ratebound {

struct PassDepth {
  double dropped = 0;  // The mass that one pass may lose.
  // Where that is still too much, the time before a row is cut into so many pieces. After each, the mass that
  // can still agree with the row is rescaled.
  int pieces = 1;
};

struct SparseResult {
  PassedRows rows;
  MassVector last;  // What is known after the row that was taken last.
};

// The sample must fit. Throws LimitError if a pass takes too many steps.
[[nodiscard]] SparseResult pass_sparsely(const ObservedChain& observed, std::span<const double> parameters,
                                         const PassDepth& depth, const SolverOptions& options);

}  // namespace ratebound
