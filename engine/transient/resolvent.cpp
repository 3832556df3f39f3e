#include "engine/transient/resolvent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/system/memory.h"
#include "engine/transient/cost_model.h"

namespace ratebound {
namespace {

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
      correction_(leaks_),
      next_plan_at_(kProductsBeforePlanning * entries()) {
  matrix_ = {
      .pattern = transposed(part_.rates), .table = &table, .diagonal = exits_, .inverse_pivots = leaks_};
  part_.rates = transposed(matrix_.pattern);  // The same, with sorted rows.
  if (flow == Flow::kBackward) incoming_ = std::exchange(matrix_.pattern, part_.rates);
  for (std::size_t i = 0; i < part_.size(); ++i) {
    const auto earlier =
        std::ranges::count_if(matrix_.pattern.row(i), [&](const Entry& entry) { return entry.column() < i; });
    matrix_.middle.push_back(matrix_.pattern.first[i] + earlier);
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
  // Elimination may cost half of what the last step did, and so may its solves.
  if (const double last = work_ - work_at_shift_; !exact_ && work_ >= next_plan_at_ && solves_at_shift_ > 0) {
    next_plan_at_ = kPlanningSpacing * work_;
    plan_factorisation({last / 2 / kFactorEntryCost, last / 2 / solves_at_shift_ / kFactorEntryCost});
  }
  work_at_shift_ = work_;
  solves_at_shift_ = 0;
  shift_ = shift;

  matrix_.diagonal.copy(exits_);
  std::ranges::fill(correction_, 1.);
  add_precisely({shift}, correction_, nullptr, matrix_.diagonal);
  if (exact_) return factorise();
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

bool Resolvent::plan_factorisation(const EliminationBudget& budget) {
  recycler_.free_scratch();  // A plan needs as much room.
  std::optional<EliminationPlan> plan =
      plan_elimination(part_, Ordering::kMinimumDegree,
                       {budget.operations, std::min(budget.entries, kCostlyElimination.entries)});
  work_ += kOrderingProducts * entries();
  if (!plan) return false;
  require_memory(2. * sizeof(double) * static_cast<double>(plan->columns.size() * table_.width()),
                 "an implicit step");
  LaneVector factors(plan->columns.size(), table_.width());
  const LaneVector zeros(part_.size(), table_.width());
  exact_ = {std::move(*plan), std::move(factors), zeros, zeros, zeros, zeros};
  return true;
}

EliminationJob<double> Resolvent::elimination_job() {
  Factorisation& exact = exact_.value();
  return {exact.plan,
          part_.rates,
          table_.width(),
          table_.begin(),
          nullptr,
          exact.entries.begin(),
          exact.pivots.begin(),
          exact.work.begin(),
          exact.leaving.begin()};
}

void Resolvent::factorise() {
  std::ranges::transform(leaks_, correction_.begin(), [&](double leak) { return leak + shift_; });
  EliminationJob<double> job = elimination_job();
  job.leaks = correction_.begin();
  eliminate_in_lanes(job);
  work_ += kFactorEntryCost * job.plan.operations;
}

void Resolvent::solve_roughly(const PerLane& share) {
  const auto states = static_cast<double>(part_.size());
  if (!exact_) {
    work_ += 2 * static_cast<double>(recycler_.known_sides()) * states;
    const auto iterations =
        static_cast<double>(recycler_.solve(matrix_, residual_.head, share, correction_, monitor_));
    work_ += (iterations + 1) * (kIterationProducts * entries() + iterations * states);
    return;
  }
  monitor_.poll();
  EliminationJob<double> job = elimination_job();
  LaneVector& side = exact_->side;
  for (std::size_t step = 0; step < side.rows(); ++step)
    side.set_row(step, residual_.head[job.plan.order[step]]);
  (flow_ == Flow::kForward ? job.left_sides : job.sides).push_back(side.begin());
  eliminate_in_lanes(job);
  for (std::size_t step = 0; step < side.rows(); ++step)
    correction_.set_row(job.plan.order[step], side[step]);
  work_ += kFactorEntryCost * (static_cast<double>(job.plan.columns.size()) + 2 * states);
}

std::optional<PerLane> Resolvent::apply(const PreciseVector& b, const PerLane& allowed, PreciseVector& a) {
  ++solves_at_shift_;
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
  if (exact_ || std::exchange(has_tried_hard_, true) || part_.rates.entries.size() > kMaxOrderedEntries ||
      !plan_factorisation(kCostlyElimination))
    return std::nullopt;
  factorise();
  return apply(b, allowed, a);
}

}  // namespace ratebound
