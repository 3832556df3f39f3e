#include "engine/longrun/bicgstab.h"

#include <fmt/format.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <limits>

namespace ratebound {
namespace {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Precise = Eigen::Array<long double, Eigen::Dynamic, 1>;

constexpr long double kPreciseRoundoff = std::numeric_limits<long double>::epsilon() / 2;

enum class RowEdges { kOutgoing, kIncoming };

struct Residual {
  Precise value, rounding;

  [[nodiscard]] long double most_above(const Precise& w) const { return ((value + rounding) / w).maxCoeff(); }
  [[nodiscard]] long double largest(const Precise& w) const {
    return ((value.abs() + rounding) / w).maxCoeff();
  }
};

struct Allowance {
  int rounds = 0, iterations_per_round = 0;
  double first_gain = 0;  // The first round must shrink the residual by this factor.
};
// A brief attempt costs about as much as a stalled Gauss-Seidel, and a full one thirty times that.
constexpr Allowance kBriefAllowance{8, 60, 2}, kFullAllowance{25, 600, 0};

// For a matrix with unit diagonal. Eigen fixes the names of the members.
class SymmetricGaussSeidel {
 public:
  template <class Input>
  SymmetricGaussSeidel& compute(const Input& matrix) {
    lower_ = matrix.template triangularView<Eigen::StrictlyLower>();
    upper_ = matrix.template triangularView<Eigen::StrictlyUpper>();
    return *this;
  }
  [[nodiscard]] Eigen::VectorXd solve(Eigen::VectorXd x) const {
    upper_.triangularView<Eigen::UnitUpper>().solveInPlace(x);
    lower_.triangularView<Eigen::UnitLower>().solveInPlace(x);
    return x;
  }
  static Eigen::ComputationInfo info() { return Eigen::Success; }

 private:
  Sparse lower_, upper_;
};

// One lane's system, each row divided by its exit rate.
class JumpSystem {
 public:
  JumpSystem(const Subchain& part, const LaneVector& table, int iterations, RowEdges edges)
      : part_(part), table_(table), edges_(edges) {
    const auto size = static_cast<Eigen::Index>(part.size());
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < size; ++i) {
      entries.emplace_back(i, i, 1);
      for (const Entry& entry : part.rates.row(i))
        entries.emplace_back(i, entry.column(), -*table[entry.value()] / exit(i));
    }
    matrix_.resize(size, size);
    matrix_.setFromTriplets(entries.begin(), entries.end());
    solver_.setTolerance(1e-6).setMaxIterations(iterations).compute(matrix_);
  }

  [[nodiscard]] double exit(std::size_t i) const { return *table_[part_.exit_rows[i]]; }

  // b - A x, from differences of x, so that a leak of 1e-12 is not lost beside the other rates.
  [[nodiscard]] Residual residual(const Precise& b, const Precise& x) const {
    if (edges_ == RowEdges::kIncoming) return balance(b, x);
    Residual result{Precise(b.size()), Precise(b.size())};
    for (int i = 0; i < b.size(); ++i) {
      long double flow = 0, magnitude = 0;
      const auto add = [&](const Entry& entry, long double target) {
        const long double term = *table_[entry.value()] * (target - x[i]);
        flow += term;
        magnitude += std::abs(term);
      };
      for (const Entry& entry : part_.leaks.row(i)) add(entry, 0);
      for (const Entry& entry : part_.rates.row(i)) add(entry, x[entry.column()]);
      result.value[i] = b[i] + flow / exit(i);
      // A term's difference and product, the additions, the quotient and the sum with b.
      const std::size_t count = part_.leaks.row(i).size() + part_.rates.row(i).size() + 4;
      result.rounding[i] = count * kPreciseRoundoff * (b[i] + magnitude / exit(i));
    }
    return result;
  }

  [[nodiscard]] std::size_t iterations() const { return iterations_; }

  void improve(const Precise& b, Precise& x) {
    const Precise defect = residual(b, x).value;
    const long double scale = defect.abs().maxCoeff();
    if (scale == 0) return;
    const Eigen::VectorXd step = solver_.solve((defect / scale).cast<double>().matrix());
    iterations_ += solver_.iterations();
    if (step.allFinite()) x = (x + scale * step.array().cast<long double>()).max(0);
  }

