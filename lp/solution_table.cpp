#include "lp/solution_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace ratebound {
namespace {

void check_intervals(std::size_t sample, std::span<const double> lower, std::span<const double> upper) {
  for (std::size_t measure = 0; measure < lower.size(); ++measure) {
    if (lower[measure] <= upper[measure]) continue;
    throw std::invalid_argument(fmt::format("sample {}, measure {}: [{}, {}] is no interval of numbers",
                                            sample, measure, lower[measure], upper[measure]));
  }
}

}  // namespace

SolutionTable::SolutionTable(std::size_t samples, std::size_t measures)
    : samples_(samples), measures_(measures) {
  if (measures != 0 && samples > lower_.max_size() / measures) {
    throw std::invalid_argument(fmt::format("{} samples of {} measures are too many", samples, measures));
  }
  lower_.resize(samples * measures);
}

SolutionTable SolutionTable::from_rows(std::size_t measures, std::vector<double> lower,
                                       std::vector<double> upper) {
  if (measures == 0 || lower.size() % measures != 0 || (!upper.empty() && upper.size() != lower.size())) {
    throw std::invalid_argument(fmt::format("{} lower and {} upper values do not form rows of {} measures",
                                            lower.size(), upper.size(), measures));
  }
  SolutionTable table;
  table.samples_ = lower.size() / measures;
  table.measures_ = measures;
  table.lower_ = std::move(lower);
  table.upper_ = std::move(upper);
  for (std::size_t i = 0; i < table.samples_; ++i) check_intervals(i, table.lower(i), table.upper(i));
  return table;
}

double SolutionTable::middle(std::size_t sample, std::size_t measure) const {
  const double from = lower(sample)[measure], to = upper(sample)[measure];
  return from == to ? from : from == -to ? 0 : std::midpoint(from, to);
}

void SolutionTable::set(std::size_t sample, std::span<const double> lower, std::span<const double> upper) {
  if (sample >= samples_ || lower.size() != measures_ || upper.size() != measures_) {
    throw std::invalid_argument(
        fmt::format("sample {} with {} and {} values does not fit a table of {} by {}", sample, lower.size(),
                    upper.size(), samples_, measures_));
  }
  check_intervals(sample, lower, upper);
  if (!std::ranges::equal(lower, upper)) reserve_intervals();
  std::ranges::copy(lower, lower_.data() + sample * measures_);
  if (!upper_.empty()) std::ranges::copy(upper, upper_.data() + sample * measures_);
}

void SolutionTable::reserve_intervals() {
  if (upper_.empty()) upper_ = lower_;
}

}  // namespace ratebound
