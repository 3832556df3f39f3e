#include "engine/partial/growing_chain.h"

#include <algorithm>
#include <cmath>
#include <queue>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

// The numbers of a table that is still growing. New values are mostly new multiples of known terms.
class GrowingValues {
 public:
  GrowingValues(ValueTable& table, std::span<const double> parameters)
      : table_(table), parameters_(parameters) {}

  double operator[](ValueId id) {
    const Symbolic value = table_[id];
    if (value.term >= terms_.size()) terms_.resize(value.term + 1, NAN);
    if (std::isnan(terms_[value.term])) {
      const double term = table_.evaluate(parameters_)[id] / value.coefficient;
      terms_[value.term] = std::isfinite(term) ? term : 0;
    }
    return std::max(0., value.coefficient * terms_[value.term]);
  }

 private:
  ValueTable& table_;
  std::span<const double> parameters_;
  std::vector<double> terms_;
};

// A state is the original one, and then its number in the chain.
class ChainGenerator final : public Generator {
 public:
  explicit ChainGenerator(const Chain& chain) : chain_(chain) {
    layout = chain.layout;
    layout.add({.name = "(number)", .high = static_cast<std::int64_t>(chain.size())});
    values = chain.values;
    for (const auto& entry : chain.rewards) rewards.push_back(entry.first);
  }

  bool initial_states(Successors& out, std::size_t /*max_states*/) override {
    append(chain_.initial, out);
    return chain_.has_initial_distribution;
  }

  void successors(State state, Successors& out) override {
    const auto id = static_cast<StateId>(layout.fields().back().read(state));
    append(chain_.out(id), out);
    for (const auto& entry : chain_.rewards)
      out.rewards.push_back({entry.second.state[id], entry.second.total[id]});
  }

 private:
  void append(std::span<const Edge> edges, Successors& out) const {
    for (const Edge& edge : edges) {
      const std::size_t begin = out.states.size();
      out.states.resize(begin + layout.words());
      std::ranges::copy(chain_.state(edge.target), out.states.data() + begin);
      layout.fields().back().write(std::span(out.states).subspan(begin), edge.target);
      out.rates.push_back(edge.rate);
    }
  }

  const Chain& chain_;
};

}  // namespace

GrowingChain::GrowingChain(Generator& generator, std::function<bool(State)> stop_at, std::size_t max_states)
    : generator_(generator),
      stop_at_(std::move(stop_at)),
      max_states_(max_states),
      index_(generator.layout.words()) {
  const std::size_t words = generator.layout.words();
  has_initial_distribution_ = generator.initial_states(next_, max_states);
  for (std::size_t i = 0; i < next_.rates.size(); ++i)
    initial_.push_back({add(State(next_.states).subspan(i * words, words)), next_.rates[i]});
  for (const Edge& start : initial_) expand(start.target);
}

StateId GrowingChain::add(State state) {
  const StateId id = index_.insert(state);
  if (id < rows_.size()) return id;
  const bool stops = stop_at_(state);
  rows_.push_back({stops ? Progress::kStopped : Progress::kOpen});
  open_ += stops ? 0 : 1;
  return id;
}

void GrowingChain::expand(StateId state) {
  if (rows_[state].progress != Progress::kOpen) return;
  const std::size_t words = generator_.layout.words();
  next_.clear();
  generator_.successors(index_[state], next_);
  rows_[state] = {Progress::kExpanded, edges_.size(), next_.rates.size(), rewards_.size()};
  for (std::size_t i = 0; i < next_.rates.size(); ++i)
    edges_.push_back({add(State(next_.states).subspan(i * words, words)), next_.rates[i]});
  rewards_.insert(rewards_.end(), next_.rewards.begin(), next_.rewards.end());
  --open_;
  ++expanded_;
}

bool GrowingChain::grow(std::vector<double> mass, std::span<const double> parameters, std::size_t count) {
  GrowingValues values(generator_.values, parameters);
  // An entry is stale once its state has gained mass or been expanded. Among equals, the older
  // state goes first.
  std::priority_queue<std::pair<double, std::int64_t>> queue;
  const auto offer = [&](StateId state) {
    if (rows_[state].progress == Progress::kOpen)
      queue.emplace(mass[state], -static_cast<std::int64_t>(state));
  };
  for (StateId state = 0; state < rows_.size(); ++state) offer(state);
  for (const std::size_t goal = expanded_ + count; expanded_ < goal && !queue.empty();) {
    const auto state = static_cast<StateId>(-queue.top().second);
    queue.pop();
    if (rows_[state].progress != Progress::kOpen) continue;
    if (size() >= max_states_) return false;
    expand(state);
    mass.resize(size());
    const std::span<const Edge> out = std::span(edges_).last(rows_[state].edges);
    double exit = 0;
    for (const Edge& edge : out) exit += edge.target == state ? 0 : values[edge.rate];
    for (const Edge& edge : out) {
      if (exit > 0 && std::isfinite(exit) && edge.target != state)
        mass[edge.target] += mass[state] * (values[edge.rate] / exit);
      offer(edge.target);
    }
  }
  return true;
}

Chain GrowingChain::snapshot() const {
  require_memory(700. * static_cast<double>(size()) + 50. * static_cast<double>(edges_.size()),
                 "the partial model");
  Chain chain;
  chain.layout = generator_.layout;
  chain.values = generator_.values;
  for (const Edge& start : initial_) add_initial_weight(chain, start.target, start.rate, chain.values);
  chain.has_initial_distribution = has_initial_distribution_;
  chain.edges.reserve(edges_.size());
  for (StateId state = 0; state < rows_.size(); ++state) {
    const Row& row = rows_[state];
    chain.packed_states.insert(chain.packed_states.end(), index_[state].begin(), index_[state].end());
    chain.edges.insert(chain.edges.end(), edges_.data() + row.first_edge,
                       edges_.data() + row.first_edge + row.edges);
    chain.first_edge.push_back(static_cast<std::uint32_t>(chain.edges.size()));
    chain.unexplored.push_back(row.progress == Progress::kExpanded ? 0 : 1);
    for (std::size_t r = 0; r < generator_.rewards.size(); ++r) {
      const RewardRate earned =
          row.progress == Progress::kExpanded ? rewards_[row.first_reward + r] : RewardRate{};
      ChainRewards& rewards = chain.rewards[generator_.rewards[r]];
      rewards.state.push_back(earned.state);
      rewards.total.push_back(earned.total);
    }
  }
  return chain;
}

std::unique_ptr<Generator> make_chain_generator(const Chain& chain) {
  return std::make_unique<ChainGenerator>(chain);
}

}  // namespace ratebound
