#include "engine/inference/fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "engine/inference/posterior.h"
#include "engine/model/observations.h"
#include "engine/study/threads.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// Around 0, and of length 1 unless all are equal. Equal values share a rank.
std::vector<double> unit_ranks(std::vector<double> values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  for (double& each : values)
    each = static_cast<double>((std::ranges::lower_bound(sorted, each) - sorted.begin()) -
                               (sorted.end() - std::ranges::upper_bound(sorted, each)));
  const double length = std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.));
  for (double& each : values) each /= std::max(length, 1.);
  return values;
}

void add_draws(const Posterior& posterior, std::size_t count, const StudyOptions& options, Fit& fit) {
  const std::size_t width = posterior.names().size();
  require_memory(3. * sizeof(double) * static_cast<double>(count * width), "the table of draws");
  fit.draws = {posterior.names(), count, std::vector<double>(count * width)};
  std::atomic<std::size_t> done = 0;
  for_each_in_parallel(count, [&](std::size_t i) {
    std::ranges::copy(posterior.draw(Stream::kMain, i), fit.draws.values.data() + i * width);
    options.solver.monitor.show(
        {"drawing from the posterior", static_cast<double>(++done), static_cast<double>(count)});
  });
  std::vector<std::vector<double>> ranks(width);
  for (std::size_t i = 0; i < width; ++i) {
    fit.estimates[i].posterior = statistics_of(fit.draws_of(i));
    ranks[i] = unit_ranks(fit.draws_of(i));
  }
  fit.correlations.assign(width, std::vector<double>(width, 1));
  for (std::size_t i = 0; i < width; ++i) {
    for (std::size_t j = 0; j < i; ++j)
      fit.correlations[i][j] = fit.correlations[j][i] =
          std::inner_product(ranks[i].begin(), ranks[i].end(), ranks[j].begin(), 0.);
  }
}

}  // namespace

std::vector<double> Fit::draws_of(std::size_t parameter) const {
  std::vector<double> values(draws.samples);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = draws.row(i)[parameter];
  return values;
}

Fit run_fit(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options) {
  require_one_model(problem, "a fit");
  Fit fit{problem.data->units.size(), problem.data->rows()};
  with_threads(options.threads, [&] {
    const Posterior posterior(problem, plan, options.solver, plan.samples > 0);
    const Posterior::Maximum maximum = posterior.maximum();
    fit.log_likelihood = maximum.log_likelihood;
    for (const std::string& name : posterior.names()) {
      const auto prior = std::ranges::find(plan.distributions, name, &ParameterDistribution::name);
      fit.estimates.push_back(
          {name, maximum.values[fit.estimates.size()],
           prior == plan.distributions.end() ? std::nullopt : std::optional(prior->distribution)});
    }
    if (plan.samples > 0 && !fit.estimates.empty()) add_draws(posterior, plan.samples, options, fit);
    posterior.for_each_likelihood([&](const Likelihood& likelihood, std::span<const double> values) {
      try {
        std::ranges::move(fitted_courses(likelihood, values, options.solver),
                          std::back_inserter(fit.courses));
      } catch (const LimitError& error) {
        notify(options.solver.notify, fmt::format("a figure of the fit is left out: {}", error.what()));
      }
    });
  });
  return fit;
}

}  // namespace ratebound
