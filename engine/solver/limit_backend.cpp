#include "engine/solver/limit_backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <utility>

#include "engine/checking/lanes_or_alone.h"
#include "engine/matrix/error_bound.h"
#include "engine/model/evaluation.h"
#include "engine/solver/limit_search.h"

namespace ratebound {
namespace {

// The sides' accuracy over that of the limit, at first and as a flat margin needs more.
constexpr std::array kAccuracyShares{0.1, 1e-3, 1e-5};

Margin operator-(const Margin& margin) {
  return {-margin.value, {-margin.range.high, -margin.range.low}, margin.evidence, -margin.total};
}

Margin least_of(const Margin& a, const Margin& b) {
  return {std::min(a.value, b.value),
          {std::min(a.range.low, b.range.low), std::min(a.range.high, b.range.high)},
          std::min(a.evidence, b.evidence),
          a.total + b.total};
}

Margin margin_of_comparison(Op op, const Estimate& left, const Estimate& right) {
  // Relative, so that the parts of a requirement can be compared.
  const double scale = std::isfinite(right.value) && right.value != 0 ? std::abs(right.value) : 1;
  const bool is_tie = left.value == right.value && left.error + right.error == 0;
  const double tie = op == Op::kGreaterEqual || op == Op::kLess ? kUnderflow : -kUnderflow;
  const double value = is_tie ? tie : (left.value - right.value) / scale,
               error = (left.error + right.error) / scale * (1 + roundings(8));
  const Margin above{value, {value - error, value + error}, std::min(left.evidence, right.evidence)};
  return op == Op::kGreater || op == Op::kGreaterEqual ? above : -above;
}

// One measure.
class Requirement {
 public:
  Requirement(const Problem& problem, const Measure& measure, SolverOptions options)
      : limit_(measure.formula), label_(measure.label), sides_(problem), options_(std::move(options)) {
    // A threshold must hold in each initial state, while a number is their mean.
    has_one_start_ = problem.initial_weights.empty() &&
                     std::ranges::all_of(problem.model.variables,
                                         [](const Variable& each) { return each.initial != nullptr; });
    sides_.measures.clear();
    static_cast<void>(margin_of(limit_->operands[0], [&](const Expr& side) {
      if (!is_literal(side)) sides_.measures.push_back({label_, measure.text, side});
      if (is_literal(side) && side->number != 0)
        floor_ = std::min(floor_, options_.accuracy.epsilon * std::abs(side->number));
      return Estimate{};
    }));
    mark_needed_parameters(sides_);
    if (!sides_.parameters[sought().index].needed)
      throw InputError(limit_->operands[0]->where,
                       fmt::format("this requirement does not depend on '{}'", sought().name));
    static_cast<void>(solver(0));
  }

  [[nodiscard]] const Solver& solver(std::size_t refinements) const {
    std::call_once(built_.at(refinements), [&] {
      SolverOptions options = options_;
      options.accuracy = {options.accuracy.epsilon * kAccuracyShares[refinements],
                          floor_ * kAccuracyShares[refinements]};
      solvers_[refinements] = make_solver(sides_, options);
    });
    return *solvers_[refinements];
  }

  void solve(std::span<const Sample> batch, BatchSolution& solved) const {
    const std::string name = fmt::format("the requirement of '{}'", label_);
    std::vector searches(batch.size(),
                         LimitSearch({evaluate(*limit_->operands[2], {}), evaluate(*limit_->operands[3], {})},
                                     options_.accuracy, name));
    const auto is_open = [](const LimitSearch& search) { return !search.wanted().empty(); };
    while (std::ranges::any_of(searches, is_open)) {
      const std::size_t refinements = std::ranges::max(searches, {}, &LimitSearch::refinements).refinements();
      if (refinements >= kAccuracyShares.size())
        throw LimitError(fmt::format(
            "{} is so near its threshold over a stretch of '{}' that no accuracy shows where it changes ({})",
            name, sought().name, mention(Option::kEpsilon)));
      take_round(batch, solver(refinements), searches, solved.summary);
    }
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      Estimate& limit = solved.solutions[lane].emplace_back(searches[lane].limit());
      if (std::isinf(limit.value) && limit.value * limit_->index > 0) {
        limit = {evaluate(*limit_->operands[limit.value > 0 ? 3 : 2], {}), 0, limit.evidence};
        notify(options_.notify, fmt::format("in some samples, {} changes only beyond the range; they count "
                                            "as its end, which keeps the bound true",
                                            name));
      }
      if (!options_.accuracy.met_by(limit))
        throw LimitError(
            fmt::format("the accuracy was not met for '{}' ({})", label_, mention(Option::kEpsilon)));
      notify(options_.notify, fmt::format("{} holds for '{}' {} that value", name, sought().name,
                                          searches[lane].holds_below() ? "below" : "above"));
    }
  }

