// Many periods of a schedule, for less than their number. One period maps x to x M.
//
// A distribution soon *settles*: x M is λ x within a relative error δ in each entry, apart from a mass φ. As
// M has no negative entry, x M^j is then λ^j x within j δ and j φ, and the integrals are geometric sums.
// Where a small chain does not settle, M is built row by row, and squared.
#pragma once

#include "engine/schedule/walk.h"

namespace ratebound {

class Periods {
 public:
  // Called on each period's passage at its end. It may take mass out, and add integrals of its own.
  using Finish = std::function<void(const LaneVector& start, Passage&)>;

  // Each period goes from the onset of the batch's repetition, which must have one, and gets the `goal`. The
  // setting and the walk must outlive this.
  Periods(PassSetting& setting, Walk& walk, TransientOptions goal);

  void finish_with(Finish finish);

  // Moves each lane on by a whole number of periods.
  void repeat(PerLane counts, Passage& passage);

 private:
  using Matrix = std::vector<Passage>;  // From each state.

  [[nodiscard]] Passage one_period(const LaneVector& start);
  [[nodiscard]] Passage finished(const LaneVector& start, Passage passage) const;
  void build_matrix();
  [[nodiscard]] std::optional<Passage> settled(const LaneVector& x, const Passage& next,
                                               const PerLane& counts) const;
  void repeat_by_squaring(PerLane counts, Passage& passage);
  [[nodiscard]] Passage product(const LaneVector& x, const Matrix& matrix) const;

  PassSetting& setting_;
  Walk& walk_;
  TransientOptions goal_;
  Finish finish_;
  PerLane from_{}, to_{};
  double walked_ = 0;
  Matrix period_;               // Before its finish.
  std::vector<Matrix> powers_;  // M, M^2, M^4...
};

}  // namespace ratebound
