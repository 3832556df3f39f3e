#include "engine/explore/explorer.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

constexpr std::size_t kWorkBetweenChecks = std::size_t{1} << 16U;

void add_initial_states(Generator& generator, const ExploreOptions& options, StateIndex& index,
                        Chain& chain) {
  Successors start;
  const std::size_t words = generator.layout.words();
  chain.has_initial_distribution = generator.initial_states(start, options.max_states);
  for (std::size_t i = 0; i < start.rates.size(); ++i)
    add_initial_weight(chain, index.insert(State(start.states).subspan(i * words, words)), start.rates[i],
                       generator.values);
}

}  // namespace

void check_chain_size(const SizeSoFar& size) {
  if (size.edges > kAddressableEdges) {
    throw LimitError(fmt::format("the model exceeds the limit of {} transitions", kAddressableEdges));
  }
  // A growing array briefly exists twice, and solving takes a copy of the edges.
  const std::size_t per_state = 2 * sizeof(Word) * size.words + 16 * size.rewards + 48;
  require_memory(
      static_cast<double>(size.states * per_state + 3 * size.edges * sizeof(Edge) + 200 * size.values),
      fmt::format("the model, with {} states and {} transitions so far,", size.states, size.edges));
}

Chain explore(Generator& generator, const ExploreOptions& options) {
  if (std::optional<Chain> chain = explore_if_within(options.max_states, generator, options))
    return std::move(*chain);
  throw LimitError(fmt::format("the model exceeds the limit of {} states ({}); {} solves a part of it",
                               std::min(options.max_states, kAddressableStates), mention(Option::kMaxStates),
                               mention(Option::kPrecision, "GAP")));
}

std::optional<Chain> explore_if_within(std::size_t most, Generator& generator,
                                       const ExploreOptions& options) {
  Chain chain;
  chain.layout = generator.layout;
  chain.ordered_modules = generator.ordered_modules;
  chain.starts_at_random = generator.starts_at_random;
  const std::size_t words = chain.layout.words();
  const std::size_t max_states = std::min({most, options.max_states, kAddressableStates});
  StateIndex index(words);
  add_initial_states(generator, options, index, chain);
  std::vector<ChainRewards*> rewards;
  for (const int structure : generator.rewards) rewards.push_back(&chain.rewards[structure]);

  Successors next;
  std::size_t work = 0;
  for (StateId id = 0; id < index.size(); ++id) {
    if (index.size() > max_states) return std::nullopt;
    if ((work += words + next.states.size()) > kWorkBetweenChecks) {
      check_chain_size({index.size(), chain.edges.size(), words, rewards.size(), generator.values.size()});
      options.monitor.poll();
      options.monitor.show({"exploring", static_cast<double>(index.size()), 0, "states"});
      work = 0;
    }
    next.clear();
    const bool stops = options.stop_at && options.stop_at(index[id]);
    chain.unexplored.push_back(stops ? 1 : 0);
    if (!stops) generator.successors(index[id], next);

    const auto target = [&](std::size_t i) { return State(next.states).subspan(i * words, words); };
    for (std::size_t i = 0; i < next.rates.size(); ++i) index.prefetch(target(i));
    for (std::size_t i = 0; i < next.rates.size(); ++i)
      chain.edges.push_back({index.insert(target(i)), next.rates[i]});
    chain.ordered_modules > 0 ? end_row_of_merged_states(chain, generator.values)
                              : chain.first_edge.push_back(static_cast<std::uint32_t>(chain.edges.size()));
    next.rewards.resize(rewards.size());
    for (std::size_t r = 0; r < rewards.size(); ++r) {
      rewards[r]->state.push_back(next.rewards[r].state);
      rewards[r]->total.push_back(next.rewards[r].total);
    }
  }
  chain.packed_states = std::move(index).release();
  chain.values = generator.values;
  return chain;
}

}  // namespace ratebound
