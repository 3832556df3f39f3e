#include "engine/solver/limit_search.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/matrix/error_bound.h"

namespace ratebound {
namespace {

// A grid fills two batches: even steps, and between their ends steps by equal factors.
constexpr int kEvenPoints = 9, kScaledPoints = 7;
constexpr double kLeastShare = 1e-7;  // Of the upper end, where those begin if the range does at 0.
constexpr double kWideBracket = 8;    // Ends with a larger ratio are halved on a logarithmic scale.

std::vector<double> grid_over(const Range& range) {
  std::vector<double> grid(kEvenPoints);
  for (int i = 0; i < kEvenPoints; ++i) grid[i] = std::lerp(range.low, range.high, i / (kEvenPoints - 1.));
  const double least = range.low > 0 ? range.low : range.high * kLeastShare;
  for (int i = 1; range.low >= 0 && i <= kScaledPoints; ++i)
    grid.push_back(least * std::pow(range.high / least, i / (kScaledPoints + 1.)));
  std::ranges::sort(grid);
  return grid;
}

}  // namespace

LimitSearch::LimitSearch(const Range& range, const Accuracy& accuracy, std::string name)
    : accuracy_(accuracy), name_(std::move(name)), wanted_(grid_over(range)) {}

void LimitSearch::take_grid(std::span<const Margin> margins) {
  std::vector<Trial> decided;
  for (std::size_t i = 0; i < margins.size(); ++i) {
    if (margins[i].is_decided()) decided.push_back({wanted_[i], margins[i].value});
  }
  const auto changes = [](const Trial& a, const Trial& b) { return (a.margin > 0) != (b.margin > 0); };
  const auto first = std::ranges::adjacent_find(decided, changes);
  if (first != decided.end()) {
    if (const auto second = std::adjacent_find(first + 1, decided.end(), changes); second != decided.end())
      throw InputError(
          fmt::format("{} changes more than once: between {:.6g} and {:.6g}, and between {:.6g} and {:.6g}; "
                      "narrow the range of {}",
                      name_, first[0].at, first[1].at, second[0].at, second[1].at, mention(Option::kFind)));
    former_ = newest_ = first[0];
    opposite_ = first[1];
    holds_below_ = newest_.margin > 0;
    has_bracket_ = true;
    return choose_next();
  }
  if (decided.size() == margins.size()) return look_beyond(margins);
  // It may change right at an end.
  refinements_ += std::exchange(is_widened_, true) ? 1 : 0;
  if (!margins.front().is_decided() && wanted_.front() != 0)
    wanted_.front() -= accuracy_.allowed(wanted_.front()) / 4;
  if (!margins.back().is_decided()) wanted_.back() += accuracy_.allowed(wanted_.back()) / 4;
}

// The change lies beyond the end at which the margin is smaller.
void LimitSearch::look_beyond(std::span<const Margin> margins) {
  const Margin &first = margins.front(), &last = margins.back();
  const auto most = [](const Margin& each) { return std::max(-each.range.low, each.range.high); };
  const auto least = [](const Margin& each) { return std::max(each.range.low, -each.range.high); };
  const auto nearest = std::ranges::min_element(margins, {}, most);
  const char* verdict = first.value > 0 ? "holds" : "fails";
  if (most(*nearest) < std::min(least(first), least(last)))
    throw InputError(
        fmt::format("{} {} at all values tried, but is nearest to changing inside the range, near {:.6g}; "
                    "narrow the range of {}",
                    name_, verdict, wanted_[nearest - margins.begin()], mention(Option::kFind)));
  const bool ends_differ = first.range.low > last.range.high || last.range.low > first.range.high;
  if (!ends_differ && first.total == last.total)
    throw InputError(
        fmt::format("{} {} throughout the range, and equally at both ends, so nothing shows on which side it "
                    "changes; choose another range for {}",
                    name_, verdict, mention(Option::kFind)));
  holds_below_ = ends_differ ? first.value > last.value : first.total > last.total;
  newest_.at = opposite_.at = holds_below_ == (first.value > 0) ? kInfinity : -kInfinity;
  wanted_.clear();
}

void LimitSearch::narrow(const Trial& trial) {
  if (!(std::min(newest_.at, opposite_.at) < trial.at && trial.at < std::max(newest_.at, opposite_.at)))
    return;
  if ((trial.margin > 0) != (newest_.margin > 0)) std::swap(newest_, opposite_);
  former_ = std::exchange(newest_, trial);
}

void LimitSearch::choose_next() {
  wanted_.clear();
  if (accuracy_.met_by(limit())) return;
  const auto& [a, fa] = newest_;
  const auto& [b, fb] = opposite_;
  const auto& [c, fc] = former_;
  const auto [low, high] = std::minmax(a, b);
  const double place = (a - b) / (c - b), height = (fa - fb) / (fc - fb);
  double next = low >= 0 && high > kWideBracket * low
                    ? std::max(std::sqrt(low) * std::sqrt(high), high / (kWideBracket * kWideBracket))
                    : std::midpoint(a, b);
  if (height * height < place && (1 - height) * (1 - height) < 1 - place)
    next = std::lerp(a, b,
                     fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb));
  // A step of this length past an end that is near the change closes the bracket.
  const double step = std::min(accuracy_.allowed(next), (high - low) / 2);
  next = std::max(low + step, std::min(next, high - step));
  if (low < next && next < high) wanted_ = {next};
}

void LimitSearch::take(std::span<const Margin> margins) {
  for (const Margin& margin : margins) evidence_ = std::min(evidence_, margin.evidence);
  if (!has_bracket_) return take_grid(margins);
  for (std::size_t i = 0; i < margins.size(); ++i) {
    if (margins[i].is_decided()) narrow({wanted_[i], margins[i].value});
  }
  if (std::ranges::all_of(margins, &Margin::is_decided)) return choose_next();
  // An undecided value is most likely right at the change.
  if (margins.size() == 1) {
    const double step = 0.9 * accuracy_.allowed(wanted_[0]);
    const auto [low, high] = std::minmax(newest_.at, opposite_.at);
    wanted_ = {std::max(wanted_[0] - step, low), std::min(wanted_[0] + step, high)};
    return;
  }
  ++refinements_;
  choose_next();
}

Estimate LimitSearch::limit() const {
  const auto [low, high] = std::minmax(newest_.at, opposite_.at);
  if (std::isinf(low)) return {low, 0, evidence_};
  // The line through the ends is the best guess, as far as the accuracy lets it leave the middle.
  const double middle = std::midpoint(low, high),
               room = std::max(0., 0.99 * accuracy_.allowed(middle) - (high - low) / 2);
  const double crossing =
      std::lerp(newest_.at, opposite_.at, newest_.margin / (newest_.margin - opposite_.margin));
  const double value = std::isfinite(crossing) ? std::clamp(crossing, middle - room, middle + room) : middle;
  return {value, std::max(high - value, value - low) * (1 + roundings(2)), evidence_};
}

}  // namespace ratebound
