#include "engine/checking/lifetime.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "engine/checking/model_solver.h"
#include "engine/model/range.h"
#include "engine/numerics/lanes.h"

namespace ratebound {
namespace {

constexpr double kUnderflow = 1e-305;

Estimate rounded(double value, double stages) { return {value, stages * kRounding * value}; }

LifetimePoint erlang_point(double rate, int phases, double time) {
  if (rate == 0 || time == 0) return {{0}, {1}};
  if (std::isinf(time)) return {{1}, {0}};
  const double x = std::min(rate * time, 1e100);
  const double failed = phases == 1 ? -std::expm1(-x) : boost::math::gamma_p(phases, x);
  const double up = phases == 1 ? std::exp(-x) : boost::math::gamma_q(phases, x);
  LifetimePoint point{rounded(failed, 8. * phases), rounded(up, 8. * phases + std::min(x, 1e4))};
  point.failed.error += kUnderflow;
  point.up.error += kUnderflow;
  return point;
}

Estimate enclosing(double low, double high, double stages) {
  if (high == 0) return {0};
  high = std::min(high, 1.);
  low = std::min(low, high);
  return {(low + high) / 2, (high - low) / 2 + stages * kRounding * high};
}

}  // namespace

LifetimeSolver::LifetimeSolver(const Problem& problem, const Decomposition& split, std::vector<double> times,
                               const SolverOptions& options)
    : split_(split), times_(std::move(times)) {
  double chains = 0;
  for (const FailureSource& source : split.sources) {
    source_values_.push_back(source.value ? values_.intern(values_.specialise(*source.value, {}))
                                          : kZeroValue);
    chains += source.kind == FailureSource::Kind::kPart ? 1 : 0;
  }
  Problem part{.model = problem.model, .parameters = problem.parameters};
  for (const double time : times_) {
    for (const Op op : {Op::kUntil, Op::kNotUntil}) {
      const Expr formula =
          make(op, {boolean(true), problem.model.labels.at("failed"), literal(0), literal(time)});
      part.measures.push_back({.label = fmt::format("a part at time {}", time), .formula = formula});
    }
  }
  SolverOptions shared = options;  // The errors of the parts add up.
  shared.accuracy = {options.accuracy.epsilon / (2 * chains + 1), options.accuracy.floor / (4 * chains + 1)};
  for (const FaultTree& tree : split.parts) {
    part.tree = std::make_shared<const FaultTree>(tree);
    parts_.push_back(make_model_solver(part, shared));
  }
}

std::vector<std::vector<LifetimePoint>> LifetimeSolver::solve(std::span<const Sample> batch) const {
  std::vector<std::vector<SolutionVector>> solved;
  solved.reserve(parts_.size());
  for (const std::unique_ptr<Solver>& part : parts_) solved.push_back(part->solve(batch));
  std::vector<std::vector<LifetimePoint>> results(batch.size());
  std::vector<Chances> least(split_.sources.size()), most = least, scratch;
  const double stages = 2. * static_cast<double>(least.size());
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const std::vector<double> values = values_.evaluate(batch[lane].values);
    for (std::size_t t = 0; t < times_.size(); ++t) {
      for (std::size_t i = 0; i < least.size(); ++i) {
        const FailureSource& source = split_.sources[i];
        const double value = values[source_values_[i]];
        LifetimePoint point{{value}, rounded(1 - value, 1)};
        if (source.kind == FailureSource::Kind::kLifetime)
          point = erlang_point(value, source.phases, times_[t]);
        if (source.kind == FailureSource::Kind::kPart)
          point = {solved[source.part][lane][2 * t], solved[source.part][lane][2 * t + 1]};
        least[i] = {std::max(0., point.failed.value - point.failed.error),
                    std::max(0., point.up.value - point.up.error)};
        most[i] = {point.failed.value + point.failed.error, point.up.value + point.up.error};
      }
      const Chances low = split_.diagram.chances(least, scratch),
                    high = split_.diagram.chances(most, scratch);
      results[lane].push_back({high.up == 0 ? Estimate{1} : enclosing(low.failed, high.failed, stages),
                               high.failed == 0 ? Estimate{1} : enclosing(low.up, high.up, stages)});
    }
  }
  return results;
}

std::size_t LifetimeSolver::states() const {
  std::size_t states = 0;
  for (const std::unique_ptr<Solver>& part : parts_) states += part->states();
  for (const FailureSource& source : split_.sources)
    states += source.kind == FailureSource::Kind::kLifetime ? source.phases + 1 : 0;
  return states;
}

std::vector<Estimate> mean_times_to_failure(const Problem& problem, const Decomposition& split,
                                            std::span<const Sample> batch, const RateSpan& rates,
                                            SolverOptions options) {
  const double epsilon = options.accuracy.epsilon;
  // Before `begin` lies a negligible share of the first sojourn; after `end`, even the slowest path has
  // ended.
  const double begin = std::log(epsilon * 1e-3 / rates.fastest);
  const double end =
      std::log(3 * (rates.stages + 10 + std::log(rates.fastest / rates.slowest / epsilon)) / rates.slowest);
  options.accuracy = {epsilon / 4, std::max(std::exp(begin - end) * 1e-12, 1e-290)};
  std::vector<Estimate> means(batch.size(), {0, kInfinity, false});
  for (double step = 0.4; step > 1e-4; step /= 2) {
    std::vector<double> times;
    for (int i = 0; begin + i * step < end; ++i) times.push_back(std::exp(begin + i * step));
    times.push_back(kInfinity);
    const auto points = LifetimeSolver(problem, split, times, options).solve(batch);
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      Estimate sum{0, 0, false};
      for (std::size_t i = 0; i + 1 < times.size(); ++i) {
        sum.value += step * times[i] * points[lane][i].up.value;
        sum.error += step * times[i] * points[lane][i].up.error;
      }
      sum.error += std::abs(sum.value - means[lane].value) + 2e-3 * epsilon * sum.value;
      means[lane] = points[lane].back().up.value > 0 ? Estimate{kInfinity} : sum;
    }
    if (std::ranges::all_of(means,
                            [&](const Estimate& mean) { return mean.error <= 0.9 * epsilon * mean.value; }))
      break;
  }
  return means;
}

}  // namespace ratebound
