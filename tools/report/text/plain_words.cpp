#include "tools/report/text/plain_words.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

constexpr double kPoorEta = 0.8, kGoodEta = 0.9;

}  // namespace

std::string guarantee_sentence(const Study& study) {
  if (!study.samples.give_guarantees())
    return "These bounds describe the given rows, and have no guarantee for a fresh sample.";
  const Guarantee& first = study.guarantees.front();
  const Bound& bound = stated_level(first.bounds);
  const std::size_t numeric = study.samples.numeric_measures();
  const std::string subject =
      study.samples.simulation.is_forecast ? "one fresh path lies, at all of the times and with its peak,"
      : numeric == 1                       ? "the measure of a fresh sample lies"
      : numeric == 2                       ? "both measures of a fresh sample lie"
                     : fmt::format("all {} measures of a fresh sample lie", count_text(numeric));
  const char* place = !first.faces.empty()         ? "in the region"
                      : study.side == Side::kBoth  ? "within"
                      : study.side == Side::kUpper ? "at or below"
                                                   : "at or above";
  const char* bounds = !first.faces.empty()                        ? ""
                       : numeric == 1 && study.side != Side::kBoth ? " this bound"
                                                                   : " these bounds";
  return fmt::format("With {}, {} {}{} with probability at least {}.", confidence_text(bound.beta), subject,
                     place, bounds, percent_text(bound.eta, Rounding::kDown));
}

std::array<std::string, 3> bound_texts(const Study& study, std::size_t measure) {
  const Box& box = study.guarantees.front().region.box;
  const std::array points{box.lower[measure], study.answers.statistics[measure].median, box.upper[measure]};
  return {distinct_text(points[0], points, Rounding::kDown),
          distinct_text(points[1], points, Rounding::kNearest),
          distinct_text(points[2], points, Rounding::kUp)};
}

std::string bounds_phrase(const Study& study, std::size_t measure) {
  const auto [lower, median, upper] = bound_texts(study, measure);
  return (study.side == Side::kBoth    ? lower + " to " + upper
          : study.side == Side::kUpper ? "at most " + upper
                                       : "at least " + lower) +
         ", median " + median;
}

std::string dependence_sentence(const Study& study) {
  return study.samples.give_guarantees() ? ""
                                         : fmt::format("Warning: {}.", study.samples.dependence.evidence);
}

std::string estimate_sentence(const SolvedSamples& samples, bool of_requirements) {
  std::vector<std::size_t> estimated;
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    if (samples.is_estimated(r) && samples.is_requirement(r) == of_requirements) estimated.push_back(r);
  }
  if (estimated.empty()) return "";
  if (samples.simulation.paths > 0)
    return fmt::format(
        "'{}'{} on a reward without a known bound, whose interval is estimated. {}",
        samples.measures[estimated[0]],
        estimated.size() > 1 ? fmt::format(" and {} more rest", estimated.size() - 1) : " rests",
        of_requirements ? "That decides no requirement." : "So is this guarantee.");
  return fmt::format("The numerical error of '{}'{} is estimated, not proved, and this rests on it.",
                     samples.measures[estimated[0]],
                     estimated.size() > 1 ? fmt::format(" and of {} more", estimated.size() - 1) : "");
}

std::string simulation_sentence(const Study& study) {
  const Simulation& simulation = study.samples.simulation;
  if (simulation.is_forecast)
    return fmt::format(
        "distribution.csv has each value's probability at each time. Their sums up to any value are within "
        "{:.2g} "
        "of the truth; a larger -n narrows that.",
        study.answers.distribution_error.value_or(1));
  if (!simulation.gives_intervals()) return "";
  return fmt::format(
      "Each sample has intervals from {}. They miss its true values with probability at most {}, and the "
      "guarantee allows for that.",
      counted(simulation.paths, "path"), simulation.miss());
}

std::string advice(const Study& study) {
  const Guarantee& best = *std::ranges::max_element(
      study.guarantees, {}, [](const Guarantee& each) { return stated_level(each.bounds).eta; });
  const Bound& bound = stated_level(best.bounds);
  if (bound.eta >= kPoorEta) return "";
  const std::size_t complexity = best.region.complexity(), samples = study.samples.solutions.samples();
  std::string text = fmt::format("η is low because {} of the {} samples are critical.", complexity, samples);
  if (best.region.inner != best.region.box)
    text += " Their intervals overlap: use --refine or a smaller --precision.";
  if (best.region.rho <= 1) text += " A ρ above 1 leaves no sample outside.";
  if (!best.faces.empty()) text += " Fewer --facets rest on fewer samples.";
  const BoundKind kind = bound.upper ? BoundKind::kTwoSided : BoundKind::kOneSided;
  if (const auto needed = samples_needed(kGoodEta, complexity, bound.beta, kind)) {
    text += fmt::format(" At this complexity, η = {} takes -n {}{}.", kGoodEta, *needed,
                        study.samples.measures.size() > 2 ? "; fewer measures would lower it" : "");
  }
  if (best.faces.empty()) {
    const std::size_t counted = samples_for_eta({.betas = {bound.beta}, .eta = kGoodEta});
    text += fmt::format(" --eta {} reaches that with {} samples, whatever the measures.", kGoodEta,
                        counted + pilots_needed(study.samples.numeric_measures(), counted, 1, Side::kBoth));
  }
  return text;
}

}  // namespace ratebound
