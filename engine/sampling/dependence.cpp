#include "engine/sampling/dependence.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>
#include <vector>

#include "engine/model/errors.h"
#include "engine/sampling/laws.h"

namespace ratebound {
namespace {

// Three budgets of this size: for repeats, for lag 1, where a chain shows most, and for all other lags.
constexpr double kFalseAlarms = 1e-3;
constexpr std::size_t kTestedRows = 100'000;  // These show a correlation of 0.02.
// Ensemble samplers interleave their chains, commonly up to a hundred or so.
constexpr std::size_t kLongestLag = 128;
// Twice the lag at which a geometric decay reaches this leaves a correlation of 0.01.
constexpr double kFadedCorrelation = 0.1;
// A value is judged by this many gaps to either side, since a grid may widen: by rounding to significant
// digits, or as that of 1/k does.
constexpr std::ptrdiff_t kGapsNearby = 8;
// Of the least of those gaps to their median. Unrounded values exceed it with a chance of about
// exp(-0.15 * 16 * ln 2), or a fifth; a crowded grid has 1.
constexpr double kCrowdedGrid = 0.15;

constexpr std::size_t kFewestThinnedRows = 20;  // Fewer pass the tests even if they are nearly sorted.

using DrawnRow = std::span<const double>;
using DrawnRows = std::vector<DrawnRow>;

DrawnRows tested_rows(const SampleTable& draws, std::size_t thin) {
  DrawnRows rows;
  for (std::size_t i = 0; i < draws.samples && rows.size() < kTestedRows; i += thin)
    rows.push_back(draws.row(i));
  return rows;
}

// Whether a Poisson count with this mean reaches `count` with a chance below `level`.
bool is_too_many(std::size_t count, double mean, double level) {
  return static_cast<double>(count) > mean && GammaLaw{static_cast<double>(count)}.below(mean) < level;
}

struct RowOrder {
  bool operator()(DrawnRow a, DrawnRow b) const { return std::ranges::lexicographical_compare(a, b); }
};
using RowCounts = std::map<DrawnRow, std::size_t, RowOrder>;

// If a column was rounded, its grid is at most the least gap g between its values. With a mean gap m, a value
// then recurs with a chance of about g / 2m; g over the median gap is nearly three times that. Values are
// counted, not rows, so that a few atoms of the distribution raise no alarm.
bool repeats_beyond_rounding(const RowCounts& counts, std::size_t column, double level) {
  std::map<double, bool> in_repeated_row;
  for (const auto& [row, count] : counts) in_repeated_row[row[column]] |= count > 1;
  std::vector<double> gaps;
  std::vector<bool> repeats;
  for (auto next = in_repeated_row.begin(), value = next++; next != in_repeated_row.end(); value = next++) {
    gaps.push_back(next->first - value->first);
    repeats.push_back(value->second);
  }
  std::size_t found = 0;
  double expected = 1;  // Allows for a least gap that is small by luck.
  std::vector<double> nearby;
  for (std::ptrdiff_t i = 0; i < std::ssize(gaps); ++i) {
    nearby.assign(gaps.begin() + std::max<std::ptrdiff_t>(0, i - kGapsNearby),
                  gaps.begin() + std::min(std::ssize(gaps), i + kGapsNearby));
    std::ranges::sort(nearby);
    const double ratio = nearby.front() / nearby[nearby.size() / 2];
    if (!(ratio < kCrowdedGrid)) continue;
    expected += ratio;
    found += repeats[i] ? 1 : 0;
  }
  return is_too_many(found, expected, level);
}

std::optional<std::string> repeated_rows(const DrawnRows& rows) {
  RowCounts counts;
  std::size_t neighbours = 0;
  double equal_pairs = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    equal_pairs += static_cast<double>(counts[rows[i]]++);
    if (i > 0 && std::ranges::equal(rows[i], rows[i - 1])) ++neighbours;
  }
  if (counts.size() == rows.size()) return std::nullopt;
  // In a random order, two given rows are neighbours with a chance of 2/n.
  bool found = is_too_many(neighbours, 2 * equal_pairs / static_cast<double>(rows.size()), kFalseAlarms / 2);
  const std::size_t columns = rows.front().size();
  for (std::size_t column = 0; column < columns && !found; ++column)
    found = repeats_beyond_rounding(counts, column, kFalseAlarms / 2 / static_cast<double>(columns));
  if (!found) return std::nullopt;
  return fmt::format("{} of {} rows repeat an earlier one", rows.size() - counts.size(), rows.size());
}

// A series with mean 0 and length 1.
class UnitSeries {
 public:
  explicit UnitSeries(std::vector<double> values) : values_(std::move(values)) {
    const double mean = std::reduce(values_.begin(), values_.end()) / static_cast<double>(values_.size());
    for (double& value : values_) value -= mean;
    const double length = std::sqrt(autocorrelation(0));
    for (double& value : values_) value = length > 0 ? value / length : 0;
  }

  [[nodiscard]] double autocorrelation(std::size_t lag) const {
    const DrawnRow later = DrawnRow(values_).subspan(lag);
    return std::inner_product(later.begin(), later.end(), values_.begin(), 0.0);
  }

