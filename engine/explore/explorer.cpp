#include "engine/explore/explorer.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "engine/kernels/parallel_parts.h"
#include "engine/matrix/row_memory.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// A stretch of states ends with about this many words of successors, which stay in the second-level cache.
// One of fewer than kFewestToShare is not worth a second thread.
constexpr std::size_t kWordsOfAStretch = std::size_t{1} << 15U, kFewestToShare = 2000;
constexpr std::size_t kPrefetchDistance = 16;

// Exploring has two stages of about equal cost: finding the successors of some states, and numbering them.
// Two threads take one each, a stretch apart. The states are numbered as by one thread, and only the first
// stage touches the generator.
class Explorer {
 public:
  Explorer(Generator& generator, const ExploreOptions& options)
      : generator_(generator), options_(options), words_(generator.layout.words()), index_(words_) {
    chain_.layout = generator.layout;
    chain_.ordered_modules = generator.ordered_modules;
    chain_.starts_at_random = generator.starts_at_random;
    for (const int structure : generator.rewards) rewards_.push_back(&chain_.rewards[structure]);
    chain_.has_initial_distribution = generator.initial_states(next_, options.max_states);
    for (std::size_t i = 0; i < next_.rates.size(); ++i)
      add_initial_weight(chain_, index_.insert(State(next_.states).subspan(i * words_, words_)),
                         next_.rates[i], generator.values);
  }

  std::optional<Chain> run(std::size_t most) {
    const std::size_t max_states = std::min({most, options_.max_states, kAddressableStates});
    Stretch found, finding;
    for (std::size_t work = 0; chain_.size() < index_.size(); std::swap(found, finding)) {
      if (index_.size() > max_states) return std::nullopt;
      if ((work += words_ + found.targets.size()) > kWordsOfAStretch) {
        check_chain_size(
            {index_.size(), chain_.edges.size(), words_, rewards_.size(), generator_.values.size()});
        options_.monitor.poll();
        options_.monitor.show({"exploring", static_cast<double>(index_.size()), 0, "states"});
        work = 0;
        if (found_with_queue_.empty() || queue() > found_with_queue_.rbegin()->first)
          found_with_queue_[queue()] = index_.size();
        if (max_states == options_.max_states) warn_if_over_limit();
      }
      copy_waiting_states();
      // Merging alike edges needs the generator's values.
      const bool shares = found.targets.size() >= kFewestToShare && chain_.ordered_modules == 0;
      run_both([&] { find_successors(finding); }, [&] { number(found); }, shares);
    }
    chain_.packed_states = std::move(index_).release();
    chain_.values = generator_.values;
    return std::move(chain_);
  }

  // Of a search that was cut short, if its queue empties as it has filled.
  [[nodiscard]] std::size_t likely_states() const {
    const auto alike = found_with_queue_.lower_bound(queue());
    return index_.size() + (alike == found_with_queue_.end() ? index_.size() : alike->second);
  }

 private:
  [[nodiscard]] std::size_t queue() const { return index_.size() - chain_.size(); }

  void warn_if_over_limit() {
    constexpr std::size_t kTakesSeconds = 4'000'000;
    if (index_.size() < kTakesSeconds || likely_states() <= options_.max_states ||
        std::exchange(has_warned_, true))
      return;
    notify(options_.notify, fmt::format("the model seems to have {:.2g} states or more, over the limit of {} "
                                        "({}); exploring goes on until that is certain. {} needs no states",
                                        static_cast<double>(likely_states()), options_.max_states,
                                        mention(Option::kMaxStates), mention(Option::kSimulate, "PATHS")));
  }

  struct alignas(64) Stretch {  // On a cache line of its own.
    std::vector<Word> targets;
    std::vector<ValueId> rates;
    std::vector<std::uint32_t> ends;  // Of each state's edges.
  };

  // The index moves its states as it grows. This takes twice as many as the last stretch had room for.
  void copy_waiting_states() {
    const std::size_t first = chain_.unexplored.size(),
                      count = std::min(index_.size() - first, 2 * latest_count_ + 1);
    waiting_.assign(index_[first].data(), index_[first].data() + count * words_);
  }

  void find_successors(Stretch& stretch) {
    stretch.targets.clear();
    stretch.rates.clear();
    stretch.ends.clear();
    for (std::size_t at = 0; at < waiting_.size() && at + stretch.targets.size() < kWordsOfAStretch;
         at += words_) {
      const State state = State(waiting_).subspan(at, words_);
      next_.clear();
      const bool stops = options_.stop_at && options_.stop_at(state);
      chain_.unexplored.push_back(stops ? 1 : 0);
      if (!stops) generator_.successors(state, next_);
      stretch.targets.insert(stretch.targets.end(), next_.states.begin(), next_.states.end());
      stretch.rates.insert(stretch.rates.end(), next_.rates.begin(), next_.rates.end());
      stretch.ends.push_back(static_cast<std::uint32_t>(stretch.rates.size()));
      next_.rewards.resize(rewards_.size());
      for (std::size_t r = 0; r < rewards_.size(); ++r) {
        rewards_[r]->state.push_back(next_.rewards[r].state);
        rewards_[r]->total.push_back(next_.rewards[r].total);
      }
    }
    if (!stretch.ends.empty()) latest_count_ = stretch.ends.size();
  }

  void number(const Stretch& stretch) {
    const auto target = [&](std::size_t i) { return State(stretch.targets).subspan(i * words_, words_); };
    reserve_in_huge_pages(chain_.edges, chain_.edges.size() + stretch.rates.size());
    std::size_t i = 0;
    for (const std::size_t end : stretch.ends) {
      for (; i < end; ++i) {
        if (i + 2 * kPrefetchDistance < stretch.rates.size()) {
          index_.prefetch(target(i + 2 * kPrefetchDistance));
          index_.prefetch_stored(target(i + kPrefetchDistance));
        }
        chain_.edges.push_back({index_.insert(target(i)), stretch.rates[i]});
      }
      chain_.ordered_modules > 0
          ? end_row_of_merged_states(chain_, generator_.values)
          : chain_.first_edge.push_back(static_cast<std::uint32_t>(chain_.edges.size()));
    }
  }

  Generator& generator_;
  const ExploreOptions& options_;
  const std::size_t words_;
  alignas(64) StateIndex index_;
  Chain chain_;
  alignas(64) std::vector<ChainRewards*> rewards_;
  std::vector<Word> waiting_;
  std::size_t latest_count_ = 0;
  Successors next_;
  bool has_warned_ = false;
  std::map<std::size_t, std::size_t> found_with_queue_;  // The states found when the queue was first so long.
};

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
  Explorer explorer(generator, options);
  if (std::optional<Chain> chain = explorer.run(options.max_states)) return std::move(*chain);
  throw LimitError(
      fmt::format("the model exceeds the limit of {} states ({}), and seems to have {:.2g} or more; {} "
                  "solves a part of it, and {} follows paths through it",
                  std::min(options.max_states, kAddressableStates), mention(Option::kMaxStates),
                  static_cast<double>(explorer.likely_states()), mention(Option::kPrecision, "GAP"),
                  mention(Option::kSimulate, "PATHS")));
}

std::optional<Chain> explore_if_within(std::size_t most, Generator& generator,
                                       const ExploreOptions& options) {
  return Explorer(generator, options).run(most);
}

}  // namespace ratebound
