#include "engine/transient/resolvent.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ratebound {
namespace {

// What the parts of a solve cost, in steps of uniformisation: an iteration of GMRES without its dot products,
// a residual in double-double with the vector operations of its term, and the incomplete pivots. Tuned.
constexpr double kIterationProducts = 3, kResidualProducts = 7, kPivotProducts = 15;

// A round of refinement asks GMRES for a little more than is needed, since it measures another norm, and for
// no more than doubles give.
constexpr double kRoundMargin = 0.3, kLeastRoundShare = 1e-11;
// If a round does not halve the residual, the norms may be far apart, and later rounds ask for this much.
constexpr double kSecondMargin = 1e-4;
// A solve has stalled if that happens again, or after this many rounds.
constexpr int kMaxResolventRounds = 12;

// What underflow can take from one solve: kUnderflow for each of far fewer than 1e15 operations.
constexpr double kSolveUnderflow = 1e15 * kUnderflow;

}  // namespace

double Resolvent::memory_for(std::size_t states, std::size_t width) {
  return static_cast<double>((kMaxGmresIterations + 2 * kMaxRecycledSides + 26) * states * width *
                             sizeof(double));
}

Resolvent::Resolvent(Subchain part, const LaneVector& table, Flow flow, const Monitor& monitor)
    : part_(std::move(part)),
      table_(table),
      flow_(flow),
      monitor_(monitor),
      exits_(part_.size(), table.width()),
      residual_(exits_),
      leaks_(row_sums(part_.leaks, table)),
      correction_(leaks_) {
  matrix_ = {
      .pattern = transposed(part_.rates), .table = &table, .diagonal = exits_, .inverse_pivots = leaks_};
  part_.rates = transposed(matrix_.pattern);  // The same, with sorted rows.
  if (flow == Flow::kBackward) incoming_ = std::exchange(matrix_.pattern, part_.rates);
  for (std::size_t i = 0; i < part_.size(); ++i) {
    const auto earlier =
        std::ranges::count_if(matrix_.pattern.row(i), [&](const Entry& entry) { return entry.column() < i; });
    matrix_.middle.push_back(matrix_.pattern.first[i] + earlier);
    is_triangular_ = is_triangular_ && matrix_.middle[i] == matrix_.pattern.first[i + 1];
    // The table's exit rates are rounded, which would make or lose mass at u times the flow.
    for (std::size_t lane = 0; lane < table.width(); ++lane) {
      DoubleDouble exit;
      for (const SparsePattern* edges : {&part_.rates, &part_.leaks}) {
        for (const Entry& entry : edges->row(i)) exit = exit + DoubleDouble{table[entry.value()][lane]};
      }
      exits_.head[i][lane] = exit.head;
      exits_.tail[i][lane] = exit.tail;
    }
  }
  if (is_triangular_) outflows_ = correction_;
  substitution_rounding_ = roundings(matrix_.pattern.longest_row() + part_.largest_degree() + 8);
  // A row of the product, the sum that is its diagonal, and adding to a and to b.
  rounding_ = double_double_error(2 * matrix_.pattern.longest_row() + 2) +
              static_cast<double>(part_.largest_degree() + 1) * double_double_error(2) +
              2 * double_double_error(4);
}

// The margin covers the tails, and the sum's own rounding.
PerLane Resolvent::length(const Norms& norms) const {
  PerLane lengths = flow_ == Flow::kForward ? norms.sum : norms.largest;
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    lengths[lane] =
        std::isfinite(norms.sum[lane]) ? lengths[lane] * (1 + roundings(2 * part_.size() + 2)) : HUGE_VAL;
  return lengths;
}

void Resolvent::set_shift(double shift) {
  shift_ = shift;
  matrix_.diagonal.copy(exits_);
  std::ranges::fill(correction_, 1.);
  add_precisely({shift}, correction_, nullptr, matrix_.diagonal);
  find_incomplete_pivots();
  recycler_.adapt_to(matrix_);
  work_ += kResidualProducts * static_cast<double>(recycler_.known_sides()) * entries();
}

