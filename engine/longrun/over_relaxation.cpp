#include "engine/longrun/over_relaxation.h"

#include <algorithm>
#include <map>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/omega_search.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kRoughChange = 1e-4;  // Enough to tell the reference's probability.

class OverRelaxation final : public StationarySearch {
 public:
  OverRelaxation(const Block& block, const LaneVector& table, const LinearOptions& options)
      : StationarySearch(block, table),
        block_(block),
        options_(options),
        part_(block.part()),
        table_(table),
        width_(table.width()),
        reciprocals_(reciprocals_of(table)) {
    p = LaneVector(part_.size(), width_, 1. / static_cast<double>(part_.size()));
  }

  bool prepare() override {
    const bool settled = settle(kRoughChange);
    choose_references();
    return settled && find_times();
  }

  [[nodiscard]] Summary summary(Stop stop) const override {
    Summary own;
    own.add({Algorithm::kOverRelaxation, stop, all_sweeps_, part_.size()});
    return own;
  }

  // Sweeps until they change p by at most `goal` of its mass.
  bool settle(double goal) override {
    const LaneVector zero(1, width_);
    do {
      ++all_sweeps_;
      if (sweeps_++ % 16 == 0) mass_ = p.lane_sums();
      Change step;
      relax({block_.incoming(), table_, part_.exit_rows, reciprocals_, zero, search_.omega()},
            {0, part_.size()}, p, step);
      change = 0;
      for (std::size_t lane = 0; lane < width_; ++lane) {
        const double relative = step.sum[lane] / mass_[lane];
        change = relative >= 0 ? std::max(change, relative) : kInfinity;
      }
      const OmegaSearch::Advice advice = search_.record(change);
      if (advice != OmegaSearch::Advice::kGoOn) progress_.forget_pace();
      if (advice == OmegaSearch::Advice::kRestart) {
        std::ranges::fill(p, 1 / static_cast<double>(part_.size()));
        sweeps_ = 0;
        change = 1;
      }
      if (progress_.stalls(change, goal)) return false;
    } while (change > goal);
    return true;
  }

 private:
  // The state that is entered most often is the quickest to return to.
  void choose_references() {
    PerLane best{};
    for (std::size_t i = 0; i < part_.size(); ++i) {
      for (std::size_t lane = 0; lane < width_; ++lane) {
        const double flow = p[i][lane] * exit(i)[lane];
        if (flow <= best[lane]) continue;
        best[lane] = flow;
        times.references[lane] = i;
      }
    }
  }

  // Solves Q u = -1 off the reference, roughly. Making the reference absorbing would take as many sweeps as
  // it takes jumps to get there. Instead its row balances the others, which converges as fast as p does.
  bool find_times() {
    mass_ = p.lane_sums();
    const LaneVector one(1, width_, 1);
    std::map<std::size_t, LaneVector, std::greater<>> reference_rows;
    for (std::size_t lane = 0; lane < width_; ++lane) {
      const double rarity = mass_[lane] / p[times.references[lane]][lane];
      reference_rows.try_emplace(times.references[lane], one).first->second[0][lane] -= rarity;
    }
    LaneVector u(part_.size(), width_);
    StallWatch progress(options_, sweeps_);
    // A sweep's largest step is about the worst shortfall over that state's exit rate.
    for (double threshold = 0.5 / exit(times.references[0])[0];;) {
      Change step;
      const auto sweep = [&](const LaneVector& b, Part rows) {
        relax({part_.rates, table_, part_.exit_rows, reciprocals_, b, search_.omega(), true}, rows, u, step);
      };
      ++all_sweeps_;
      std::size_t end = part_.size();
      for (const auto& [row, b] : reference_rows) {
        sweep(one, {row + 1, end});
        sweep(b, {row, row + 1});
        end = row;
      }
      sweep(one, {0, end});
      const double largest = *std::ranges::max_element(step.largest);
      if (largest <= threshold) {
        const PerLane drift = times.drift_of(u);
        const double shortfall = 1 - std::ranges::min(drift);
        if (1 - shortfall >= ReturnTimes::kEnoughDrift) {
          times.keep_bounds(std::move(u), drift);
          return true;
        }
        threshold = largest * 0.5 / shortfall;
      }
      if (progress.stalls(largest, threshold)) return false;
    }
  }

  [[nodiscard]] const double* exit(std::size_t i) const { return table_[part_.exit_rows[i]]; }

  const Block& block_;
  const LinearOptions& options_;
  const Subchain& part_;
  const LaneVector& table_;
  std::size_t width_;
  LaneVector reciprocals_;
  PerLane mass_{};
  OmegaSearch search_;
  StallWatch progress_{options_};
  std::size_t sweeps_ = 0, all_sweeps_ = 0;  // Since the last fresh start, and in all.
};

}  // namespace

std::unique_ptr<StationarySearch> search_by_over_relaxation(const Block& block, const LaneVector& table,
                                                            const LinearOptions& options) {
  return std::make_unique<OverRelaxation>(block, table, options);
}

}  // namespace ratebound
