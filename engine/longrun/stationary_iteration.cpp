#include "engine/longrun/stationary_iteration.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/multilevel.h"
#include "engine/longrun/multilevel_search.h"
#include "engine/longrun/over_relaxation.h"

namespace ratebound {
namespace {

PerLane largest_weight(const Subchain& part, const StateWeights& weights) {
  std::vector<std::uint8_t> used(weights.table->rows());
  for (const StateId state : part.states) used[weights.row_of[state]] = 1;
  PerLane largest{};
  for (std::size_t row = 0; row < used.size(); ++row) {
    for (std::size_t lane = 0; used[row] != 0 && lane < weights.table->width(); ++lane) {
      largest[lane] = std::max(largest[lane], (*weights.table)[row][lane]);
    }
  }
  return largest;
}

std::vector<PerLane> largest_weights(const Subchain& part, std::span<const StateWeights> rewards) {
  std::vector<PerLane> largest;
  for (const StateWeights& reward : rewards) largest.push_back(largest_weight(part, reward));
  return largest;
}

std::vector<LaneEstimate> averages_under(const LaneVector& p, const Subchain& part,
                                         std::span<const StateWeights> rewards,
                                         std::span<const PerLane> largest_of, double relative_error) {
  const PerLane mass = p.lane_sums();
  std::vector<LaneEstimate> averages;
  std::vector<Entry> entries(part.size());
  for (const StateWeights& reward : rewards) {
    for (std::uint32_t i = 0; i < part.size(); ++i) entries[i] = {i, reward.row_of[part.states[i]]};
    const PerLane sum = sparse_dot(entries, *reward.table, p);
    const PerLane& largest = largest_of[averages.size()];
    LaneEstimate& average = averages.emplace_back();
    for (std::size_t lane = 0; lane < p.width(); ++lane) {
      // Any entry of p, and any product, may have underflowed.
      const double underflow =
          largest[lane] > 0 ? kUnderflow * static_cast<double>(part.size()) * (1 + largest[lane]) : 0;
      average.add(lane, sum[lane] / mass[lane],
                  {relative_error + 2 * sum_error(part.size()) + roundings(1), underflow});
    }
  }
  return averages;
}

std::optional<LaneEstimates> certified_averages(StationarySearch& search, const Block& block,
                                                std::span<const StateWeights> rewards,
                                                const Tolerance& goal) {
  const std::vector<PerLane> largest = largest_weights(block.part(), rewards);
  for (;;) {
    const PerLane residual = search.times.weighted_residual(search.p);
    std::vector<LaneEstimate> averages = averages_under(search.p, block.part(), rewards, largest, 0);
    double excess = 0;
    for (std::size_t r = 0; r < rewards.size(); ++r) {
      for (std::size_t lane = 0; lane < search.p.width(); ++lane) {
        const double value = averages[r].value[lane];
        averages[r].add(lane, 0, {0, residual[lane] * largest[r][lane]});
        if (std::isnan(averages[r].error[lane])) return std::nullopt;
        excess = std::max(excess, averages[r].error[lane] / std::max(goal.at(value), 1e-300));
      }
    }
    if (excess <= 1) return averages;
    const double needed = search.change / excess * 0.8;
    if (needed < kUnitRoundoff / 8 || !search.settle(needed)) return std::nullopt;
  }
}

std::optional<BoundedVector> certified_vector(StationarySearch& search, const Tolerance& goal) {
  std::optional<BoundedVector> best;
  for (bool is_stuck = false;;) {
    const double residual = search.times.weighted_residual(search.p)[0];
    if (std::isnan(residual) || (best && residual >= best->error.absolute)) return best;
    if (residual <= goal.relative) {
      best = {search.p, {sum_error(search.p.rows()) + roundings(1), residual}};
      const double mass = best->values.lane_sums()[0];
      for (double& each : best->values) each /= mass;
    }
    // Two digits at a time, so that little is lost where rounding or a stall ends it.
    const double needed = std::max(search.change / 100, kUnitRoundoff);
    if (residual <= goal.absolute || is_stuck) return best;
    is_stuck = !search.settle(needed) || needed == kUnitRoundoff;
  }
}

// `certify` takes a search that is prepared.
template <class Value, class Certify>
Solved<Value> by_either_search(const Block& block, const LaneVector& table, const LinearOptions& options,
                               StateId& likely_state, const Certify& certify) {
  const FlushSubnormals flush;
  const LinearOptions brief = options.with(options.goal, Multilevel::fits(block.part(), table.width()));
  Solved<Value> solved;
  for (const auto make : {search_by_over_relaxation, search_by_multilevel}) {
    const std::unique_ptr<StationarySearch> search = make(block, table, brief);
    if (search->prepare()) solved.value = certify(*search);
    likely_state = block.part().states[search->times.references[0]];
    solved.summary.add(search->summary(solved.value ? Stop::kDone : Stop::kStalled));
    if (solved.value) break;
  }
  return solved;
}

}  // namespace

Solved<BoundedVector> stationary_by_iteration(const Block& block, const LaneVector& table,
                                              const LinearOptions& options, StateId& likely_state) {
  return by_either_search<BoundedVector>(block, table, options, likely_state, [&](StationarySearch& search) {
    return certified_vector(search, options.goal);
  });
}

std::vector<LaneEstimate> averages_under(const LaneVector& p, const Subchain& part,
                                         std::span<const StateWeights> rewards, double relative_error) {
  return averages_under(p, part, rewards, largest_weights(part, rewards), relative_error);
}

Solved<LaneEstimates> averages_by_iteration(const Block& block, const LaneVector& table,
                                            std::span<const StateWeights> rewards,
                                            const LinearOptions& options, StateId& likely_state) {
  return by_either_search<LaneEstimates>(block, table, options, likely_state, [&](StationarySearch& search) {
    return certified_averages(search, block, rewards, options.goal);
  });
}

}  // namespace ratebound
