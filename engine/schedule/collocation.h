// One implicit step under a smooth profile, for a stiff chain. Its cost does not grow with q h.
//
// In the step's own time τ from 0 to 1, the generator Q(τ) has the rates times h. The step is the polynomial
// Y = x + Z that solves Y' = Y Q at Radau's points. Each round of its search corrects one point after the
// other, by a solve of transient/resolvent.h. No bound rests on that.
//
// The proof. The chain never increases the norm of a vector, so any curve is off by at most ∫ |Y' - Y Q|.
// With the shapes as polynomials, each state's entry of that *defect* is a polynomial too. Its integral is at
// most the root of that of its square, which Gauss's rule gives exactly. The shapes' errors and all rounding
// add a small multiple of the flows out of the states.
#pragma once

#include "engine/schedule/radau.h"
#include "engine/schedule/series_terms.h"
#include "engine/transient/resolvent.h"

namespace ratebound {

class Collocation {
 public:
  struct Outcome {
    double defect = 0;    // The largest of any lane, like the next.
    double noise = 0;     // The rest of the error, which a shorter step shrinks only in proportion.
    double unsolved = 0;  // The defect that the search has left at the points themselves.
    double products = 0;  // The cost, in steps of uniformisation.
  };

  // On all live states. The setting must outlive this.
  explicit Collocation(const PassSetting& setting);

  // Finds a step from this mass, by state, for as long as its defect may get below `allowed`.
  [[nodiscard]] Outcome try_step(const LaneVector& mass, ShapePolynomials shapes, const PerLane& length,
                                 double allowed);
  // Moves the passage on by the latest step.
  void accept(Passage& passage) const;

 private:
  [[nodiscard]] ShapeValues shapes_at(long double place) const;
  [[nodiscard]] LaneVector table_of(const ShapeValues& shapes) const;
  void find_defect(const RadauNode& node, const LaneVector& table);
  [[nodiscard]] Outcome search(double allowed);
  [[nodiscard]] double bound_defect();
  [[nodiscard]] double bound_noise();

  const PassSetting& setting_;
  Subchain part_;                            // In the order of flow.
  SparsePattern incoming_;                   // Its rates by target.
  std::vector<std::vector<Entry>> rewards_;  // By probe, over its rows.

  ShapePolynomials shapes_;
  PerLane length_{}, error_{};
  LaneVector x_, y_, defect_;
  std::array<LaneVector, kStages> z_;
  std::vector<Amount> integrals_;
};

}  // namespace ratebound
