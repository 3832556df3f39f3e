#include "engine/transient/plain.h"

#include <algorithm>

#include "engine/transient/plain_checks.h"

namespace ratebound {

double largest_exit_rate(const GeneratorMatrix& generator) { return 0 - generator.diagonal().minCoeff(); }

PlainResult transient(const GeneratorMatrix& generator, const Eigen::RowVectorXd& initial,
                      std::span<const double> times, double epsilon, const PlainOptions& options) {
  check_plain_input(generator, initial, epsilon, options.rate);
  const Eigen::Index states = generator.rows(), count = std::ssize(times);

  // P = I + Q/q
  const double fastest = std::max(options.rate, largest_exit_rate(generator));
  const double q = fastest > 0 ? fastest : 1;
  GeneratorMatrix identity(states, states);
  identity.setIdentity();
  const Eigen::SparseMatrix<double> step = identity + generator / q;  // By columns, which suits x P.

  const auto view = [&](const Eigen::RowVectorXd& x) { return options.view ? options.view(x) : x; };
  const Eigen::Index columns = view(initial).size();

  // For each time, the ticks k that carry all but epsilon of the Poisson probability.
  PlainResult result{.probabilities = RowsByTime::Zero(count, columns), .rate = q};
  if (options.with_time_spent) result.time_spent = result.probabilities;
  const ErrorBound per_step = plain_step_error(step);
  std::size_t last = 0;
  for (const double time : times) {
    const PoissonWeights& window = result.windows.emplace_back(poisson_weights(q * time, epsilon / 2));
    result.errors.push_back(time > 0 ? per_step.times(static_cast<double>(window.last())) + window.error()
                                     : ErrorBound{});
    last = std::max(last, window.last());
  }

  // After k ticks the distribution is x = p(0) P^k, and each earlier iterate has lasted 1/q on average.
  Eigen::RowVectorXd x = initial, earlier = Eigen::RowVectorXd::Zero(columns);
  for (std::size_t k = 0; k <= last; ++k) {
    options.monitor.poll();
    if (options.on_iterate) options.on_iterate(k, x);
    const Eigen::RowVectorXd seen = view(x);
    for (Eigen::Index i = 0; i < count; ++i) {
      const double weight = result.windows[i].at(k);
      if (weight == 0) continue;
      result.probabilities.row(i) += weight * seen;
      if (options.with_time_spent) result.time_spent.row(i) += weight / q * earlier;
    }
    if (options.with_time_spent) earlier += seen;
    x = x * step;
  }
  return result;
}

}  // namespace ratebound
