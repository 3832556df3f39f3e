#include "engine/transient/uniformisation.h"

#include <algorithm>

namespace ratebound {
namespace {

// q over the largest exit rate. Any margin makes P aperiodic, and each percent costs a percent more steps.
constexpr double kRateMargin = 1.005;

}  // namespace

double uniformisation_rate(const RateLayout& layout, const LaneVector& table,
                           std::span<const StateId> states) {
  std::vector<std::uint8_t> seen(table.rows());
  double largest = 0;
  for (const StateId state : states) {
    const std::uint32_t row = layout.exit_row(state);
    if (seen[row] == 0) largest = std::max(largest, table.row_max(row));
    seen[row] = 1;
  }
  return kRateMargin * largest;
}

LaneVector step_table(const RateLayout& layout, const LaneVector& table, double rate, SparsePattern& pattern,
                      std::span<std::uint32_t> diagonal_rows) {
  std::vector<std::uint32_t> used, new_row(table.rows(), kNoState);
  const auto renumbered = [&](std::uint32_t row) {
    if (new_row[row] == kNoState) {
      new_row[row] = static_cast<std::uint32_t>(used.size());
      used.push_back(row);
    }
    return new_row[row];
  };
  for (Entry& entry : pattern.entries) entry = {entry.column(), renumbered(entry.value())};
  for (std::uint32_t& row : diagonal_rows) row = renumbered(row);
  LaneVector steps(used.size(), table.width());
  for (std::size_t row = 0; row < used.size(); ++row) {
    const bool is_exit = used[row] >= layout.first_exit_row();
    for (std::size_t lane = 0; lane < table.width(); ++lane) {
      const double share = table[used[row]][lane] / rate;
      steps[row][lane] = is_exit ? 1 - share : share;
    }
  }
  return steps;
}

}  // namespace ratebound
