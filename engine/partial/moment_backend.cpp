// The equations m' = A m are uniformised like a chain: with q above every loss, B = A + q I has no
// negative entry, and exp(A h) m = exp(-q h) Σ (B h)^k m / k!. Nothing cancels, so rounding gives a
// relative error. Once each term is at most half of the one before, that holds for all later ones, and the
// rest is at most that term.
#include "engine/partial/moment_backend.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "engine/csl/quantity_arithmetic.h"
#include "engine/model/query.h"
#include "engine/partial/moment_equations.h"

namespace ratebound {
namespace {

constexpr double kTicksOfAStep = 64, kMostWork = 1e9;
// One run lets what is tiny underflow. A second adds this to each moment in each step, which covers that.
constexpr double kLeastMoment = 1e-200, kLeastTerm = 1e-290;
// For a coefficient: of its expression, in another order than the chain has it, and of its whole factor.
constexpr int kCoefficientRoundings = 32;

class MomentFlow {
 public:
  MomentFlow(const MomentEquations& equations, std::span<const double> values, double end, double added)
      : moments(equations.start), equations_(equations), added_(added), diagonal_(moments.size()) {
    std::vector<int> terms(moments.size());
    std::vector<double> growth(moments.size());
    for (const auto& [row, column, times, value] : equations.gains) {
      gains_.push_back(times * values[value]);
      ++terms[row];
      if (row == column) growth[row] += gains_.back();
    }
    for (const auto& [row, column, times, value] : equations.losses) {
      diagonal_[row] += times * values[value];
      ++terms[row];
    }
    // Twice the largest loss keeps the diagonal free of cancellation.
    rate_ = std::max({2 * std::ranges::max(diagonal_), std::ranges::max(growth), 1 / end});
    for (double& each : diagonal_) each = rate_ - each;
    product_error_ = roundings(std::ranges::max(terms) + kCoefficientRoundings);
  }

  [[nodiscard]] double work_until(double time) const {
    return rate_ * time * static_cast<double>(gains_.size() + moments.size());
  }

  // Returns false if a moment overflows.
  bool advance_to(double time, const Monitor& monitor) {
    const auto steps = static_cast<std::uint64_t>(std::ceil(rate_ * (time - time_) / kTicksOfAStep));
    for (std::uint64_t step = 0; step < steps; ++step) {
      monitor.poll();
      if (!advance_by((time - time_) / static_cast<double>(steps))) return false;
    }
    time_ = time;
    return true;
  }

  std::vector<double> moments;
  double error = roundings(kCoefficientRoundings);  // Relative.
  std::uint64_t products = 0;

 private:
  bool advance_by(double length) {
    for (double& each : moments) each += added_;
    std::vector<double> term = moments, next(term.size());
    for (std::uint64_t k = 1;; ++k) {
      std::ranges::transform(term, diagonal_, next.begin(), std::multiplies<>());
      for (std::size_t i = 0; i < gains_.size(); ++i)
        next[equations_.gains[i].row] += gains_[i] * term[equations_.gains[i].column];
      bool is_done = true;
      for (std::size_t i = 0; i < next.size(); ++i) {
        moments[i] += next[i] *= length / static_cast<double>(k);
        if (!std::isfinite(moments[i])) return false;
        is_done &=
            (next[i] <= 0.49 * term[i] && next[i] <= roundings(1) * moments[i]) || next[i] < kLeastTerm;
      }
      std::swap(term, next);
      error += product_error_;
      ++products;
      if (is_done) break;
    }
    for (double& each : moments) each *= std::exp(-rate_ * length);
    error += roundings(4 + 2 * kTicksOfAStep);
    return true;
  }