  // A chain that jumps from side to side may be correlated in its spread alone.
  [[nodiscard]] UnitSeries folded() const {
    std::vector<double> distances = values_;
    for (double& value : distances) value = std::abs(value);
    return UnitSeries(std::move(distances));
  }

 private:
  std::vector<double> values_;
};

// Ties are broken at random, so the ranks of any independent draws are a uniform permutation.
UnitSeries ranks_of(const DrawnRows& rows, std::size_t column) {
  std::vector<std::tuple<double, double, std::size_t>> sorted;
  sorted.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    sorted.emplace_back(rows[i][column], uniform_draw(column, Stream::kMain, i, "tie break"), i);
  std::ranges::sort(sorted);
  std::vector<double> ranks(rows.size());
  if (std::get<0>(sorted.front()) == std::get<0>(sorted.back())) return UnitSeries(std::move(ranks));
  for (std::size_t rank = 0; rank < sorted.size(); ++rank)
    ranks[std::get<2>(sorted[rank])] = static_cast<double>(rank);
  return UnitSeries(std::move(ranks));
}

// Under a random order, the autocorrelation at lag k is nearly normal, with mean -(n - k) / (n (n - 1)) and a
// variance of about (n - k) / (n (n + 2)), as in the Ljung-Box test.
bool is_significant(double correlation, std::size_t lag, std::size_t rows, double level) {
  const auto n = static_cast<double>(rows), pairs = static_cast<double>(rows - lag);
  const double z = (correlation + pairs / (n * (n - 1))) / std::sqrt(pairs / (n * (n + 2)));
  return 2 * NormalLaw::above(std::abs(z)) < level;
}

std::optional<std::string> autocorrelation_in(const DrawnRows& rows, const std::vector<std::string>& names) {
  const std::size_t lags = std::min(kLongestLag, rows.size() / 4);
  const double level = kFalseAlarms / static_cast<double>(names.size());
  for (std::size_t column = 0; column < names.size() && lags > 0; ++column) {
    const UnitSeries ranks = ranks_of(rows, column);
    const double other_level = level / static_cast<double>(lags);
    for (std::size_t lag = 1; lag <= lags; ++lag) {
      const double correlation = ranks.autocorrelation(lag);
      if (is_significant(correlation, lag, rows.size(), lag == 1 ? level : other_level))
        return fmt::format("'{}' has autocorrelation {:.2f} at lag {}", names[column], correlation, lag);
    }
    const double correlation = ranks.folded().autocorrelation(1);
    if (is_significant(correlation, 1, rows.size(), other_level))
      return fmt::format("the spread of '{}' has autocorrelation {:.2f} at lag 1", names[column],
                         correlation);
  }
  return std::nullopt;
}

std::optional<std::string> evidence_in(const SampleTable& draws, std::size_t thin) {
  const DrawnRows rows = tested_rows(draws, thin);
  const auto repeats = repeated_rows(rows), correlation = autocorrelation_in(rows, draws.names);
  return repeats && correlation ? *repeats + ", and " + *correlation : repeats ? repeats : correlation;
}

// Steps of an eighth keep a search short, and overshoot by little.
std::size_t next_lag(std::size_t lag) { return lag + 1 + lag / 8; }

// The first lag at which the autocorrelation has faded, or has sunk into its noise of two deviations.
std::size_t reach_of(const UnitSeries& series, std::size_t rows) {
  const double faded = std::max(kFadedCorrelation, 2 / std::sqrt(static_cast<double>(rows)));
  std::size_t lag = 1;
  while (lag < rows / 2 && std::abs(series.autocorrelation(lag)) > faded) lag = next_lag(lag);
  return lag;
}

}  // namespace

std::optional<Dependence> find_dependence(const SampleTable& draws) {
  if (draws.names.empty()) return std::nullopt;
  std::optional<std::string> evidence = evidence_in(draws, 1);
  if (!evidence) return std::nullopt;
  // To pass is not enough, since a few rows pass whatever their correlation.
  const DrawnRows rows = tested_rows(draws, 1);
  std::size_t reach = 1;
  for (std::size_t column = 0; column < draws.names.size(); ++column) {
    const UnitSeries ranks = ranks_of(rows, column);
    reach = std::max({reach, reach_of(ranks, rows.size()), reach_of(ranks.folded(), rows.size())});
  }
  std::size_t thin = std::max<std::size_t>(2, 2 * reach - 1);
  while (evidence_in(draws, thin)) thin = next_lag(thin);
  return Dependence{"the given draws are not independent: " + *evidence, thin};
}

std::string thinning_notice(const Dependence& found, std::size_t rows) {
  const std::size_t left = (rows + found.thin - 1) / found.thin;
  if (left >= kFewestThinnedRows)
    return fmt::format("{}, so one row in {} is kept, which leaves {} of {}", found.evidence, found.thin,
                       left, rows);
  throw InputError(fmt::format(
      "{}, and thinning them would leave only {} of {}. A guarantee takes a longer chain, or independent "
      "draws in the order in which they were made, not sorted and not a grid; {} gives bounds without one",
      found.evidence, left, rows, mention(Option::kThin, "1")));
}

}  // namespace ratebound
