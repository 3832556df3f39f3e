// The numbers of a chain for one batch of samples.
#pragma once

#include <span>
#include <vector>

#include "engine/matrix/graph.h"
#include "engine/matrix/lanes.h"

namespace ratebound {

// A rate table has a row for each distinct value of the chain, then one for each distinct exit rate: states
// whose edges have the same rates share it. Self-loops do not count, as they change nothing over time.
class RateLayout {
 public:
  // `keys` may give each state a number such that edges of one kind change it by the same amount. Both must
  // outlive the layout.
  RateLayout(const Graph& graph, std::size_t values, std::span<const std::uint64_t> keys = {});

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] std::uint32_t exit_row(StateId state) const { return exit_rows_[state]; }
  [[nodiscard]] std::size_t largest_degree() const { return largest_degree_; }  // Self-loops included.
  [[nodiscard]] std::size_t first_exit_row() const { return values_; }
  [[nodiscard]] std::span<const std::uint64_t> keys() const { return keys_; }

  // From the values of 1 to kLanes samples. Spare lanes repeat the last sample. An exit rate
  // is rounded once, however many edges it has. Throws LimitError if an exit rate overflows.
  [[nodiscard]] LaneVector table(std::span<const std::vector<double>> samples) const;
  // The same from values that are in lanes already.
  [[nodiscard]] LaneVector with_exit_rates(const LaneVector& values) const;

 private:
  const Graph& graph_;
  std::size_t values_;
  std::span<const std::uint64_t> keys_;
  std::vector<std::uint32_t> exit_rows_;
  std::vector<StateId> representatives_;  // A state for each distinct exit rate.
  std::size_t largest_degree_ = 0;
};

}  // namespace ratebound
