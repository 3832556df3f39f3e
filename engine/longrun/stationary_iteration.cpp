#include "engine/longrun/stationary_iteration.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "engine/kernels/shifted_systems.h"
#include "engine/kernels/sweeps.h"
#include "engine/longrun/omega_search.h"
#include "engine/matrix/packed_floats.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kRoughChange = 1e-4;    // Enough to tell the reference's probability.
constexpr std::size_t kChunkRows = 256;  // 16 kB, which stay in the first-level cache.

class StationaryIteration {
 public:
  StationaryIteration(const Block& block, const LaneVector& table, const Monitor& monitor)
      : block_(block),
        monitor_(monitor),
        part_(block.part()),
        table_(table),
        width_(table.width()),
        reciprocals_(reciprocals_of(table)),
        p_(part_.size(), width_, 1. / static_cast<double>(part_.size())) {}

  // Sweeps until they change p by at most `goal` of its mass.
  bool settle(double goal) {
    const LaneVector zero(1, width_);
    do {
      ++all_sweeps_;
      if (sweeps_++ % 16 == 0) mass_ = p_.lane_sums();
      Change change;
      relax({block_.incoming(), table_, part_.exit_rows, reciprocals_, zero, search_.omega()},
            {0, part_.size()}, p_, change);
      change_ = 0;
      for (std::size_t lane = 0; lane < width_; ++lane) {
        const double relative = change.sum[lane] / mass_[lane];
        change_ = relative >= 0 ? std::max(change_, relative) : kInfinity;
      }
      const OmegaSearch::Advice advice = search_.record(change_);
      if (advice != OmegaSearch::Advice::kGoOn) progress_.forget_pace();
      if (advice == OmegaSearch::Advice::kRestart) {
        std::ranges::fill(p_, 1 / static_cast<double>(part_.size()));
        sweeps_ = 0;
        change_ = 1;
      }
      if (progress_.stalls(change_, goal)) return false;
    } while (change_ > goal);
    return true;
  }

  // The state that is entered most often is the quickest to return to.
  StateId choose_references() {
    PerLane best{};
    for (std::size_t i = 0; i < part_.size(); ++i) {
      for (std::size_t lane = 0; lane < width_; ++lane) {
        const double flow = p_[i][lane] * exit(i)[lane];
        if (flow <= best[lane]) continue;
        best[lane] = flow;
        references_[lane] = i;
      }
    }
    return part_.states[references_[0]];
  }

  // Solves Q u = -1 off the reference, roughly. Making the reference absorbing would take as many sweeps as
  // it takes jumps to get there. Instead its row balances the others, which converges as fast as p does.
  bool find_times() {
    mass_ = p_.lane_sums();
    const LaneVector one(1, width_, 1);
    std::map<std::size_t, LaneVector, std::greater<>> reference_rows;
    for (std::size_t lane = 0; lane < width_; ++lane) {
      const double rarity = mass_[lane] / p_[references_[lane]][lane];
      reference_rows.try_emplace(references_[lane], one).first->second[0][lane] -= rarity;
    }
    LaneVector times(part_.size(), width_);
    StallWatch progress(monitor_);
    // A sweep's largest step is about the worst shortfall over that state's exit rate.
    for (double threshold = 0.5 / exit(references_[0])[0];;) {
      Change change;
      const auto sweep = [&](const LaneVector& b, Part rows) {
        relax({part_.rates, table_, part_.exit_rows, reciprocals_, b, search_.omega(), true}, rows, times,
              change);
      };
      ++all_sweeps_;
      std::size_t end = part_.size();
      for (const auto& [row, b] : reference_rows) {
        sweep(one, {row + 1, end});
        sweep(b, {row, row + 1});
        end = row;
      }
      sweep(one, {0, end});
      const double largest = *std::ranges::max_element(change.largest);
      if (largest <= threshold) {
        const PerLane drift = drift_of(times);
        const double shortfall = 1 - std::ranges::min(drift);
        if (shortfall <= 0.75) {
          keep_bounds(std::move(times), drift);
          return true;
        }
        threshold = largest * 0.5 / shortfall;
      }
      if (progress.stalls(largest, threshold)) return false;
    }
  }

