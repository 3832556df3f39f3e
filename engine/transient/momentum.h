// Uniformisation with momentum: the same products x P, but far fewer of them where the chain mostly
// goes back and forth.
//
// Uniformisation counts the ticks of a clock, and tick k stands for x P^k. Here the counter is a
// random walk S that goes up at the rate α = q / (1 + m) and down at the rate β = m α, for a momentum
// 0 < m <= 1. The vectors
//
//     F(0) = 2 x,    F(1) = (1 + m) x P,    F(k + 1) = (1 + m) F(k) P - m F(k - 1)
//
// satisfy F(k) Q = α F(k + 1) - q F(k) + β F(k - 1), so Q moves them as the walk moves its counter, and
//
//     x exp(t Q) = c(0) F(0) / 2 + Σ_(k>0) c(k) F(k),    where c(k) = P(S(t) = k).
//
// The walk gets to about (α - β) t ± sqrt(q t) instead of q t. For m = 1 this is the Chebyshev series of
// Tal-Ezer and Kosloff (1984), and otherwise the Faber series of an ellipse with the half-axes q and α - β
// (Moret and Novati, 2001). With too much momentum the F(k) overshoot, and their negative entries grow
// without bound. That happens first where mass runs one way. So their negative mass N is watched.
//
// The proof. Let y(s) be the series up to F(K), let δ(k) be what rounding has added to F(k + 1), and let T(k)
// be the time that the walk spends at k. The equations of the walk give
//
//     y' - y Q = β c(K + 1) F(K) - α c(K) F(K + 1) + α Σ c(k) δ(k).
//
// The chain increases no vector's norm, so the first two terms cost at most T(K) q times the larger of
// their norms. If a step has the relative error e, then α |δ(k)| is at most e q F(k) P entry by entry,
// plus a vector whose norm is a few times e q N. Summed over k, the first part is e q y P: it does no
// more than scaling P by 1 ± e would, just as in uniformisation. So tiny values keep their digits as
// long as N is small.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/matrix/error_bound.h"

namespace ratebound {

// Time is counted in steps of uniformisation, so that q = 1. Both lists begin at k = 0, whose entries are
// halved as in the series, and end where the rest is negligible.
struct WalkWeights {
  std::vector<double> chances;   // c(k)
  std::vector<double> sojourns;  // T(k), the integral of c(k)
  // Of either list: a relative error of each entry, and beyond that a sum of absolute ones, counting the
  // entries past the end as 0.
  ErrorBound error;

  [[nodiscard]] double sojourn(std::size_t k) const { return k < sojourns.size() ? sojourns[k] : 0; }
};

// `ticks` is q t, within two roundings, and 1 + momentum must be exact. The absolute error is about
// `tolerance`. Takes time in proportion to the ticks.
[[nodiscard]] WalkWeights walk_weights(double ticks, double momentum, double tolerance);

}  // namespace ratebound
