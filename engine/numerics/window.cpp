#include "engine/numerics/window.h"

#include <array>
#include <bit>

#include "engine/explore/graph.h"

namespace ratebound {

std::vector<StateId> heavy_states(const Distribution& distribution, const StateSet& live, double droppable) {
  // Binning by the binary exponent is as good as sorting here, and takes linear time.
  std::array<double, 2048> binned{};
  std::vector<std::uint16_t> bins(distribution.states.size());
  for (std::size_t row = 0; row < bins.size(); ++row) {
    const double mass = distribution.mass.row_max(row);
    bins[row] = std::bit_cast<std::uint64_t>(mass) >> 52U & 0x7FFU;
    binned[bins[row]] += mass;
  }
  std::size_t lightest_kept = 0;
  for (; lightest_kept < binned.size() && binned[lightest_kept] <= droppable; ++lightest_kept) {
    droppable -= binned[lightest_kept];
  }
  std::vector<StateId> heavy;
  for (std::size_t row = 0; row < bins.size(); ++row) {
    if (bins[row] >= lightest_kept && live[distribution.states[row]] != 0)
      heavy.push_back(distribution.states[row]);
  }
  return heavy;
}

std::vector<StateId> reachable_within(const Chain& chain, const StateSet& live, std::vector<StateId> seeds) {
  StateSet unseen = live;
  for (const StateId seed : seeds) unseen[seed] = 0;
  for (std::size_t next = 0; next < seeds.size(); ++next) {
    for (const Edge& edge : chain.out(seeds[next])) {
      if (unseen[edge.target] == 0) continue;
      unseen[edge.target] = 0;
      seeds.push_back(edge.target);
    }
  }
  return members(difference(live, unseen));
}

Window make_window(const RateLayout& layout, std::vector<StateId> states, std::vector<StateId>& row_of) {
  const Subchain part = make_subchain(layout, std::move(states), row_of);
  Window window{.step = group_rows(transposed(part.rates), part.exit_rows)};
  for (const std::uint32_t original : window.step.original_row) {
    row_of[part.states[original]] = static_cast<StateId>(window.states.size());
    window.states.push_back(part.states[original]);
  }
  return window;
}

}  // namespace ratebound
