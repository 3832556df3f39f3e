// A part of a chain, renumbered.
#pragma once

#include "engine/matrix/rate_layout.h"
#include "engine/matrix/sparse_pattern.h"

namespace ratebound {

// The rates among some states, which are numbered by their position in `states`.
struct Subchain {
  std::vector<StateId> states;
  SparsePattern rates;                   // Row: source. No self-loops.
  SparsePattern leaks;                   // The edges to other states. Column: the target's StateId.
  std::vector<std::uint32_t> exit_rows;  // In the rate table; leaks count.

  [[nodiscard]] std::size_t size() const { return states.size(); }
  // At least the number of edges out of any state.
  [[nodiscard]] std::size_t largest_degree() const { return rates.longest_row() + leaks.longest_row(); }
};

// `position` is scratch of the chain's size that holds kNoState before and after: with it, many small
// subchains of a large chain cost no more than their edges.
[[nodiscard]] Subchain make_subchain(const RateLayout& layout, std::vector<StateId> states,
                                     std::vector<StateId>& position);
[[nodiscard]] Subchain make_subchain(const RateLayout& layout, std::vector<StateId> states);

// In the order of the layout's keys, if it has any. A command then moves every state by about
// the same distance.
[[nodiscard]] std::vector<StateId> in_key_order(const RateLayout& layout, std::vector<StateId> states);

// For a set too large for the cache, the order of the layout's keys, if it has no more backward edges
// than the given one; Gauss-Seidel then converges as fast, and a sweep reads a few steady streams instead
// of scattered rows.
[[nodiscard]] std::vector<StateId> in_streaming_order(const RateLayout& layout,
                                                      std::vector<StateId> ascending);

// The sum of each row.
[[nodiscard]] LaneVector row_sums(const SparsePattern& pattern, const LaneVector& table);

}  // namespace ratebound
