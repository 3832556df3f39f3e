#include "lp/calibrated_box.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <stdexcept>

// The constants here decide how narrow the box is, and never whether the guarantee holds.

namespace ratebound {
namespace {

// A pilot counts as at most this, so that sums and differences stay finite.
constexpr double kLargestPilot = 1e300;
// A logarithmic scale turns linear this far below the least pilot, so that a value of 0 still has a score.
constexpr double kLinearBelow = 1e-3;
// A unit is at least this many of the pilots' errors, so that noise hardly counts in a score.
constexpr double kErrorsInUnit = 8;
// Where another batch took another method, its errors were 500 times as large.
constexpr double kOtherMethodsErrors = 512;

// Enough for a slope to be within about a fifth, and four full batches.
constexpr std::size_t kLeastPilots = 32, kPilotsOfABatch = 8;
constexpr std::size_t kSamplesForAPilot = 4;
// The normal scores at which the pilots' quantiles are read, while this many pilots lie beyond.
constexpr double kFirstKnot = 1, kKnotSpacing = 0.5, kPilotsBeyondAKnot = 24;

// Of a path's values: the highest score that counts, and the least unit of a count.
constexpr double kSaturation = 6, kLeastUnitOfACount = 0.3;

// Whole numbers in the order of the doubles, and back.
std::int64_t rank_of(double value) {
  const auto size = std::bit_cast<std::int64_t>(std::abs(value));
  return value < 0 ? -size : size;
}
double double_of_rank(std::int64_t rank) {
  return rank < 0 ? -std::bit_cast<double>(-rank) : std::bit_cast<double>(rank);
}

// The last double from `from` to `to` for which a falling predicate holds, or else `from`.
template <class Holds>
double last_true(double from, double to, const Holds& holds) {
  std::int64_t low = rank_of(from), high = rank_of(to);
  while (low < high) {
    const std::int64_t middle = std::midpoint(high, low);  // Rounds up.
    holds(double_of_rank(middle)) ? low = middle : high = middle - 1;
  }
  return double_of_rank(low);
}

double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

// Of the excess over `from`, among the values that have one; 0 if none has.
double root_mean_square(std::span<const double> values, double from) {
  double length = 0, count = 0;
  for (const double value : values) {
    if (value <= from) continue;
    length = std::hypot(length, value - from);
    ++count;
  }
  return count > 0 ? length / std::sqrt(count) : 0;
}

// From the distance to the centre, on one side, to a normal score. It is piecewise linear, and rises.
class NormalScores {
 public:
  NormalScores() = default;
  // `distances` are those of all pilots, descending, and negative on the other side. No unit of the score
  // is shorter than `least_unit`, and `unit` serves where no pilot says more.
  NormalScores(std::span<const double> distances, double unit, double least_unit) {
    const auto count = static_cast<double>(distances.size());
    for (double z = kFirstKnot; normal_tail(z) * count >= kPilotsBeyondAKnot; z += kKnotSpacing) {
      Piece& last = pieces_.back();
      const double reached = distances[static_cast<std::size_t>(normal_tail(z) * count)];
      last.unit = std::max((reached - last.distance) / (z - last.score), least_unit);
      pieces_.push_back({last.distance + last.unit * (z - last.score), z});
    }
    Piece& last = pieces_.back();
    // The same figure for a standard normal is the root of 1 + z^2 - z h, with h its hazard rate at z.
    const double z = last.score,
                 hazard = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) / normal_tail(z);
    const double own = root_mean_square(distances, last.distance) / std::sqrt(1 + z * z - z * hazard);
    last.unit = std::max(own > 0 ? own : unit, least_unit);
  }

  [[nodiscard]] double of(double distance) const {
    std::size_t i = pieces_.size() - 1;
    while (i > 0 && distance < pieces_[i].distance) --i;
    return pieces_[i].score + (distance - pieces_[i].distance) / pieces_[i].unit;
  }

