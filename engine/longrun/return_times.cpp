#include "engine/longrun/return_times.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/shifted_systems.h"
#include "engine/kernels/sweeps.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kChunkRows = 256;  // 16 kB, which stay in the first-level cache.

// Calls `visitor` with each of these rows of the product, and the width.
template <class Visitor>
void for_each_product(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, Part rows,
                      Visitor visitor) {
  LaneVector chunk(kChunkRows, x.width());
  for (std::size_t begin = rows.begin; begin < rows.end; begin += kChunkRows) {
    const std::size_t end = std::min(begin + kChunkRows, rows.end);
    multiply_rows(pattern, table, x, {begin, end}, chunk.begin());
    with_width(x.width(), [&](auto width) {
      for (std::size_t i = begin; i < end; ++i) visitor(i, chunk[i - begin], width);
    });
  }
}

}  // namespace

PerLane ReturnTimes::drift_of(const LaneVector& times) const {
  PerLane least;
  least.fill(1);
  // The times have both signs, so rounding is relative to the largest. It comes from a row's sum, and from
  // the exit rate, its product and two differences.
  PerLane noise = norms_of(times).largest;
  for (double& each : noise) each *= sum_error(part_.rates.longest_row()) + roundings(4);
  for_each_product(
      part_.rates, table_, times, {0, part_.size()}, [&](std::size_t i, const double* onward, auto width) {
        for (std::size_t lane = 0; lane < width; ++lane) {
          const double drift = exit(i)[lane] * times[i][lane] - onward[lane] - exit(i)[lane] * noise[lane];
          if (!(drift >= least[lane]) && i != references[lane])
            least[lane] = std::isnan(drift) ? -kInfinity : drift;
        }
      });
  return least;
}

// τ <= (u - u(reference)) / c. Floats halve the memory. Their unit is the reference's sojourn, and the
// factor and the least value make up for rounding to the nearest.
void ReturnTimes::keep_bounds(LaneVector times, const PerLane& drift) {
  constexpr double kUpwards = 1 + 0x1p-22, kLeast = std::numeric_limits<float>::min();
  PerLane base{}, scale{};
  for (std::size_t lane = 0; lane < width_; ++lane) {
    base[lane] = times[references[lane]][lane];
    unit_[lane] = 1 / exit(references[lane])[lane];
    scale[lane] = kUpwards / (drift[lane] * unit_[lane]);
  }
  with_width(width_, [&](auto width) {
    for (std::size_t i = 0; i < part_.size(); ++i) {
      for (std::size_t lane = 0; lane < width; ++lane)
        times[i][lane] = kLeast + (times[i][lane] - base[lane]) * scale[lane];
    }
  });
  bounds_ = PackedFloats(std::move(times));
}

PerLane ReturnTimes::weighted_residual(LaneVector& p) const {
  // An iteration can overshoot to below 0, where a sum's rounding is no longer relative.
  for (double& mass : p) mass = std::max(mass, 0.);
  const SparsePattern& incoming = block_.incoming();
  const double rounding = sum_error(incoming.longest_row()) + roundings(2);
  PerLane total = sum_over_parts(part_.size(), incoming.entries.size(), [&](Part rows) {
    PerLane sum{};
    for_each_product(incoming, table_, p, rows, [&](std::size_t i, const double* inflow, auto width) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        const double outflow = exit(i)[lane] * p[i][lane];
        sum[lane] += (std::abs(inflow[lane] - outflow) + rounding * (inflow[lane] + outflow)) *
                     bounds_[i * width + lane];
      }
    });
    return sum;
  });
  const PerLane mass = p.lane_sums();
  for (std::size_t lane = 0; lane < width_; ++lane) total[lane] *= unit_[lane] / mass[lane];
  return total;
}

}  // namespace ratebound
