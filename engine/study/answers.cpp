#include "engine/study/answers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "bounds/binomial_bounds.h"
#include "bounds/containment_bound.h"
#include "engine/study/path_distributions.h"
#include "lp/directed_rounding.h"
#include "lp/order_statistic.h"

namespace ratebound {
namespace {

// Sharing 1 - beta among eight looks costs 45% more samples at beta = 0.99, and the last has 128
// times the first's.
constexpr std::size_t kLooks = 8;

double percentile(std::vector<double>& values, double share) {
  const double position = share * static_cast<double>(values.size() - 1),
               fraction = position - std::floor(position);
  const auto rank = static_cast<std::size_t>(position);
  const double below = nth_smallest(values, rank);
  if (fraction == 0) return below;
  const double above = std::ranges::min(std::span(values).subspan(rank + 1));
  return std::isfinite(above - below) ? std::lerp(below, above, fraction) : fraction < 0.5 ? below : above;
}

// The measures of a curve mostly have the same counts, so their bounds are remembered.
class ShareBounds {
 public:
  ShareBounds(const SolvedSamples& table, const std::vector<double>& betas)
      : samples_(table.solutions.samples()),
        looks_(table.looks),
        miss_(table.simulation.miss()),
        has_guarantee_(table.give_guarantees()),
        betas_(betas) {}

  Share of(std::size_t holds, std::size_t undecided) {
    Share share{holds, undecided, samples_};
    for (const double beta : betas_)
      share.bounds.push_back({beta, at_least(holds, beta), 1 - at_least(samples_ - holds - undecided, beta)});
    return share;
  }

 private:
  double at_least(std::size_t count, double beta) {
    const auto [entry, is_new] = known_.try_emplace({count, beta});
    if (is_new && has_guarantee_)
      entry->second = std::max(
          0., downwards::add(share_at_least(count, samples_, beta_for_a_look(beta, looks_)), -miss_));
    return entry->second;
  }

  std::size_t samples_, looks_;
  double miss_;
  bool has_guarantee_;
  const std::vector<double>& betas_;
  std::map<std::pair<std::size_t, double>, double> known_;
};

Comparison compared(const SolvedSamples& samples, std::size_t measure, ShareBounds& bounds) {
  const std::size_t variant = measure % samples.variants.size(), baseline = measure - variant;
  const SolutionTable& table = samples.solutions;
  std::size_t greater = 0, less = 0, may_be_greater = 0, may_be_less = 0;
  std::vector<double> differences(table.samples());
  for (std::size_t i = 0; i < table.samples(); ++i) {
    const GridCell own =
        samples.resolution.enclose(measure, table.lower(i)[measure], table.upper(i)[measure]);
    const GridCell other =
        samples.resolution.enclose(baseline, table.lower(i)[baseline], table.upper(i)[baseline]);
    greater += own.first > other.last ? 1 : 0;
    less += own.last < other.first ? 1 : 0;
    may_be_greater += own.last > other.first ? 1 : 0;
    may_be_less += own.first < other.last ? 1 : 0;
    const double one = table.middle(i, measure), another = table.middle(i, baseline);
    differences[i] = one == another ? 0 : one - another;
  }
  return {measure,
          baseline,
          variant,
          bounds.of(greater, may_be_greater - greater),
          bounds.of(less, may_be_less - less),
          statistics_of(std::move(differences))};
}

}  // namespace

Statistics statistics_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return {NAN, NAN, NAN, NAN, NAN};
  Statistics result{
      .p5 = percentile(values, 0.05), .median = percentile(values, 0.5), .p95 = percentile(values, 0.95)};
  // Around the median, so that 1 - 1e-9 keeps its digits; in long double, so that squares of 1e-200 do.
  const long double origin = std::isfinite(result.median) ? result.median : 0, count = values.size();
  long double sum = 0, squares = 0;
  for (const double value : values) sum += value - origin;
  const long double mean = origin + sum / count;
  for (const double value : values) squares += (value - mean) * (value - mean);
  result.mean = static_cast<double>(mean);
  result.sd = !std::isfinite(mean) ? INFINITY
              : count > 1          ? static_cast<double>(std::sqrt(squares / (count - 1)))
                                   : 0;
  return result;
}

