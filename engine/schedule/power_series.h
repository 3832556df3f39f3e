// Uniformisation for rates that change with time.
//
// Over an interval of length h, each shape is a polynomial in τ = t / h (polynomial.h), and so is the
// generator: Q = Σ Q_m τ^m. Let q be the largest exit rate at its start. Then y = exp(q t) x solves y' = h y
// (q I + Q), and the coefficients of its power series in τ follow from
//
//   (k + 1) y_(k+1) = h (q y_k + y_k Q_0 + y_(k-1) Q_1 + ... + y_(k-M) Q_M).
//
// For constant rates, y_k = x P^k (q h)^k / k!, which is uniformisation. All Q_m of one shape are multiples
// of one matrix, so a term takes a weighted sum of the last few vectors and one product. series_bounds.h
// proves the error.
//
// Its matrix serves all stretches of a pass. So it also takes the constant ones that are too short to pay for
// a pass of their own.
#pragma once

#include "engine/schedule/series_bounds.h"
#include "engine/schedule/series_terms.h"
#include "engine/system/infinity.h"

namespace ratebound {

class PowerSeries {
 public:
  // The setting must outlive this.
  explicit PowerSeries(PassSetting& setting);

  // Call this when the mass has not come from where the last interval ended.
  void start_afresh() {
    knows_mass_ = false;
    pace_ = kInfinity;
  }

  // Covers the first interval of the stretch, and returns where that ends. Throws InputError where a
  // shape is infinite.
  [[nodiscard]] PerLane advance(const Stretch& stretch, IntervalBudget& budget, Passage& passage);

  [[nodiscard]] double rate() const { return rate_; }  // The latest q.

 private:
  struct Interval {
    PerLane end{}, length{};
    ShapePolynomials shapes;
    TransientOptions options;
  };

  void follow_mass(double droppable, Passage& passage);
  [[nodiscard]] Interval interval_of(const Stretch& stretch, double longest, const IntervalBudget& budget);
  [[nodiscard]] Polynomial polynomial(const Expr& shape, double begin, double length,
                                      const Tolerance& tolerance);
  [[nodiscard]] SeriesBounds bounds_of(const Interval& interval, const PerLane& rates) const;
  void add_integrals(const Interval& interval, const SeriesBounds& bounds, std::span<const PerLane> values,
                     Passage& passage) const;

  PassSetting& setting_;
  // By integrated probe and shape: of any state's amplitudes.
  std::vector<std::vector<PerLane>> largest_rewards_;
  std::optional<SeriesTerms> terms_;
  std::map<std::tuple<Expr, double, double, int, int>, Polynomial> polynomials_;
  bool knows_mass_ = false;
  std::size_t steps_unchecked_ = 0;
  double pace_ = kInfinity, rate_ = 0;  // The first is the length to try next.
};

}  // namespace ratebound
