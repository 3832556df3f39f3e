#include "engine/matrix/rate_layout.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "engine/matrix/double_double.h"
#include "engine/system/hashing.h"
#include "engine/system/limit_error.h"

namespace ratebound {

RateLayout::RateLayout(const Graph& graph, std::size_t values, std::span<const std::uint64_t> keys)
    : graph_(graph), values_(values), keys_(keys), exit_rows_(graph.size()) {
  std::unordered_map<std::vector<std::uint32_t>, std::uint32_t, ListHash> rows;
  std::vector<std::uint32_t> rates;
  for (StateId state = 0; state < graph.size(); ++state) {
    rates.clear();
    largest_degree_ = std::max(largest_degree_, graph.out(state).size());
    for (const Edge& edge : graph.out(state)) {
      if (edge.target != state) rates.push_back(edge.rate);
    }
    const auto [entry, added] = rows.try_emplace(rates, first_exit_row() + representatives_.size());
    if (added) representatives_.push_back(state);
    exit_rows_[state] = entry->second;
  }
}

LaneVector RateLayout::table(std::span<const std::vector<double>> samples) const {
  const std::size_t width = samples.size() == 1 ? 1 : kLanes;
  LaneVector table(values_, width);
  for (std::size_t lane = 0; lane < width; ++lane) {
    const std::vector<double>& values = samples[std::min(lane, samples.size() - 1)];
    for (std::size_t id = 0; id < values.size(); ++id) table[id][lane] = values[id];
  }
  return with_exit_rates(table);
}

LaneVector RateLayout::with_exit_rates(const LaneVector& values) const {
  const std::size_t width = values.width();
  LaneVector table(first_exit_row() + representatives_.size(), width);
  std::ranges::copy(values, table.begin());
  for (const StateId state : representatives_) {
    std::array<DoubleDouble, kLanes> exit{};
    for (const Edge& edge : graph_.out(state)) {
      if (edge.target == state) continue;
      with_width(width, [&](auto lanes) {
        for (std::size_t lane = 0; lane < lanes; ++lane)
          exit[lane] = exit[lane] + DoubleDouble{table[edge.rate][lane]};
      });
    }
    for (std::size_t lane = 0; lane < width; ++lane) {
      if (!std::isfinite(2 * exit[lane].head))
        throw LimitError("the rates out of one state add up to more than the limit of a double");
      table[exit_rows_[state]][lane] = exit[lane].head;
    }
  }
  return table;
}

}  // namespace ratebound
