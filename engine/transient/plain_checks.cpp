#include "engine/transient/plain_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "engine/transient/error_budget.h"

namespace ratebound {
namespace {

// How far above 0, relative to its exit rate, rounding can bring the sum of a row with this many entries:
// once where the diagonal was made, and once here.
double row_sum_slack(Eigen::Index entries) { return roundings(2 * entries); }

void check_generator_row(const GeneratorMatrix& generator, Eigen::Index row) {
  double leaving = 0, exit = 0;
  for (GeneratorMatrix::InnerIterator entry(generator, row); entry; ++entry) {
    if (!std::isfinite(entry.value()) || (entry.col() != row && entry.value() < 0)) {
      throw std::invalid_argument(fmt::format(
          "the generator has the rate {} from state {} to {}, but it must be finite and not negative",
          entry.value(), row, entry.col()));
    }
    if (entry.col() == row) exit = 0 - entry.value();
    if (entry.col() != row) leaving += entry.value();
  }
  if (leaving - exit > row_sum_slack(generator.row(row).nonZeros()) * exit) {
    throw std::invalid_argument(fmt::format(
        "row {} of the generator sums to {}, but its diagonal must be minus the sum of its rates, {}", row,
        leaving - exit, leaving));
  }
}

}  // namespace

void check_plain_input(const GeneratorMatrix& generator, const Eigen::RowVectorXd& initial, double epsilon,
                       double rate) {
  if (generator.rows() == 0 || generator.cols() != generator.rows() || initial.size() != generator.rows()) {
    throw std::invalid_argument(
        fmt::format("a generator of {} by {} does not go with an initial distribution over {} states",
                    generator.rows(), generator.cols(), initial.size()));
  }
  for (Eigen::Index row = 0; row < generator.rows(); ++row) check_generator_row(generator, row);
  if (!(initial.minCoeff() >= 0 && initial.sum() <= 1 + row_sum_slack(initial.size()))) {
    throw std::invalid_argument(fmt::format(
        "the initial distribution has the least entry {} and the sum {}, but needs at least 0 and at most 1",
        initial.minCoeff(), initial.sum()));
  }
  if (!(epsilon >= 0 && epsilon < 1))
    throw std::invalid_argument(fmt::format("epsilon is {}, but must be from 0 to below 1", epsilon));
  if (rate != 0 && !(rate >= largest_exit_rate(generator) && std::isfinite(rate))) {
    throw std::invalid_argument(fmt::format("the uniformisation rate {} is below the largest exit rate, {}",
                                            rate, largest_exit_rate(generator)));
  }
}

std::optional<std::string> lost_mass(const GeneratorMatrix& generator, const Eigen::RowVectorXd& initial) {
  for (Eigen::Index row = 0; row < generator.rows(); ++row) {
    const double sum = generator.row(row).sum();
    if (sum < row_sum_slack(generator.row(row).nonZeros()) * generator.coeff(row, row))
      return fmt::format("row {} of the generator sums to {}, so probability leaves the chain", row, sum);
  }
  if (initial.sum() >= 1 - row_sum_slack(initial.size())) return std::nullopt;
  return fmt::format("the initial distribution sums to {}, and not to 1", initial.sum());
}

ErrorBound plain_step_error(const Eigen::SparseMatrix<double>& step) {
  std::vector<Eigen::Index> in_row(step.rows());
  Eigen::Index in_column = 0;
  for (Eigen::Index column = 0; column < step.cols(); ++column) {
    Eigen::Index entries = 0;
    for (Eigen::SparseMatrix<double>::InnerIterator entry(step, column); entry; ++entry, ++entries)
      ++in_row[entry.row()];
    in_column = std::max(in_column, entries);
  }
  return step_error(roundings(in_column) + row_sum_slack(std::ranges::max(in_row)), step.nonZeros());
}

}  // namespace ratebound
