#include "engine/longrun/refinement.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/parallel_parts.h"
#include "engine/longrun/multilevel.h"
#include "engine/matrix/double_double.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// The certificate is sought for the weights of a solution whose residual is this share of the goal. Tuned.
constexpr double kShareBeforeCertificate = 0.1;

// An iterate x = head + tail for A x = b.
class Iterate {
 public:
  Iterate(const Subchain& part, const LaneVector& table, const LaneVector& b)
      : part_(part), table_(table), b_(b), head_(b.rows(), b.width()), tail_(head_), residual_(b), most_(b) {}

  void improve(Multilevel& multilevel) {
    const LaneVector& step = multilevel.correction(Unknowns::kValues, residual_);
    for (std::size_t i = 0; i < step.rows() * step.width(); ++i) {
      const DoubleDouble sum =
          DoubleDouble{head_.begin()[i], tail_.begin()[i]} + DoubleDouble{step.begin()[i]};
      head_.begin()[i] = sum.head;
      tail_.begin()[i] = sum.tail;
    }
    in_parallel_parts(part_.size(), part_.rates.entries.size(), [&](Part rows) {
      b_.width() == 1 ? find_residual<1>(rows) : find_residual<kLanes>(rows);
    });
  }

  // At least the largest |b - A x| / w.
  [[nodiscard]] double relative_residual(const LaneVector& w) const { return largest_ratio(most_, w, 0); }
  [[nodiscard]] const LaneVector& values() const { return head_; }

  // Of a / (max(b, 0) + offset). It is infinite unless all are numbers.
  [[nodiscard]] static double largest_ratio(const LaneVector& a, const LaneVector& b, double offset) {
    double largest = 0;
    for (std::size_t i = 0; i < a.rows() * a.width(); ++i) {
      const double ratio = a.begin()[i] / (std::max(b.begin()[i], 0.) + offset);
      if (!(ratio <= largest)) largest = std::isnan(ratio) ? kInfinity : ratio;
    }
    return largest * (1 + roundings(4));
  }

 private:
  template <std::size_t kWidth>
  void find_residual(Part rows) {
    constexpr std::array<double, kWidth> kOutside{};
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      std::array<double, kWidth> sum{}, size{};
      const auto add = [&](const Entry& entry, const double* head, const double* tail) {
        for (std::size_t lane = 0; lane < kWidth; ++lane) {
          const double rate = table_[entry.value()][lane], heads = head[lane] - head_[i][lane],
                       tails = tail[lane] - tail_[i][lane];
          sum[lane] += rate * (heads + tails);
          size[lane] += rate * (std::abs(heads) + std::abs(tails));
        }
      };
      for (const Entry& entry : part_.rates.row(i)) add(entry, head_[entry.column()], tail_[entry.column()]);
      for (const Entry& entry : part_.leaks.row(i)) add(entry, kOutside.data(), kOutside.data());
      // A term's difference, sum and product, the additions, and one to spare for this bound itself.
      const auto operations = static_cast<double>(part_.rates.row(i).size() + part_.leaks.row(i).size() + 5);
      for (std::size_t lane = 0; lane < kWidth; ++lane) {
        residual_[i][lane] = b_[i][lane] + sum[lane];
        most_[i][lane] = std::abs(residual_[i][lane]) +
                         operations * (kUnitRoundoff * (b_[i][lane] + size[lane]) +
                                       4 * kUnderflow * (1 + table_[part_.exit_rows[i]][lane]));
      }
    }
  }

  const Subchain& part_;
  const LaneVector &table_, &b_;
  LaneVector head_, tail_, residual_;
  LaneVector most_;  // That the residual's absolute value can be.
};

class Refinement {
 public:
  Refinement(const Subchain& part, const LaneVector& table, const LaneVector& b, double floor,
             const Monitor& monitor)
      : multilevel(part, table, monitor),
        x(part, table, b),
        part_(part),
        table_(table),
        b_(b),
        floor_(floor),
        w_(b) {}

  std::optional<double> run(double goal) {
    const bool certifies_itself = std::ranges::min(b_) > 0;
    for (RoundWatch progress;;) {
      x.improve(multilevel);
      if (!certifies_itself && !v_) set_weights();
      const double residual = x.relative_residual(certifies_itself ? b_ : w_);
      double error = kInfinity;
      if (certifies_itself) {  // A residual of at most δ b leaves an error of at most δ times the solution.
        if (residual < 1) error = residual / (1 - residual);
      } else if (v_ || residual <= kShareBeforeCertificate * goal) {
        if (!v_ && !find_certificate()) return std::nullopt;
        error = residual * Iterate::largest_ratio(v_->values(), x.values(), floor_) / drift_;
      }
      error += roundings(2);  // The tail is dropped.
      if (error <= goal) return error;
      if (progress.stalls(residual)) return std::nullopt;
    }
  }

  Multilevel multilevel;
  Iterate x;

 private:
  void set_weights() {
    for (std::size_t i = 0; i < w_.rows(); ++i) {
      for (std::size_t lane = 0; lane < w_.width(); ++lane)
        w_[i][lane] = table_[part_.exit_rows[i]][lane] * (std::max(x.values()[i][lane], 0.) + floor_);
    }
  }

  bool find_certificate() {
    Iterate& v = v_.emplace(part_, table_, w_);
    for (RoundWatch progress;;) {
      v.improve(multilevel);
      drift_ = 1 - v.relative_residual(w_);
      if (drift_ >= 0.25) return true;
      if (progress.stalls(1 - drift_)) return false;
    }
  }

  const Subchain& part_;
  const LaneVector &table_, &b_;
  double floor_;
  LaneVector w_;
  std::optional<Iterate> v_;
  double drift_ = 0;  // A v >= drift w
};

}  // namespace

Solved<double> solve_by_multilevel(const Subchain& part, const LaneVector& table, LaneVector& b, double floor,
                                   const LinearOptions& options) {
  const FlushSubnormals flush;
  Refinement refinement(part, table, b, floor, options.monitor);
  Solved<double> solved{refinement.run(options.goal.relative)};
  // Nothing true is negative, so 0 is nearer to it.
  if (solved.value)
    std::ranges::transform(refinement.x.values(), b.begin(), [](double each) { return std::max(each, 0.); });
  solved.summary.add({Algorithm::kMultilevel, solved.value ? Stop::kDone : Stop::kStalled,
                      refinement.multilevel.cycles(), part.size()});
  return solved;
}

}  // namespace ratebound