  // A rough vector and the certificate. It finds a likely state even where it fails.
  bool prepare(StateId& likely_state) {
    const bool settled = settle(kRoughChange);
    likely_state = choose_references();
    return settled && find_times();
  }

  // Σ |ρ(s)| τ(s) for p scaled to a distribution.
  PerLane weighted_residual() {
    // Over-relaxation can overshoot to below 0, where a sum's rounding is no longer relative.
    for (double& mass : p_) mass = std::max(mass, 0.);
    const double rounding = inflow_error_ + roundings(2);
    mass_ = p_.lane_sums();
    PerLane sum{};
    for_each_product(block_.incoming(), p_, [&](std::size_t i, const double* inflow, auto width) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        const double outflow = exit(i)[lane] * p_[i][lane];
        sum[lane] += (std::abs(inflow[lane] - outflow) + rounding * (inflow[lane] + outflow)) *
                     time_bounds_[i * width + lane];
      }
    });
    for (std::size_t lane = 0; lane < width_; ++lane) sum[lane] *= time_unit_[lane] / mass_[lane];
    return sum;
  }

  [[nodiscard]] const LaneVector& vector() const { return p_; }
  [[nodiscard]] std::size_t sweeps() const { return all_sweeps_; }
  [[nodiscard]] double change() const { return change_; }

 private:
  [[nodiscard]] const double* exit(std::size_t i) const { return table_[part_.exit_rows[i]]; }

  template <class Visitor>
  void for_each_product(const SparsePattern& pattern, const LaneVector& x, Visitor visitor) const {
    LaneVector chunk(kChunkRows, width_);
    for (std::size_t begin = 0; begin < part_.size(); begin += kChunkRows) {
      const std::size_t end = std::min(begin + kChunkRows, part_.size());
      multiply_rows(pattern, table_, x, {begin, end}, chunk.begin());
      with_width(width_, [&](auto width) {
        for (std::size_t i = begin; i < end; ++i) visitor(i, chunk[i - begin], width);
      });
    }
  }

  // c of the header's proof, or 1 if that is less.
  [[nodiscard]] PerLane drift_of(const LaneVector& times) const {
    PerLane least;
    least.fill(1);
    // The times have both signs, so rounding is relative to the largest. It comes from a row's sum, and from
    // the exit rate, its product and two differences.
    PerLane noise = norms_of(times).largest;
    for (double& each : noise) each *= sum_error(part_.rates.longest_row()) + roundings(4);
    for_each_product(part_.rates, times, [&](std::size_t i, const double* onward, auto width) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        const double drift = exit(i)[lane] * times[i][lane] - onward[lane] - exit(i)[lane] * noise[lane];
        if (!(drift >= least[lane]) && i != references_[lane])
          least[lane] = std::isnan(drift) ? -kInfinity : drift;
      }
    });
    return least;
  }

  // τ <= (u - u(reference)) / c. Floats halve the memory. Their unit is the reference's sojourn, and the
  // factor and the least value make up for rounding to the nearest.
  void keep_bounds(LaneVector times, const PerLane& drift) {
    constexpr double kUpwards = 1 + 0x1p-22, kLeast = std::numeric_limits<float>::min();
    PerLane base{}, scale{};
    for (std::size_t lane = 0; lane < width_; ++lane) {
      base[lane] = times[references_[lane]][lane];
      time_unit_[lane] = 1 / exit(references_[lane])[lane];
      scale[lane] = kUpwards / (drift[lane] * time_unit_[lane]);
    }
    with_width(width_, [&](auto width) {
      for (std::size_t i = 0; i < part_.size(); ++i) {
        for (std::size_t lane = 0; lane < width; ++lane)
          times[i][lane] = kLeast + (times[i][lane] - base[lane]) * scale[lane];
      }
    });
    time_bounds_ = PackedFloats(std::move(times));
  }

  const Block& block_;
  const Monitor& monitor_;
  const Subchain& part_;
  const LaneVector& table_;
  std::size_t width_;
  double inflow_error_ = sum_error(block_.incoming().longest_row());
  LaneVector reciprocals_, p_;
  PackedFloats time_bounds_;
  std::array<std::size_t, kLanes> references_{};
  PerLane mass_{}, time_unit_{};
  OmegaSearch search_;
  StallWatch progress_{monitor_};
  double change_ = 1;
  std::size_t sweeps_ = 0, all_sweeps_ = 0;  // Since the last fresh start, and in all.
};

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

