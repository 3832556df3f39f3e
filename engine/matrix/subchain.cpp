#include "engine/matrix/subchain.h"

#include <tbb/parallel_sort.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace ratebound {

Subchain make_subchain(const RateLayout& layout, std::vector<StateId> states,
                       std::vector<StateId>& position) {
  const Graph& graph = layout.graph();
  Subchain part{.states = std::move(states)};
  std::size_t edges = 0;
  for (StateId i = 0; i < part.size(); ++i) {
    position[part.states[i]] = i;
    edges += graph.out(part.states[i]).size();
  }
  reserve_in_huge_pages(part.rates.entries, edges);
  for (const StateId state : part.states) {
    for (const Edge& edge : graph.out(state)) {
      if (position[edge.target] == kNoState) {
        part.leaks.entries.emplace_back(edge.target, edge.rate);
      } else if (edge.target != state) {
        part.rates.entries.emplace_back(position[edge.target], edge.rate);
      }
    }
    part.rates.end_row();
    part.leaks.end_row();
    part.exit_rows.push_back(layout.exit_row(state));
  }
  for (const StateId state : part.states) position[state] = kNoState;
  return part;
}

Subchain make_subchain(const RateLayout& layout, std::vector<StateId> states) {
  std::vector<StateId> position(layout.graph().size(), kNoState);
  return make_subchain(layout, std::move(states), position);
}

std::vector<StateId> in_key_order(const RateLayout& layout, std::vector<StateId> states) {
  if (layout.keys().empty()) return states;
  std::vector<std::pair<std::uint64_t, StateId>> keyed;
  keyed.reserve(states.size());
  for (const StateId state : states) keyed.emplace_back(layout.keys()[state], state);
  tbb::this_task_arena::isolate([&] { tbb::parallel_sort(keyed.begin(), keyed.end()); });
  std::ranges::transform(keyed, states.begin(), &std::pair<std::uint64_t, StateId>::second);
  return states;
}

std::vector<StateId> in_streaming_order(const RateLayout& layout, std::vector<StateId> ascending) {
  constexpr std::size_t kRowsInCache = 12'000;  // Of 64 bytes, with their entries: about 1 MB.
  if (ascending.size() <= kRowsInCache || layout.keys().empty()) return ascending;
  const std::span<const std::uint64_t> packed = layout.keys();
  std::ptrdiff_t more_backward = 0;
  for (const StateId state : ascending) {
    for (const Edge& edge : layout.graph().out(state))
      more_backward += (packed[edge.target] < packed[state] ? 1 : 0) - (edge.target < state ? 1 : 0);
  }
  if (more_backward > static_cast<std::ptrdiff_t>(ascending.size() / 20)) return ascending;
  return in_key_order(layout, std::move(ascending));
}

LaneVector row_sums(const SparsePattern& pattern, const LaneVector& table) {
  LaneVector sums(pattern.rows(), table.width());
  for (std::size_t row = 0; row < pattern.rows(); ++row) {
    for (const Entry& entry : pattern.row(row)) {
      for (std::size_t lane = 0; lane < table.width(); ++lane) sums[row][lane] += table[entry.value()][lane];
    }
  }
  return sums;
}

}  // namespace ratebound
