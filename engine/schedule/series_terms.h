// The recurrence of power_series.h, on a set of states that the mass does not leave for another live one.
#pragma once

#include "engine/schedule/passage.h"
#include "engine/schedule/polynomial.h"
#include "engine/schedule/series_bounds.h"

namespace ratebound {

using ShapePolynomials = std::array<std::vector<Polynomial>, kLanes>;  // By lane and shape.

// A *slot* is a state together with a shape that one of its rates or rewards has. A term first gives each
// slot the weighted sum of the latest vectors, and then multiplies the slots by the amplitudes.
class SeriesTerms {
 public:
  // The states ascend. The setting must outlive this.
  SeriesTerms(const PassSetting& setting, std::vector<StateId> states);

  [[nodiscard]] const std::vector<StateId>& states() const { return states_; }
  [[nodiscard]] std::size_t entries() const { return incoming_.entries.size(); }
  // The most that the amplitudes of this shape add up to, out of one state.
  [[nodiscard]] const PerLane& largest_exit(std::size_t shape) const { return largest_exits_[shape]; }
  // For polynomials of this many coefficients.
  [[nodiscard]] SeriesRounding rounding(std::size_t coefficients) const {
    return {rounding_ + roundings(coefficients), reward_rounding_};
  }

  // Chooses q, and returns it.
  const PerLane& uniformise(const ShapePolynomials& shapes);
  // Replaces the mass, which has a row for each state of the chain, by exp(-q h) Σ y_k up to k = `last`.
  // Returns each probe's integral.
  [[nodiscard]] std::vector<PerLane> sum(const ShapePolynomials& shapes, const PerLane& length,
                                         std::size_t last, LaneVector& mass);

 private:
  void number_slots();
  [[nodiscard]] std::uint32_t slot_of(StateId state, ProductId product) const;
  void fill_slots(const ShapePolynomials& shapes, const PerLane& factor, std::size_t k);

  const PassSetting& setting_;
  const ScheduledChain& chain_;
  std::vector<StateId> states_, row_of_;
  std::vector<std::vector<std::uint32_t>> rows_;  // By shape, those that have a slot for it. Shape 0 has all.
  std::vector<std::uint32_t> first_slot_{0};      // By shape, and one more.
  SparsePattern incoming_;                        // From slots to rows.
  LaneVector table_;                              // The amplitudes, and then each slot's diagonal entry.
  LaneVector exits_;                              // By slot.
  std::vector<PerLane> largest_exits_;
  std::vector<std::vector<Entry>> rewards_;  // By probe, from slots.
  double rounding_ = 0, reward_rounding_ = 0;

  std::vector<double> uniformised_for_;  // The shapes' first values.
  PerLane rate_{};
  std::vector<LaneVector> latest_;  // y_k is at k modulo their number.
  LaneVector slots_, weights_, sum_;
};

}  // namespace ratebound