 private:
  // b - A x where a row's rates do not add up to its exit rate.
  [[nodiscard]] Residual balance(const Precise& b, const Precise& x) const {
    Residual result{Precise(b.size()), Precise(b.size())};
    for (int i = 0; i < b.size(); ++i) {
      long double inflow = 0;
      for (const Entry& entry : part_.rates.row(i)) inflow += *table_[entry.value()] * x[entry.column()];
      const long double gained = b[i] + inflow / exit(i);
      result.value[i] = gained - x[i];
      // A term's product, the additions, the quotient, the sum and the difference. The exit rate is a double.
      const std::size_t count = part_.rates.row(i).size() + 4;
      result.rounding[i] = (count * kPreciseRoundoff + roundings(1)) * (gained + x[i]);
    }
    return result;
  }

  const Subchain& part_;
  const LaneVector& table_;
  RowEdges edges_;

  Sparse matrix_;
  Eigen::BiCGSTAB<Sparse, SymmetricGaussSeidel> solver_;
  std::size_t iterations_ = 0;
};

// Returns the least error that it can prove, which may miss the goal.
double solve_lane(JumpSystem& system, const Precise& b, Precise& x, double floor, const Allowance& allowance,
                  const LinearOptions& options) {
  const double goal = options.goal.relative;
  Precise v = Precise::Zero(b.size());
  long double error = std::numeric_limits<long double>::infinity();
  for (int round = 0; round < allowance.rounds && !(error <= goal); ++round) {
    options.monitor.poll();
    system.improve(b, x);
    if (round == 0 && allowance.first_gain * system.residual(b, x).value.matrix().norm() > b.matrix().norm())
      break;
    const Precise w = x + floor;
    const long double residual = system.residual(b, x).largest(w);
    if (round == 0 && residual > goal) continue;
    long double shortfall = system.residual(w, v).most_above(w);
    if (shortfall > 0.5) {
      system.improve(w, v);
      shortfall = system.residual(w, v).most_above(w);
    }
    // x becomes a double in the end.
    if (shortfall < 1) error = residual * (v / w).maxCoeff() / (1 - shortfall) + roundings(1);
  }
  return static_cast<double>(error);
}

Solved<double> solve_lanes(const Subchain& part, const LaneVector& table, LaneVector& b, double floor,
                           const LinearOptions& options, RowEdges edges) {
  const Allowance allowance = options.is_brief ? kBriefAllowance : kFullAllowance;
  LaneVector solution = b;
  const auto size = static_cast<Eigen::Index>(part.size());
  MethodRuns run{Algorithm::kBiCgStab, Stop::kDone, 0, part.size()};
  Solved<double> solved{0.};
  for (std::size_t lane = 0; lane < table.width() && solved.value; ++lane) {
    const LaneVector rates = table.lane(lane);
    JumpSystem system(part, rates, allowance.iterations_per_round, edges);
    Precise side(size), x = Precise::Zero(size);
    for (int i = 0; i < size; ++i) side[i] = static_cast<long double>(b[i][lane]) / system.exit(i);
    const double error = solve_lane(system, side, x, floor, allowance, options);
    run.steps += system.iterations();
    for (int i = 0; i < size; ++i) solution[i][lane] = static_cast<double>(x[i]);
    solved.value = std::max(*solved.value, error);
    if (error <= options.goal.relative) continue;
    run.stop = Stop::kStalled;
    solved = {.why_not = fmt::format(
                  "a component of {} states is too stiff to iterate on and too large to eliminate: the "
                  "relative error is {:.2g}, not {:.2g}",
                  size, error, options.goal.relative)};
  }
  if (solved.value) b = std::move(solution);
  solved.summary.add(run);
  return solved;
}

}  // namespace

Solved<double> solve_by_bicgstab(const Subchain& part, const LaneVector& table, LaneVector& b, double floor,
                                 const LinearOptions& options) {
  return solve_lanes(part, table, b, floor, options, RowEdges::kOutgoing);
}

Solved<double> balance_by_bicgstab(const Subchain& part, const LaneVector& table, LaneVector& b, double floor,
                                   const LinearOptions& options) {
  return solve_lanes(part, table, b, floor, options, RowEdges::kIncoming);
}

}  // namespace ratebound
