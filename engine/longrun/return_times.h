// The proof of a stationary vector's error.
//
// For any distribution p with residual ρ = p Q, and the bias h that solves Q h = g - r, the average of r
// under p is off by exactly ρ·h. Fix a likely state as reference, with h = 0 there; then |h(s)| <= max |r -
// g| · τ(s), where τ(s) is the expected time from s to the reference. Any u with Q u <= -c off the reference
// gives τ <= (u - u(reference)) / c, and a rough solve finds one. So one vector and one certificate serve all
// rewards, and weak coupling shows up as a large τ, never as false convergence.
#pragma once

#include "engine/longrun/block.h"
#include "engine/matrix/packed_floats.h"

namespace ratebound {

class ReturnTimes {
 public:
  // The least c that is worth keeping: one more digit of p costs less than a better u.
  static constexpr double kEnoughDrift = 0.25;

  // Of a strongly connected block. Both must outlive this.
  ReturnTimes(const Block& block, const LaneVector& table)
      : block_(block), part_(block.part()), table_(table), width_(table.width()) {}

  // For u = `times`: c, or 1 if that is less.
  [[nodiscard]] PerLane drift_of(const LaneVector& times) const;
  void keep_bounds(LaneVector times, const PerLane& drift);

  // At least τ, once there are bounds.
  [[nodiscard]] double bound(std::size_t state, std::size_t lane) const {
    return bounds_[state * width_ + lane] * unit_[lane];
  }
  // Σ |ρ(s)| τ(s) for p scaled to a distribution. Negative entries of p become 0 first.
  [[nodiscard]] PerLane weighted_residual(LaneVector& p) const;

  std::array<std::size_t, kLanes> references{};  // By lane, as positions in the block.

 private:
  [[nodiscard]] const double* exit(std::size_t i) const { return table_[part_.exit_rows[i]]; }

  const Block& block_;
  const Subchain& part_;
  const LaneVector& table_;
  std::size_t width_;
  PackedFloats bounds_;
  PerLane unit_{};
};

// A way to a stationary vector, by position in the block, and to its certificate.
class StationarySearch {
 public:
  StationarySearch(const Block& block, const LaneVector& table) : times(block, table) {}
  StationarySearch(const StationarySearch&) = delete;
  StationarySearch& operator=(const StationarySearch&) = delete;
  virtual ~StationarySearch() = default;

  // Finds a rough vector and the bounds on the times. It sets the references even where it fails.
  [[nodiscard]] virtual bool prepare() = 0;
  // Goes on until `change`, which falls as the error does, is at most the goal.
  [[nodiscard]] virtual bool settle(double goal) = 0;
  [[nodiscard]] virtual Summary summary(Stop stop) const = 0;

  ReturnTimes times;
  LaneVector p;
  double change = 1;
};

}  // namespace ratebound
