#include "engine/explore/lumping.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "engine/explore/signatures.h"
#include "engine/matrix/double_double.h"
#include "engine/system/hashing.h"

namespace ratebound {
namespace {

// Lumping is given up once there are this many blocks for each state. Most chains that do not lump get
// there in ten rounds.
constexpr double kWorthwhileBlocks = 0.7;
// Or after looking at each edge this often, which is about what the solver does for one batch.
constexpr std::size_t kMostVisits = 60;
// From here on, counting blocks by their hashes is within a few percent.
constexpr std::size_t kFewestForRoughRounds = 500;

// Numbers pairs of a block and a word, in the order in which they come.
class PairNumbers {
 public:
  std::uint32_t of(BlockId block, std::uint64_t word) {
    if (2 * pairs.size() >= slots_.size()) grow();
    std::uint32_t& slot = slot_of(block, word);
    if (slot == kNoState) {
      slot = static_cast<std::uint32_t>(pairs.size());
      pairs.emplace_back(block, word);
    }
    return slot;
  }

  std::vector<std::pair<BlockId, std::uint64_t>> pairs;

 private:
  std::uint32_t& slot_of(BlockId block, std::uint64_t word) {
    for (std::size_t i = hash_step(hash_step(0, word), block);; ++i) {
      std::uint32_t& slot = slots_[i & (slots_.size() - 1)];
      if (slot == kNoState || pairs[slot] == std::pair(block, word)) return slot;
    }
  }
  void grow() {
    slots_.assign(std::max<std::size_t>(16, 4 * slots_.size()), kNoState);
    for (std::uint32_t i = 0; i < pairs.size(); ++i) slot_of(pairs[i].first, pairs[i].second) = i;
  }

  std::vector<std::uint32_t> slots_;
};

// Splits the blocks by one number for each state, and numbers them by their first states.
template <class Value>
void split_by(std::vector<BlockId>& blocks, const Value& value_of) {
  PairNumbers numbers;
  for (StateId state = 0; state < blocks.size(); ++state)
    blocks[state] = numbers.of(blocks[state], value_of(state));
}

class BlockSplitter {
 public:
  BlockSplitter(const Chain& chain, std::vector<BlockId>& blocks, const Signatures& signatures)
      : chain_(chain), blocks_(blocks), signatures_(signatures), doubtful_(chain.size()) {
    infos_.resize(std::ranges::max(blocks) + 1);
    for (const BlockId block : blocks) ++infos_[block].size;
    std::iota(doubtful_.begin(), doubtful_.end(), 0U);
  }

  // Returns false if it is not worthwhile.
  bool run(const Monitor& monitor) {
    const auto size = static_cast<double>(chain_.size());
    while (!doubtful_.empty()) {
      monitor.poll();
      monitor.show({"lumping", static_cast<double>(infos_.size()), 0, "blocks"});
      if (visits_ > kMostVisits * (chain_.edges.size() + chain_.size())) return false;
      const std::vector<StateId> moved = split();
      if (static_cast<double>(infos_.size()) > kWorthwhileBlocks * size) return false;
      doubt_predecessors(moved);
    }
    return true;
  }

 private:
  struct BlockInfo {
    std::uint32_t size = 0;
    std::uint64_t signature = Signatures::kNone;           // Of those of its states that are not in doubt.
    std::uint32_t in_doubt = 0, largest_group = kNoState;  // During a round.
  };

  std::uint64_t signature_of(StateId state) {
    visits_ += 1 + chain_.out(state).size();
    return signatures_.of(state, blocks_);
  }

  // Returns the states that are now in new blocks. Those that are not in doubt stay, or else the
  // largest group does.
  std::vector<StateId> split() {
    PairNumbers groups;
    std::vector<std::uint32_t> group_of(doubtful_.size()), sizes;
    for (std::size_t i = 0; i < doubtful_.size(); ++i) {
      group_of[i] = groups.of(blocks_[doubtful_[i]], signature_of(doubtful_[i]));
      sizes.resize(groups.pairs.size());
      ++sizes[group_of[i]];
    }
    for (std::uint32_t group = 0; group < sizes.size(); ++group) {
      BlockInfo& info = infos_[groups.pairs[group].first];
      info.in_doubt += sizes[group];
      if (info.largest_group == kNoState || sizes[group] > sizes[info.largest_group])
        info.largest_group = group;
    }
    for (const auto& pair : groups.pairs) {
      BlockInfo& info = infos_[pair.first];
      if (info.in_doubt == info.size) info.signature = groups.pairs[info.largest_group].second;
      info = {info.size, info.signature};
    }
    std::vector<BlockId> new_blocks(sizes.size());
    for (std::uint32_t group = 0; group < sizes.size(); ++group) {
      const auto [block, signature] = groups.pairs[group];
      new_blocks[group] = signature == infos_[block].signature ? block : static_cast<BlockId>(infos_.size());
      if (new_blocks[group] == block) continue;
      infos_[block].size -= sizes[group];
      infos_.push_back({sizes[group], signature});
    }
    std::vector<StateId> moved;
    for (std::size_t i = 0; i < doubtful_.size(); ++i) {
      if (std::exchange(blocks_[doubtful_[i]], new_blocks[group_of[i]]) != new_blocks[group_of[i]])
        moved.push_back(doubtful_[i]);
    }
    return moved;
  }

