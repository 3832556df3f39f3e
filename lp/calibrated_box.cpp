#include "lp/calibrated_box.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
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

// The family in one measure.
class MeasureFamily {
 public:
  MeasureFamily(const ResolvedTable& pilots, std::size_t r, GridCell domain) : domain_(domain) {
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
    const double least_step = noise + doubt;
    if (values.front() >= 0) knee_at_zero_ = kLinearBelow * values.front() + noise_at(values.front()) + doubt;
    if (knee_at_zero_ > 0 && domain.last == 1)
      knee_at_one_ = kLinearBelow * (1 - values.back()) + noise_at(values.back()) + doubt;
    middle_ = scaled(centre);

    // A side without any pilot borrows the other's unit.
    const double below = spread(values, -1), above = spread(values, 1),
                 tiny = std::numeric_limits<double>::min();
    unit_below_ = std::max({below > 0 ? below : above, middle_ - scaled(centre - least_step), tiny});
    unit_above_ = std::max({above > 0 ? above : below, scaled(centre + least_step) - middle_, tiny});
  }

  [[nodiscard]] double score_below(double value) const { return (middle_ - scaled(value)) / unit_below_; }
  [[nodiscard]] double score_above(double value) const { return (scaled(value) - middle_) / unit_above_; }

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
    if (knee_at_zero_ == 0) return value;
    return soft_log(value, knee_at_zero_) - (knee_at_one_ > 0 ? soft_log(1 - value, knee_at_one_) : 0);
  }

  [[nodiscard]] double spread(std::span<const double> values, int sign) const {
    double length = 0, count = 0;
    for (const double value : values) {
      const double deviation = sign * (scaled(value) - middle_);
      if (deviation <= 0) continue;
      length = std::hypot(length, deviation);
      ++count;
    }
    return count > 0 ? length / std::sqrt(count) : 0;
  }

  GridCell domain_;
  double knee_at_zero_ = 0, knee_at_one_ = 0;  // 0 where the scale is linear.
  double middle_ = 0;
  double unit_below_ = 1, unit_above_ = 1;
};

struct Score {
  double size = -HUGE_VAL;  // It can be negative for one side: the face then lies beyond the centre.
  std::size_t sample = 0, measure = 0;

  auto operator<=>(const Score&) const = default;
};

}  // namespace

CalibratedBox calibrated_box(const ResolvedTable& pilots, const ResolvedTable& samples, std::size_t outside,
                             Side side, const std::vector<bool>& has_faces) {
  const std::size_t n = samples.solutions.samples(), m = samples.solutions.measures();
  if (pilots.solutions.samples() == 0 || pilots.solutions.measures() != m || has_faces.size() != m ||
      outside >= n)
    throw std::invalid_argument("a calibrated box needs pilots, and more samples than it leaves out");
  const auto true_values = [&](std::size_t i, std::size_t r) {
    return samples.resolution.enclose(r, samples.solutions.lower(i)[r], samples.solutions.upper(i)[r]);
  };
  Box box;
  std::vector<MeasureFamily> families;
  for (std::size_t r = 0; r < m; ++r) {
    const GridCell domain = samples.resolution.enclose(r, -HUGE_VAL, HUGE_VAL);
    families.emplace_back(pilots, r, domain);
    box.lower.push_back(domain.first);
    box.upper.push_back(domain.last);
  }

  std::vector<Score> scores(n);
  for (std::size_t i = 0; i < n; ++i) {
    scores[i].sample = i;
    for (std::size_t r = 0; r < m; ++r) {
      if (!has_faces[r]) continue;
      const GridCell values = true_values(i, r);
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
      const GridCell values = true_values(inside.sample, r);
      box.lower[r] = std::min(box.lower[r], values.first);
      box.upper[r] = std::max(box.upper[r], values.last);
    }
  }
  CalibratedBox result{{.box = box, .inner = box}, deciding->size, deciding->measure};
  for (const Score& each : std::span(scores.begin(), deciding + 1))
    result.region.critical.push_back(each.sample);
  std::ranges::sort(result.region.critical);
  return result;
}

}  // namespace ratebound