// The pivots of an elimination that drops all fill. As in longrun/elimination.h, each is summed from what
// leaves its state, since exit - returns would cancel. Meijerink and van der Vorst, 1977.
void Resolvent::find_incomplete_pivots() {
  const SparsePattern &out = part_.rates, &in = flow_ == Flow::kForward ? matrix_.pattern : incoming_;
  const std::size_t width = table_.width();
  LaneVector &lost = correction_, &later = residual_.head, &inverse = matrix_.inverse_pivots;
  for (std::size_t i = 0; i < part_.size(); ++i) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      lost[i][lane] = shift_ + leaks_[i][lane];
      later[i][lane] = 0;
    }
    std::span<const Entry> returns = in.row(i);
    for (const Entry& entry : out.row(i)) {
      const std::size_t j = entry.column();
      const double* rate = table_[entry.value()];
      if (j > i) {
        for (std::size_t lane = 0; lane < width; ++lane) later[i][lane] += rate[lane];
        continue;
      }
      while (!returns.empty() && returns.front().column() < j) returns = returns.subspan(1);
      PerLane back{};
      for (std::size_t e = 0; e < returns.size() && returns[e].column() == j; ++e) {
        for (std::size_t lane = 0; lane < width; ++lane) back[lane] += table_[returns[e].value()][lane];
      }
      for (std::size_t lane = 0; lane < width; ++lane)
        lost[i][lane] +=
            rate[lane] * ((lost[j][lane] + std::max(0., later[j][lane] - back[lane])) * inverse[j][lane]);
    }
    for (std::size_t lane = 0; lane < width; ++lane) inverse[i][lane] = 1 / (lost[i][lane] + later[i][lane]);
  }
  work_ += kPivotProducts * entries();
}

void Resolvent::solve_roughly(const PerLane& share) {
  if (is_triangular_) {
    PerLane ones;
    ones.fill(1);
    sweep_halves(matrix_, Halves::kLower, ones, residual_.head.begin(), correction_.begin(),
                 outflows_.begin());
    work_ += entries();
    return;
  }
  const auto states = static_cast<double>(part_.size());
  work_ += 2 * static_cast<double>(recycler_.known_sides()) * states;
  const auto iterations =
      static_cast<double>(recycler_.solve(matrix_, residual_.head, share, correction_, monitor_));
  work_ += (iterations + 1) * (kIterationProducts * entries() + iterations * states);
}

// A row's residual is within a few roundings of its absolute terms: those of its sum, of its pivot's, of the
// reciprocal and its product, and of the tail of b. Over all rows, those terms are b and at most twice the
// flows out of the states. Most terms of a step are so short that this will do.
PerLane Resolvent::residual_of_substitution(const PerLane& length_of_b) const {
  PerLane most = length_of(outflows_);
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    most[lane] = substitution_rounding_ * (length_of_b[lane] + 2 * most[lane]) + kSolveUnderflow;
  return most;
}

std::optional<PerLane> Resolvent::apply(const PreciseVector& b, const PerLane& allowed, PreciseVector& a) {
  residual_.copy(b);
  a.clear();
  PerLane left = length_of(b.head), noise{};
  noise.fill(kSolveUnderflow);
  double margin = kRoundMargin;
  for (int round = 0; round < kMaxResolventRounds; ++round) {
    PerLane share{};
    for (std::size_t lane = 0; lane < table_.width(); ++lane)
      share[lane] =
          left[lane] <= allowed[lane] ? 1 : std::max(kLeastRoundShare, margin * allowed[lane] / left[lane]);

    solve_roughly(share);
    add_precisely({shift_}, correction_, nullptr, a);
    if (round == 0 && is_triangular_ && flow_ == Flow::kForward) {
      const PerLane most = residual_of_substitution(left);
      if (std::ranges::equal(std::span(most).first(table_.width()), std::span(allowed).first(table_.width()),
                             std::less_equal<>()))
        return most;
    }
    const PerLane sizes = length(subtract_product(matrix_, correction_, residual_)),
                  before = std::exchange(left, length_of(residual_.head));
    work_ += kResidualProducts * entries();
    PerLane error{};
    bool is_done = true, stalls = false;
    for (std::size_t lane = 0; lane < table_.width(); ++lane) {
      noise[lane] += rounding_ * sizes[lane];
      error[lane] = left[lane] + noise[lane];
      if (left[lane] <= allowed[lane]) continue;
      is_done = false;
      // The first correction leaves its own rounding in the fast modes, which may be more than b but is easy.
      stalls =
          stalls || !(left[lane] <= (round == 0 ? kUnitRoundoff * sizes[lane] * 64 : 0) + before[lane] / 2);
    }
    if (is_done) return error;
    if (stalls && std::exchange(margin, kSecondMargin) == kSecondMargin) break;
  }
  return std::nullopt;
}

}  // namespace ratebound