  // While many states move, nearly all have such a successor, and the edges need not be reversed.
  void doubt_predecessors(std::span<const StateId> moved) {
    doubtful_.clear();
    is_listed_.resize(chain_.size());
    const auto doubt = [&](StateId state) {
      if (infos_[blocks_[state]].size > 1 && std::exchange(is_listed_[state], 1) == 0)
        doubtful_.push_back(state);
    };
    if (4 * moved.size() > chain_.size()) {
      for (StateId state = 0; state < chain_.size(); ++state) doubt(state);
    } else {
      for (const StateId state : moved) {
        doubt(state);
        std::ranges::for_each(predecessors_.of(state), doubt);
      }
    }
    for (const StateId state : doubtful_) is_listed_[state] = 0;
  }

  const Chain& chain_;
  const Predecessors predecessors_{chain_};
  std::vector<BlockId>& blocks_;
  const Signatures& signatures_;
  std::vector<BlockInfo> infos_;
  std::vector<StateId> doubtful_;
  StateSet is_listed_;
  std::size_t visits_ = 0;
};

// For each block and term, the sum of the coefficients.
using BlockRates = std::vector<std::pair<std::uint64_t, DoubleDouble>>;
void find_block_rates(const Chain& chain, std::span<const BlockId> blocks, StateId state, bool counts_jumps,
                      BlockRates& rates) {
  rates.clear();
  for (const Edge& edge : chain.out(state)) {
    if (!counts_jumps && blocks[edge.target] == blocks[state]) continue;
    const Symbolic rate = chain.values[edge.rate];
    rates.emplace_back(std::uint64_t{blocks[edge.target]} << 32U | rate.term, DoubleDouble{rate.coefficient});
  }
  std::ranges::sort(rates, {}, &BlockRates::value_type::first);
  std::size_t kept = 0;
  for (const auto& [key, coefficient] : rates) {
    kept > 0 && rates[kept - 1].first == key
        ? static_cast<void>(rates[kept - 1].second = rates[kept - 1].second + coefficient)
        : static_cast<void>(rates[kept++] = {key, coefficient});
  }
  rates.resize(kept);
}

// Nothing unless the partition is lumpable.
std::optional<Chain> quotient_of(const Chain& chain, std::span<const BlockId> blocks, bool counts_jumps) {
  Chain result;
  result.layout = chain.layout;
  result.values = chain.values;
  std::vector<StateId> firsts;
  BlockRates own, expected;
  for (StateId state = 0; state < chain.size(); ++state) {
    if (blocks[state] < firsts.size()) {
      find_block_rates(chain, blocks, state, counts_jumps, own);
      find_block_rates(chain, blocks, firsts[blocks[state]], counts_jumps, expected);
      if (own != expected) return std::nullopt;
      continue;
    }
    firsts.push_back(state);
    for (const Edge& edge : chain.out(state)) result.edges.push_back({blocks[edge.target], edge.rate});
    end_row_of_merged_states(result, result.values);
    result.packed_states.insert(result.packed_states.end(), chain.state(state).begin(),
                                chain.state(state).end());
    result.unexplored.push_back(chain.unexplored[state]);
    for (const auto& [structure, rewards] : chain.rewards) {
      result.rewards[structure].state.push_back(rewards.state[state]);
      result.rewards[structure].total.push_back(rewards.total[state]);
    }
  }
  result.starts_at_random = chain.starts_at_random;
  for (const Edge& start : chain.initial)
    add_initial_weight(result, blocks[start.target], start.rate, result.values);
  return result;
}

}  // namespace

std::optional<Chain> lumped(const Chain& chain, std::span<const Expr> observed, bool counts_jumps,
                            const Monitor& monitor) {
  std::vector<BlockId> blocks(chain.unexplored.begin(), chain.unexplored.end());
  for (const auto& entry : chain.rewards)
    split_by(blocks, [&](StateId state) {
      return std::uint64_t{entry.second.state[state]} << 32U | entry.second.total[state];
    });
  for (const Expr& expression : observed) {
    const std::vector<double> values = state_values(chain, expression);
    split_by(blocks, [&](StateId state) { return std::bit_cast<std::uint64_t>(values[state]); });
  }
  const Signatures signatures(chain, counts_jumps);
  if (chain.size() >= kFewestForRoughRounds) {
    const std::optional<std::vector<BlockId>> labels =
        signatures.rough_labels(blocks, kWorthwhileBlocks * static_cast<double>(chain.size()), monitor);
    if (!labels) return std::nullopt;
    split_by(blocks, [&](StateId state) { return (*labels)[state]; });
  }
  if (!BlockSplitter(chain, blocks, signatures).run(monitor)) return std::nullopt;
  split_by(blocks, [](StateId) { return 0; });
  return quotient_of(chain, blocks, counts_jumps);
}

}  // namespace ratebound