std::optional<LaneEstimates> certified_averages(StationaryIteration& iteration, const Block& block,
                                                std::span<const StateWeights> rewards, const Tolerance& goal,
                                                StateId& likely_state) {
  if (!iteration.prepare(likely_state)) return std::nullopt;
  const std::vector<PerLane> largest = largest_weights(block.part(), rewards);
  for (;;) {
    const PerLane residual = iteration.weighted_residual();
    std::vector<LaneEstimate> averages =
        averages_under(iteration.vector(), block.part(), rewards, largest, 0);
    double excess = 0;
    for (std::size_t r = 0; r < rewards.size(); ++r) {
      for (std::size_t lane = 0; lane < iteration.vector().width(); ++lane) {
        const double value = averages[r].value[lane];
        averages[r].add(lane, 0, {0, residual[lane] * largest[r][lane]});
        if (std::isnan(averages[r].error[lane])) return std::nullopt;
        excess = std::max(excess, averages[r].error[lane] / std::max(goal.at(value), 1e-300));
      }
    }
    if (excess <= 1) return averages;
    const double needed = iteration.change() / excess * 0.8;
    if (needed < kUnitRoundoff / 8 || !iteration.settle(needed)) return std::nullopt;
  }
}

std::optional<BoundedVector> certified_vector(StationaryIteration& iteration, const Tolerance& goal,
                                              StateId& likely_state) {
  if (!iteration.prepare(likely_state)) return std::nullopt;
  std::optional<BoundedVector> best;
  for (bool is_stuck = false;;) {
    const double residual = iteration.weighted_residual()[0];
    if (std::isnan(residual) || (best && residual >= best->error.absolute)) return best;
    if (residual <= goal.relative) {
      best = {iteration.vector(), {sum_error(iteration.vector().rows()) + roundings(1), residual}};
      const double mass = best->values.lane_sums()[0];
      for (double& each : best->values) each /= mass;
    }
    // Two digits at a time, so that little is lost where rounding or a stall ends it.
    const double needed = std::max(iteration.change() / 100, kUnitRoundoff);
    if (residual <= goal.absolute || is_stuck) return best;
    is_stuck = !iteration.settle(needed) || needed == kUnitRoundoff;
  }
}

}  // namespace

Solved<BoundedVector> stationary_by_iteration(const Block& block, const LaneVector& table,
                                              const LinearOptions& options, StateId& likely_state) {
  const FlushSubnormals flush;
  StationaryIteration iteration(block, table, options.monitor);
  Solved<BoundedVector> solved{certified_vector(iteration, options.goal, likely_state)};
  solved.summary.add({Algorithm::kOverRelaxation, solved.value ? Stop::kDone : Stop::kStalled,
                      iteration.sweeps(), block.part().size()});
  return solved;
}

std::vector<LaneEstimate> averages_under(const LaneVector& p, const Subchain& part,
                                         std::span<const StateWeights> rewards, double relative_error) {
  return averages_under(p, part, rewards, largest_weights(part, rewards), relative_error);
}

Solved<LaneEstimates> averages_by_iteration(const Block& block, const LaneVector& table,
                                            std::span<const StateWeights> rewards,
                                            const LinearOptions& options, StateId& likely_state) {
  const FlushSubnormals flush;
  StationaryIteration iteration(block, table, options.monitor);
  Solved<LaneEstimates> solved{certified_averages(iteration, block, rewards, options.goal, likely_state)};
  solved.summary.add({Algorithm::kOverRelaxation, solved.value ? Stop::kDone : Stop::kStalled,
                      iteration.sweeps(), block.part().size()});
  return solved;
}

}  // namespace ratebound
