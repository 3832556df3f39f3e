// Builds the chain that a generator describes, breadth first.
#pragma once

#include <functional>
#include <optional>

#include "engine/explore/chain.h"
#include "engine/explore/generator.h"
#include "engine/model/limits.h"
#include "engine/system/monitor.h"

namespace ratebound {

// The kernels address a state by a 32-bit byte offset, and an edge by a 32-bit index.
inline constexpr std::size_t kAddressableStates = std::size_t{1} << 28U;
inline constexpr std::size_t kAddressableEdges = std::size_t{1} << 31U;

struct SizeSoFar {
  std::size_t states = 0, edges = 0;
  std::size_t words = 0, rewards = 0;  // Of each state.
  std::size_t values = 0;
};

// Throws LimitError if a growing chain has too many edges, or could not be solved within the memory limit.
void check_chain_size(const SizeSoFar& size);

struct ExploreOptions {
  std::size_t max_states = kDefaultMaxStates;
  std::function<bool(State)> stop_at;  // The states to leave unexplored. May be empty.
  Monitor monitor;
  Notify notify;  // Hears early if a large model seems to be over max_states.
};

// Takes time and memory in proportion to the transitions. Throws LimitError past max_states or
// the memory limit.
[[nodiscard]] Chain explore(Generator& generator, const ExploreOptions& options);

// The same, but nothing if the chain has more than `most` states, or than max_states.
[[nodiscard]] std::optional<Chain> explore_if_within(std::size_t most, Generator& generator,
                                                     const ExploreOptions& options);

}  // namespace ratebound