  const MomentEquations& equations_;
  double added_, rate_ = 0, time_ = 0, product_error_ = 0;
  std::vector<double> diagonal_, gains_;  // Of B.
};

class MomentBackend final : public Solver {
 public:
  MomentBackend(Problem problem, SolverOptions options, MomentEquations equations, BackendFactory otherwise)
      : problem_(std::move(problem)),
        options_(std::move(options)),
        equations_(std::move(equations)),
        otherwise_(std::move(otherwise)) {
    for (const Measure& measure : problem_.measures) {
      visit(measure.formula, [&](const Expr& part) {
        if (const std::optional<TimedReward> reward = query_as<TimedReward>(*part))
          queries_.emplace(reward->time.value(), part.get());
      });
    }
  }

  [[nodiscard]] bool uses_lanes() const override { return false; }
  [[nodiscard]] std::size_t states() const override { return 0; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> samples) const override {
    if (samples.size() > 1) return {};
    if (BatchSolution solved = by_moments(samples[0]); !solved.solutions.empty()) return solved;
    std::call_once(once_, [&] { other_ = otherwise_(problem_); });
    return other_->solve_at_once(samples);
  }

 private:
  [[nodiscard]] Quantity reward_of(const Node& query, std::span<const double> values, const MomentFlow& lower,
                                   const MomentFlow& upper) const {
    Quantity sum = exactly(0);
    for (const auto& [row, column, times, value] :
         equations_.rewards.at({query.index, query.op == Op::kRewardUpTo})) {
      const Quantity moment = hull(quantity_of(lower.moments[column], {lower.error}),
                                   quantity_of(upper.moments[column], {upper.error}));
      const double factor = times * values[value];
      sum = combine(Op::kAdd, Type::kReal, sum,
                    combine(Op::kMultiply, Type::kReal,
                            quantity_of({factor, roundings(kCoefficientRoundings) * std::abs(factor),
                                         Evidence::kProved}),
                            moment));
    }
    return sum;
  }

  // No solution if it fails.
  [[nodiscard]] BatchSolution by_moments(const Sample& sample) const {
    const std::vector<double> values = equations_.values.evaluate(sample.values);
    if (!std::ranges::all_of(values, [](double each) { return std::isfinite(each); }) ||
        std::ranges::any_of(equations_.rates, [&](ValueId rate) { return values[rate] < 0; }))
      return {};
    const double end = std::max(queries_.rbegin()->first, kLeastMoment);
    MomentFlow lower(equations_, values, end, 0), upper(equations_, values, end, kLeastMoment);
    if (lower.work_until(end) > kMostWork) return {};
    std::map<const Node*, Quantity> results;
    for (const auto& [time, query] : queries_) {
      if (!lower.advance_to(time, options_.monitor) || !upper.advance_to(time, options_.monitor)) return {};
      results[query] = reward_of(*query, values, lower, upper);
    }
    BatchSolution solved{std::vector<SolutionVector>(1)};
    for (const Measure& measure : problem_.measures) {
      const Estimate estimate = estimate_of(evaluate_on_results(
          *measure.formula, sample.values, [&](const Node& query) { return results.at(&query); }));
      if (!options_.accuracy.met_by(estimate)) return {};
      solved.solutions[0].push_back(estimate);
    }
    solved.summary.add(
        {Algorithm::kMoments, Stop::kDone, lower.products + upper.products, lower.moments.size()});
    return solved;
  }

  Problem problem_;
  SolverOptions options_;
  MomentEquations equations_;
  std::multimap<double, const Node*> queries_;  // By time.
  BackendFactory otherwise_;
  mutable std::once_flag once_;
  mutable std::unique_ptr<Solver> other_;
};

}  // namespace

std::unique_ptr<Solver> make_moment_backend(const Problem& problem, const SolverOptions& options,
                                            BackendFactory otherwise) {
  std::optional<MomentEquations> equations = moment_equations(problem);
  if (!equations || equations->start.empty()) return nullptr;
  return std::make_unique<MomentBackend>(problem, options, std::move(*equations), std::move(otherwise));
}

}  // namespace ratebound
