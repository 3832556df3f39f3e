#pragma once

#include <cstdint>
#include <vector>

#include "engine/study/sample_source.h"

namespace ratebound {

// Orders samples so that each run of kBatchSize is a cluster of neighbours, which can share a partial model.
// Distances are Euclidean, with each parameter scaled by its mean size: a rate matters by its relative
// change. The set is halved again and again across the line between two far-apart members.
[[nodiscard]] std::vector<std::uint64_t> clustered(const SampleSource& source,
                                                   std::vector<std::uint64_t> samples);

}  // namespace ratebound