 private:
  [[nodiscard]] const Node& sought() const { return *limit_->operands[1]; }

  // Asks for the sides in one order.
  [[nodiscard]] Margin margin_of(const Expr& formula,
                                 const std::function<Estimate(const Expr&)>& value_of) const {
    const Op op = formula->op;
    if (op == Op::kNot) return -margin_of(formula->operands[0], value_of);
    if (op == Op::kAnd || op == Op::kOr || op == Op::kImplies) {
      std::optional<Margin> least;
      for (const Expr& operand : formula->operands) {
        const bool is_negated = op == Op::kOr || (op == Op::kImplies && least);
        const Margin own = margin_of(operand, value_of), part = is_negated ? -own : own;
        least = least ? least_of(*least, part) : part;
      }
      return op == Op::kAnd ? least.value() : -least.value();
    }
    if (!is_comparison(op) || op == Op::kEqual || op == Op::kNotEqual || !has_one_start_)
      return margin_of_comparison(Op::kGreater, value_of(formula), {0.5, 0, Evidence::kProved});
    const Estimate left = value_of(formula->operands[0]);
    return margin_of_comparison(op, left, value_of(formula->operands[1]));
  }

  // The samples' first values come first, and so on, since alike values share lanes best.
  void take_round(std::span<const Sample> batch, const Solver& sides, std::span<LimitSearch> searches,
                  Summary& summary) const {
    std::vector<Sample> trials;
    std::vector<std::size_t> owners;
    for (std::size_t i = 0, before = 1; std::exchange(before, trials.size()) != trials.size(); ++i) {
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        if (i >= searches[lane].wanted().size()) continue;
        trials.emplace_back(Sample{.values = batch[lane].values}).values[sought().index] =
            searches[lane].wanted()[i];
        owners.push_back(lane);
      }
    }
    std::vector<std::vector<Margin>> margins(batch.size());
    for (std::size_t first = 0; first < trials.size(); first += kBatchSize) {
      const BatchSolution solved =
          solve_batch(sides, std::span(trials).subspan(first, std::min(kBatchSize, trials.size() - first)));
      summary.add(solved.summary);
      for (std::size_t i = 0; i < solved.solutions.size(); ++i) {
        auto next = solved.solutions[i].begin();
        margins[owners[first + i]].push_back(margin_of(limit_->operands[0], [&](const Expr& side) {
          return is_literal(side) ? Estimate{side->number, 0, Evidence::kProved} : *next++;
        }));
      }
    }
    summary.add({Algorithm::kRootFinding, Stop::kDone, trials.size(), sides.states()});
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      if (!margins[lane].empty()) searches[lane].take(margins[lane]);
    }
  }

  Expr limit_;
  std::string label_;
  Problem sides_;
  SolverOptions options_;
  double floor_ = options_.accuracy.floor;
  bool has_one_start_ = true;
  mutable std::array<std::once_flag, kAccuracyShares.size()> built_;
  mutable std::array<std::unique_ptr<Solver>, kAccuracyShares.size()> solvers_;
};

class LimitBackend final : public Solver {
 public:
  LimitBackend(const Problem& problem, const SolverOptions& options) {
    Problem bare = problem;
    bare.measures.clear();
    for (const Measure& measure : problem.measures) requirements_.emplace_back(bare, measure, options);
  }

  [[nodiscard]] bool uses_lanes() const override { return requirements_[0].solver(0).uses_lanes(); }
  [[nodiscard]] std::size_t states() const override { return requirements_[0].solver(0).states(); }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    BatchSolution solved{std::vector<SolutionVector>(batch.size())};
    for (const Requirement& requirement : requirements_) requirement.solve(batch, solved);
    return solved;
  }

 private:
  std::deque<Requirement> requirements_;
};

}  // namespace

std::unique_ptr<Solver> make_limit_backend(const Problem& problem, const SolverOptions& options) {
  return std::make_unique<LimitBackend>(problem, options);
}

}  // namespace ratebound