std::string estimated_threshold_notice(const std::string& label) {
  return "'" + label + "' is decided by a value whose error is estimated, not proved";
}

const char* name_of(Verdict verdict) {
  return verdict == Verdict::kMet ? "met" : verdict == Verdict::kNotMet ? "not met" : "undecided";
}

std::vector<Requirement> find_requirements(const SolvedSamples& samples, const std::vector<double>& betas,
                                           std::optional<double> required) {
  const SolutionTable& table = samples.solutions;
  ShareBounds bounds(samples, betas);
  std::vector<Requirement> requirements;
  const auto add = [&](std::optional<std::size_t> measure, std::span<const std::size_t> parts) {
    std::size_t surely = 0, possibly = 0;
    for (std::size_t i = 0; i < table.samples(); ++i) {
      surely += std::ranges::all_of(parts, [&](std::size_t r) { return table.lower(i)[r] > 0; }) ? 1 : 0;
      possibly += std::ranges::all_of(parts, [&](std::size_t r) { return table.upper(i)[r] > 0; }) ? 1 : 0;
    }
    Requirement& requirement =
        requirements.emplace_back(Requirement{measure, bounds.of(surely, possibly - surely)});
    if (!required) return;
    const ShareBound& bound = stated_level(requirement.share.bounds);
    requirement.verdict = bound.lower >= *required  ? Verdict::kMet
                          : bound.upper < *required ? Verdict::kNotMet
                                                    : Verdict::kUndecided;
  };
  std::vector<std::size_t> all;
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    if (!samples.is_requirement(r)) continue;
    all.push_back(r);
    add(r, {&r, 1});
  }
  if (all.size() > 1) add(std::nullopt, all);
  if (required && all.empty()) throw without_requirement();
  return requirements;
}

InputError without_requirement() {
  return InputError(mention(Option::kRequire) +
                    " needs a measure that is true or false, such as 'S>=0.999 [ \"up\" ]'");
}

std::vector<std::size_t> look_sizes(std::size_t least, double share, double beta) {
  const std::size_t first = std::max<std::size_t>(
      least, trials_needed(0, share, beta_for_a_look(beta, kLooks)).value_or(kMaxBoundSamples));
  std::vector<std::size_t> sizes{(first + kBatchSize - 1) / kBatchSize * kBatchSize};
  while (sizes.size() < kLooks) sizes.push_back(2 * sizes.back());
  if (sizes.back() > kMaxBoundSamples)
    throw LimitError(fmt::format("a verdict for {} may take more than the limit of {} samples",
                                 mention(Option::kRequire, fmt::format("{}", share)), kMaxBoundSamples));
  return sizes;
}

Answers find_answers(const SolvedSamples& samples, const std::vector<double>& betas,
                     std::optional<double> required) {
  Answers answers{.requirements = find_requirements(samples, betas, required), .required = required};
  if (samples.simulation.is_forecast)
    answers.distribution_error = distribution_error(samples, stated_level(betas));
  ShareBounds bounds(samples, betas);
  std::vector<double> column(samples.solutions.samples());
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    for (std::size_t i = 0; i < column.size(); ++i) column[i] = samples.solutions.middle(i, r);
    answers.statistics.push_back(statistics_of(column));
    if (!samples.variants.empty() && r % samples.variants.size() > 0)
      answers.comparisons.push_back(compared(samples, r, bounds));
  }
  return answers;
}

std::string shared_label(const SolvedSamples& samples, const Comparison& comparison) {
  std::string label = samples.measures[comparison.measure];
  const std::string ending = ' ' + samples.variants[comparison.variant];
  const std::size_t position = label.rfind(ending);
  return position == std::string::npos ? label : label.erase(position, ending.size());
}

}  // namespace ratebound
