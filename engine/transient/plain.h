// Transient analysis as a textbook states it. Start reading here: every other method in this folder is a way
// to get the same numbers sooner.
//
// A chain with generator Q has the distribution p(t) = p(0) exp(Q t). Choose a rate q at or above every
// exit rate. Then P = I + Q/q is a matrix of probabilities: the chain moves by P at each tick of a
// Poisson clock, and
//
//     p(t) = Σ_k Poisson(k; q t) p(0) P^k.
//
// No term is negative, so nothing cancels, and the terms that are left out weigh at most epsilon.
// Jensen, "Markoff chains as an aid in the study of Markoff processes", 1953.
#pragma once

#include <Eigen/SparseCore>
#include <functional>
#include <span>
#include <vector>

#include "engine/matrix/error_bound.h"
#include "engine/system/monitor.h"
#include "engine/transient/poisson.h"

namespace ratebound {

// Entry (i, j) is the rate from i to j, and (i, i) minus the exit rate. A row may sum to less than 0: that
// mass leaves the chain.
using GeneratorMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

struct PlainOptions {
  double rate = 0;  // q. With 0 it is the largest exit rate, or 1 if nothing moves.
  bool with_time_spent = false;
  std::function<void(std::size_t k, const Eigen::RowVectorXd& iterate)> on_iterate;  // Sees each p(0) P^k.
  Monitor monitor;
  // A linear map, such as from a distribution to the means of some rewards. If it is set, the results have
  // view(p) in place of each p, which spares many times the memory of as many distributions. The errors are
  // still those of p, without the view's own rounding.
  std::function<Eigen::RowVectorXd(const Eigen::RowVectorXd&)> view;
};

using RowsByTime = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// All have a row or an entry for each time.
struct PlainResult {
  RowsByTime probabilities;
  RowsByTime time_spent;  // In each state up to that time, if asked for.
  std::vector<PoissonWeights> windows;
  // Proved, rounding included: `relative` for each entry, and `absolute` for the sum of a row's errors. For
  // time_spent, multiply `absolute` by the time.
  std::vector<ErrorBound> errors;
  double rate = 0;
};

// The largest exit rate. A solve takes about that many products with the matrix for each unit of time.
[[nodiscard]] double largest_exit_rate(const GeneratorMatrix& generator);

// `initial` is not negative and sums to at most 1; the times may come in any order. Throws
// std::invalid_argument, which quotes the bad value, for any other input or unless 0 <= epsilon < 1.
[[nodiscard]] PlainResult transient(const GeneratorMatrix& generator, const Eigen::RowVectorXd& initial,
                                    std::span<const double> times, double epsilon,
                                    const PlainOptions& options = {});

}  // namespace ratebound
