#include "engine/partial/growing_chain.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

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

StateId GrowingChain::add(State state, std::uint32_t depth) {
  const StateId id = index_.insert(state);
  if (id < rows_.size()) return id;
  const bool stops = stop_at_(state);
  rows_.push_back({stops ? Progress::kStopped : Progress::kOpen, depth});
  open_ += stops ? 0 : 1;
  return id;
}

StateId GrowingChain::include(State state) {
  const StateId id = add(state);
  expand(id);
  return id;
}

void GrowingChain::expand(StateId state) {
  if (rows_[state].progress != Progress::kOpen) return;
  const std::size_t words = generator_.layout.words();
  next_.clear();
  generator_.successors(index_[state], next_);
  const std::uint32_t depth = rows_[state].depth;
  rows_[state] = {Progress::kExpanded, depth, edges_.size(), next_.rates.size(), rewards_.size()};
  for (std::size_t i = 0; i < next_.rates.size(); ++i)
    edges_.push_back({add(State(next_.states).subspan(i * words, words), depth + 1), next_.rates[i]});
  rewards_.insert(rewards_.end(), next_.rewards.begin(), next_.rewards.end());
  --open_;
  ++expanded_;
}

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

// A sweep goes through the states by their depth, so that one gathers the mass of many paths before it passes
// that on. It skips those that hold less than a threshold, which falls from sweep to sweep.
class GrowingChain::Push {
 public:
  Push(GrowingChain& chain, std::span<const double> parameters, std::size_t count, double horizon)
      : chain_(chain),
        values_(chain.generator_.values, parameters),
        mass_(chain.waiting_),
        fading_(1 / horizon),
        goal_(chain.expanded_ + count) {
    mass_.resize(chain.size());
    list_new_states();
  }

  std::optional<double> run(double negligible) {
    double threshold = std::min(std::ranges::max(mass_), std::numeric_limits<double>::max()),
           fall = kFallOfTheThreshold;
    for (;;) {
      const std::size_t before = chain_.expanded_;
      pushes_ = 0;
      if (!sweep(threshold /= fall)) return std::nullopt;
      const double left = std::accumulate(mass_.begin(), mass_.end(), 0.);
      if (is_done() || (left < negligible && chain_.expanded_ > before)) return left;
      const bool has_paid = kPushesForANewState * (chain_.expanded_ - before) > pushes_ + mass_.size() / 10;
      fall = has_paid ? 1 : std::max(kFallOfTheThreshold, fall * kHasteOfTheFall);
    }
  }

 private:
  // The threshold stays while a sweep finds a new state for so many pushes, which costs about what solving
  // that state will. Otherwise it falls, ever faster. All tuned.
  static constexpr std::size_t kPushesForANewState = 100;
  static constexpr double kFallOfTheThreshold = 2, kHasteOfTheFall = 1.1;

  [[nodiscard]] bool is_done() const { return chain_.expanded_ >= goal_ || chain_.is_complete(); }

  void list_new_states() {
    for (mass_.resize(chain_.size()); listed_ < chain_.size(); ++listed_) {
      const Row& row = chain_.rows_[listed_];
      by_depth_.resize(std::max<std::size_t>(by_depth_.size(), row.depth + 1));
      if (row.progress != Progress::kStopped) by_depth_[row.depth].push_back(listed_);
    }
  }

  bool sweep(double threshold) {
    // Both lists grow on the way.
    for (std::size_t depth = 0; depth < by_depth_.size() && !is_done(); ++depth) {
      for (std::size_t i = 0; i < by_depth_[depth].size() && !is_done(); ++i) {
        const StateId state = by_depth_[depth][i];
        if (mass_[state] < threshold) continue;
        if (chain_.rows_[state].progress == Progress::kOpen) {
          if (chain_.size() >= chain_.max_states_) return false;
          chain_.expand(state);
          list_new_states();
        }
        push_on(state);
        ++pushes_;
      }
    }
    return true;
  }

  void push_on(StateId state) {
    const Row& row = chain_.rows_[state];
    const std::span<const Edge> out = std::span(chain_.edges_).subspan(row.first_edge, row.edges);
    double exit = fading_;
    for (const Edge& edge : out) exit += edge.target == state ? 0 : values_[edge.rate];
    const double sojourn = std::exchange(mass_[state], 0) / exit;
    for (const Edge& edge : out) {
      if (std::isfinite(sojourn) && edge.target != state &&
          chain_.rows_[edge.target].progress != Progress::kStopped)
        mass_[edge.target] += sojourn * values_[edge.rate];
    }
  }

  GrowingChain& chain_;
  GrowingValues values_;
  std::vector<double>& mass_;
  double fading_;
  std::size_t goal_, pushes_ = 0;
  std::vector<std::vector<StateId>> by_depth_;
  StateId listed_ = 0;
};

std::optional<double> GrowingChain::grow(std::vector<double> mass, std::span<const double> parameters,
                                         std::size_t count, double negligible, double horizon) {
  for (StateId state = 0; state < mass.size(); ++state) {
    if (rows_[state].progress != Progress::kOpen || !(mass[state] >= 0)) mass[state] = 0;
  }
  if (!mass.empty()) waiting_ = std::move(mass);
  return Push(*this, parameters, count, horizon).run(negligible);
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
