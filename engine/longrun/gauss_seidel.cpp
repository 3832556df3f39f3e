#include "engine/longrun/gauss_seidel.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/omega_search.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kSweepsBetweenChecks = 8;  // A check costs about two sweeps.

class CertifiedIteration {
 public:
  CertifiedIteration(const Subchain& part, const LaneVector& table, double floor,
                     const LinearOptions& options)
      : part_(part),
        options_(options),
        table_(table),
        reciprocals_(reciprocals_of(table)),
        floor_(floor),
        rounding_(sum_error(part.rates.longest_row()) + roundings(2)),
        underflow_(2 * kUnderflow * static_cast<double>(part.rates.longest_row() + 1)),
        product_(part.size(), table.width()) {}

  // Replaces b by x and returns κ <= goal such that the error is at most κ (x + floor), or else gives up.
  std::optional<double> solve(LaneVector& b, double goal) {
    const FlushSubnormals flush;
    LaneVector x(part_.size(), b.width()), v = x, w = x;
    StallWatch progress(options_);
    // v / (x + floor): about the number of jumps until the block is left. Until v is known, a
    // tenth of the sweeps.
    double jumps = 1;
    for (bool certified = false;;) {
      const double omega = search_.omega();
      sweep(b, x);
      if (search_.omega() != omega) progress.forget_pace();
      if (!certified) jumps = std::max(1., static_cast<double>(sweeps_) / 10);
      set_weights(x, w);
      const double residual = relative_residual(b, x, w, false);
      for (std::size_t i = 0; i < kSweepsBetweenChecks; ++i) {
        if (progress.stalls(residual, goal / jumps)) return std::nullopt;
      }
      if (residual * jumps > goal) continue;
      if (!certified && !find_certificate(w, v)) return std::nullopt;
      const double shortfall = relative_residual(w, v, w, true);
      certified = shortfall < 0.75;
      if (!certified) continue;
      jumps = largest_ratio(v, x) / (1 - shortfall);
      if (residual * jumps > goal) continue;
      b = std::move(x);
      return residual * jumps;
    }
  }

  [[nodiscard]] std::size_t sweeps() const { return sweeps_; }

 private:
  // The sweeps between two checks. States were numbered as they were reached, and values flow
  // against the edges.
  void sweep(const LaneVector& b, LaneVector& x) {
    for (std::size_t i = 0; i < kSweepsBetweenChecks; ++i, ++sweeps_) {
      Change change;
      relax({part_.rates, table_, part_.exit_rows, reciprocals_, b, search_.omega(), true}, {0, part_.size()},
            x, change);
      if (is_searching_ && search_.record(std::ranges::max(change.sum)) == OmegaSearch::Advice::kRestart)
        std::ranges::fill(x, 0.);
    }
    // Over-relaxation can overshoot to below 0, where a sum's rounding is no longer relative.
    for (double& each : x) each = std::max(each, 0.);
  }

  bool find_certificate(const LaneVector& w, LaneVector& v) {
    is_searching_ = false;
    for (StallWatch progress(options_, sweeps_);;) {
      sweep(w, v);
      const double shortfall = relative_residual(w, v, w, true);
      if (shortfall < 0.5) return true;
      for (std::size_t i = 0; i < kSweepsBetweenChecks; ++i) {
        if (progress.stalls(shortfall, 0.5)) return false;
      }
    }
  }

  void set_weights(const LaneVector& x, LaneVector& w) const {
    for (std::size_t i = 0; i < x.rows(); ++i) {
      for (std::size_t lane = 0; lane < x.width(); ++lane) {
        w[i][lane] = table_[part_.exit_rows[i]][lane] * (x[i][lane] + floor_);
      }
    }
  }

  // At least the largest (b - A x) / w, in absolute value unless `one_sided`.
  double relative_residual(const LaneVector& b, const LaneVector& x, const LaneVector& w, bool one_sided) {
    multiply(part_.rates, table_, x, product_);
    double largest = 0;
    for (std::size_t i = 0; i < x.rows(); ++i) {
      for (std::size_t lane = 0; lane < x.width(); ++lane) {
        const double gained = b[i][lane] + product_[i][lane],
                     spent = table_[part_.exit_rows[i]][lane] * x[i][lane];
        const double residual = one_sided ? gained - spent : std::abs(gained - spent);
        const double ratio = (residual + rounding_ * (gained + spent) + underflow_) / w[i][lane];
        if (std::isnan(ratio)) return kInfinity;
        largest = std::max(largest, ratio);
      }
    }
    return largest;
  }

  [[nodiscard]] double largest_ratio(const LaneVector& v, const LaneVector& x) const {
    double largest = 0;
    for (std::size_t i = 0; i < x.rows() * x.width(); ++i)
      largest = std::max(largest, v.begin()[i] / (x.begin()[i] + floor_));
    return largest;
  }

  const Subchain& part_;
  const LinearOptions& options_;
  const LaneVector& table_;
  LaneVector reciprocals_;
  double floor_;
  double rounding_;  // Of either side of an equation: a row and b, or the exit rate and its product.
  double underflow_;
  LaneVector product_;
  OmegaSearch search_;
  bool is_searching_ = true;  // The certificate's sweeps would mislead that.
  std::size_t sweeps_ = 0;
};

}  // namespace

Solved<double> solve_by_gauss_seidel(const Subchain& part, const LaneVector& table, LaneVector& b,
                                     double floor, const LinearOptions& options) {
  CertifiedIteration iteration(part, table, floor, options);
  Solved<double> solved{iteration.solve(b, options.goal.relative)};
  solved.summary.add({Algorithm::kGaussSeidel, solved.value ? Stop::kDone : Stop::kStalled,
                      iteration.sweeps(), part.size()});
  return solved;
}

}  // namespace ratebound
