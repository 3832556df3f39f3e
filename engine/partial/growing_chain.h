// A partial model that grows towards the states that are most likely to be reached.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "engine/explore/chain.h"
#include "engine/explore/generator.h"
#include "engine/system/infinity.h"

namespace ratebound {

class GrowingChain {
 public:
  // Starts with the initial states expanded. States where `stop_at` holds are never expanded.
  // The generator must outlive this.
  GrowingChain(Generator& generator, std::function<bool(State)> stop_at, std::size_t max_states);

  // A state keeps its number from one snapshot to the next.
  [[nodiscard]] Chain snapshot() const;
  [[nodiscard]] std::size_t size() const { return index_.size(); }
  [[nodiscard]] std::size_t expanded() const { return expanded_; }
  [[nodiscard]] bool is_complete() const { return open_ == 0; }

  // Expands a state that the initial ones need not reach.
  StateId include(State state);

  // Pushes `mass` on by the jump probabilities under `parameters`, and expands the states that get the most:
  // up to `count`, and fewer once all but `negligible` has come to a stop. Returns the mass that has not.
  // Returns nothing, having done less, at max_states. Without `mass`, it goes on where the last call stopped.
  // Mass fades at the rate 1 / `horizon`, so that one endless line of states cannot starve the others.
  std::optional<double> grow(std::vector<double> mass, std::span<const double> parameters, std::size_t count,
                             double negligible = 0, double horizon = kInfinity);

 private:
  enum class Progress : std::uint8_t { kOpen, kExpanded, kStopped };
  struct Row {
    Progress progress = Progress::kOpen;
    std::uint32_t depth = 0;  // Of the path on which it was found.
    std::size_t first_edge = 0, edges = 0, first_reward = 0;
  };

  class Push;

  StateId add(State state, std::uint32_t depth = 0);
  void expand(StateId state);

  Generator& generator_;
  std::function<bool(State)> stop_at_;
  std::size_t max_states_;
  StateIndex index_;
  std::vector<Row> rows_;
  std::vector<Edge> edges_, initial_;
  std::vector<RewardRate> rewards_;
  bool has_initial_distribution_ = true;
  std::size_t open_ = 0, expanded_ = 0;
  Successors next_;
  std::vector<double> waiting_;  // The mass that is still to be pushed on.
};

// A chain that is already built, as a successor function: growing a partial model from it cuts the chain
// down. The chain must outlive the generator.
[[nodiscard]] std::unique_ptr<Generator> make_chain_generator(const Chain& chain);

}  // namespace ratebound