 private:
  struct Piece {
    double distance = 0, score = 0, unit = 1;
  };
  std::vector<Piece> pieces_ = std::vector<Piece>(1);
};

// The family in one measure.
class MeasureFamily {
 public:
  MeasureFamily(const ResolvedTable& pilots, std::size_t r, GridCell domain, const PathValue* path)
      : domain_(domain) {
    std::vector<double> values(pilots.solutions.samples());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = std::clamp(pilots.solutions.middle(i, r), -kLargestPilot, kLargestPilot);
    std::ranges::sort(values);
    const auto noise_at = [&](double value) {
      const GridCell cell = pilots.resolution.enclose(r, value, value);
      return kErrorsInUnit * std::max(cell.last - value, value - cell.first);
    };
    const double centre = values[values.size() / 2], noise = noise_at(centre);
    // Pilots that agree within their errors say little of the errors that later samples may have.
    const bool is_constant = values.back() - values.front() <= noise;
    const double doubt =
        is_constant ? std::min(kOtherMethodsErrors * noise, pilots.resolution.epsilon * std::abs(centre)) +
                          pilots.resolution.floor
                    : 0;
    is_count_ =
        path != nullptr && std::ranges::all_of(values, [](double each) { return each == std::floor(each); });
    const double least_step =
        noise + doubt + (is_count_ && !(path->is_at_start && is_constant) ? kLeastUnitOfACount : 0);
    has_root_scale_ = path != nullptr;
    if (path != nullptr && std::isfinite(domain.first)) most_below_ = kSaturation;
    if (path != nullptr && (path->ceiling || std::isfinite(domain.last))) most_above_ = kSaturation;
    if (values.front() >= 0) knee_at_zero_ = kLinearBelow * values.front() + noise_at(values.front()) + doubt;
    if (knee_at_zero_ > 0 && domain.last == 1)
      knee_at_one_ = kLinearBelow * (1 - values.back()) + noise_at(values.back()) + doubt;
    middle_ = scaled(centre);

    std::vector<double> below, above;
    for (const double value : values) below.push_back(middle_ - scaled(value));
    for (auto each = below.rbegin(); each != below.rend(); ++each) above.push_back(-*each);
    // A side without any pilot borrows the other's unit.
    const double unit = std::max(root_mean_square(below, 0), root_mean_square(above, 0)),
                 tiny = std::numeric_limits<double>::min();
    below_ = {below, unit, std::max(middle_ - scaled(centre - least_step), tiny)};
    above_ = {above, unit, std::max(scaled(centre + least_step) - middle_, tiny)};
  }

  [[nodiscard]] double score_below(double value) const {
    return std::min(most_below_, below_.of(middle_ - scaled(is_count_ ? std::floor(value) : value)));
  }
  [[nodiscard]] double score_above(double value) const {
    return std::min(most_above_, above_.of(scaled(is_count_ ? std::ceil(value) : value) - middle_));
  }

  // The outermost doubles of the domain whose score is at most `size`.
  [[nodiscard]] double upper_face(double size) const {
    return last_true(domain_.first, domain_.last, [&](double value) { return score_above(value) <= size; });
  }
  [[nodiscard]] double lower_face(double size) const {
    return 0 - last_true(-domain_.last, -domain_.first,
                         [&](double value) { return score_below(-value) <= size; });
  }

 private:
  // Like the logarithm of value / knee, which it becomes where that quotient would overflow.
  static double soft_log(double value, double knee) {
    const double ratio = value / knee;
    return std::isinf(ratio) ? std::copysign(std::log(std::abs(value)) - std::log(knee / 2), value)
                             : std::asinh(ratio);
  }

  // A logit for a probability, a logarithm for another positive measure, and else the value itself.
  [[nodiscard]] double scaled(double value) const {
    if (has_root_scale_ && domain_.first >= 0) return std::sqrt(std::max(0., value + (is_count_ ? 1 : 0)));
    if (has_root_scale_ || knee_at_zero_ == 0) return value;
    return soft_log(value, knee_at_zero_) - (knee_at_one_ > 0 ? soft_log(1 - value, knee_at_one_) : 0);
  }

  GridCell domain_;
  double knee_at_zero_ = 0, knee_at_one_ = 0;  // 0 where the scale is linear.
  double middle_ = 0;
  bool has_root_scale_ = false, is_count_ = false;
  double most_below_ = HUGE_VAL, most_above_ = HUGE_VAL;  // Of the scores.
  NormalScores below_, above_;
};

struct Score {
  double size = -HUGE_VAL;  // It can be negative for one side: the face then lies beyond the centre.
  std::size_t sample = 0, measure = 0;

  auto operator<=>(const Score&) const = default;
};

GridCell true_values_of(const ResolvedTable& samples, std::size_t sample, std::size_t measure) {
  return samples.resolution.enclose(measure, samples.solutions.lower(sample)[measure],
                                    samples.solutions.upper(sample)[measure]);
}

// Puts one face on the `rank`-th outermost sample, counted from 1, and notes the samples up to there.
void place_face(const ResolvedTable& samples, std::size_t measure, bool is_upper, std::size_t rank,
                BoxRegion& region) {
  std::vector<Score> ends(samples.solutions.samples());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const GridCell values = true_values_of(samples, i, measure);
    ends[i] = {is_upper ? values.last : -values.first, i};
  }
  std::ranges::partial_sort(ends, ends.begin() + static_cast<std::ptrdiff_t>(rank), std::greater<>());
  (is_upper ? region.box.upper : region.box.lower)[measure] =
      is_upper ? ends[rank - 1].size : 0 - ends[rank - 1].size;
  for (const Score& each : std::span(ends).first(rank)) region.critical.push_back(each.sample);
}

