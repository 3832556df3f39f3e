// Decides when the steps of collocation.h cover a smooth stretch in place of the power series, and
// how long they are.
//
// Their cost cannot be foreseen. So they are tried where the series would take long, and go on while they
// have credit: what they save adds to it, as does a share of what the series spends.
#pragma once

#include "engine/schedule/collocation.h"

namespace ratebound {

class StiffSteps {
 public:
  // The setting must outlive this.
  explicit StiffSteps(PassSetting& setting) : setting_(setting) {}

  // Call after each interval of the series, which has let the fastest modes die out.
  void follow_series(double length, double rate);
  // Call when an instant or a new piece may have stirred them up again.
  void interrupt() { pace_ = 0; }

  // Covers the first interval of the stretch and returns where that ends, or declines. Its piece goes on for
  // the time `ahead` without an instant.
  [[nodiscard]] std::optional<PerLane> advance(const Stretch& stretch, double ahead, IntervalBudget& budget,
                                               Passage& passage);

 private:
  [[nodiscard]] std::optional<ShapePolynomials> shapes_over(const Stretch& stretch,
                                                            const PerLane& length) const;

  PassSetting& setting_;
  std::optional<Collocation> collocation_;
  double pace_ = 0, rate_ = 0;  // The length to try next, and q.
  double debt_ = 0;             // In steps of uniformisation.
  double noise_ = 0;            // Of the latest step, for each unit of time.
};

}  // namespace ratebound