BoxRegion between_order_statistics(const ResolvedTable& samples, std::size_t measure, std::size_t outside,
                                   Side side, Box domain) {
  BoxRegion region{.box = std::move(domain)};
  const std::size_t below = side == Side::kBoth ? (outside + 1) / 2 : side == Side::kLower ? outside + 1 : 0;
  if (below > 0) place_face(samples, measure, false, below, region);
  if (below <= outside) place_face(samples, measure, true, outside + 1 - below, region);
  std::ranges::sort(region.critical);
  region.inner = region.box;
  return region;
}

}  // namespace

std::size_t pilots_needed(std::size_t measures, std::size_t samples, std::size_t outside, Side side) {
  if (measures == 1 && (side != Side::kBoth || outside > 0)) return 0;
  return std::max(kLeastPilots, samples / (kSamplesForAPilot * kPilotsOfABatch) * kPilotsOfABatch);
}

CalibratedBox calibrated_box(const ResolvedTable& pilots, const ResolvedTable& samples, std::size_t outside,
                             Side side, const std::vector<bool>& has_faces, std::span<const PathValue> path) {
  const std::size_t n = samples.solutions.samples(), m = samples.solutions.measures();
  const bool needs_pilots = pilots_needed(std::ranges::count(has_faces, true), n, outside, side) > 0;
  if ((needs_pilots && (pilots.solutions.samples() == 0 || pilots.solutions.measures() != m)) ||
      has_faces.size() != m || outside >= n)
    throw std::invalid_argument("a calibrated box needs pilots, and more samples than it leaves out");
  Box box;
  std::vector<MeasureFamily> families;
  for (std::size_t r = 0; r < m; ++r) {
    const GridCell domain = samples.resolution.enclose(r, -HUGE_VAL, HUGE_VAL);
    if (needs_pilots) families.emplace_back(pilots, r, domain, path.empty() ? nullptr : &path[r]);
    box.lower.push_back(domain.first);
    box.upper.push_back(domain.last);
  }
  if (!needs_pilots) {
    const std::size_t only = std::ranges::find(has_faces, true) - has_faces.begin();
    return {between_order_statistics(samples, only, outside, side, std::move(box)), 0, only};
  }

  std::vector<Score> scores(n);
  for (std::size_t i = 0; i < n; ++i) {
    scores[i].sample = i;
    for (std::size_t r = 0; r < m; ++r) {
      if (!has_faces[r]) continue;
      const GridCell values = true_values_of(samples, i, r);
      if (side != Side::kUpper)
        scores[i] = std::max(scores[i], {families[r].score_below(values.first), i, r});
      if (side != Side::kLower) scores[i] = std::max(scores[i], {families[r].score_above(values.last), i, r});
    }
  }
  const auto deciding = scores.begin() + static_cast<std::ptrdiff_t>(outside);
  std::ranges::nth_element(scores, deciding, std::greater<>());

  for (std::size_t r = 0; r < m; ++r) {
    if (!has_faces[r]) continue;
    if (side != Side::kUpper) box.lower[r] = families[r].lower_face(deciding->size);
    if (side != Side::kLower) box.upper[r] = families[r].upper_face(deciding->size);
    // The library's asinh need not rise in its last bit, and the box must hold these samples
    // whatever it does.
    for (const Score& inside : std::span(deciding, scores.end())) {
      const GridCell values = true_values_of(samples, inside.sample, r);
      box.lower[r] = std::min(box.lower[r], values.first);
      box.upper[r] = std::max(box.upper[r], values.last);
    }
  }
  for (std::size_t r = 0; r < path.size(); ++r) {
    if (const std::optional<std::size_t>& ceiling = path[r].ceiling)
      box.upper[r] = std::min(box.upper[r], box.upper[*ceiling]);
  }
  CalibratedBox result{{.box = box, .inner = box}, deciding->size, deciding->measure};
  for (const Score& each : std::span(scores.begin(), deciding + 1))
    result.region.critical.push_back(each.sample);
  std::ranges::sort(result.region.critical);
  return result;
}

}  // namespace ratebound
