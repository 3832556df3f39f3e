#include "tools/report/text/method_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"

namespace ratebound {
namespace {

constexpr const char* kMethodHeading = "Where the guarantee comes from";

// One sample more or less outside moves eta by about 1/n, which should show.
std::string eta_text(double eta, std::size_t samples) {
  return format_rounded_down(eta, std::max(4, static_cast<int>(std::log10(samples)) + 1));
}

std::string rho_text(const Guarantee& guarantee) { return fmt::format("{:.4g}", guarantee.region.rho); }

AnswerPart calibration_part(const Study& study, const SolvedSamples& pilots) {
  const Guarantee& only = study.guarantees.front();
  const std::size_t outside = only.region.complexity() - 1;
  const std::string samples = count_text(study.samples.solutions.samples()),
                    held = outside == 0 ? "all" : fmt::format("all but {}", count_text(outside));
  const std::size_t left_out =
      study.side == Side::kBoth ? outside - std::min<std::size_t>(outside, 1) : outside;
  AnswerPart part{kMethodHeading,
                  {{pilots.solutions.samples() > 0
                        ? fmt::format("{} pilot samples fixed the region's shape. It was then widened until "
                                      "it held {} of {} further samples, which is what this guarantee takes.",
                                      count_text(pilots.solutions.samples()), held, samples)
                        : fmt::format("The region leaves out the {} most extreme of {} samples{}, which is "
                                      "what this guarantee allows.",
                                      count_text(left_out), samples,
                                      study.side == Side::kBoth ? ", split evenly between both ends" : "")}}};
  if (only.observed)
    part.after.push_back(
        {fmt::format("Of {} fresh samples, {} were observed inside.", count_text(study.validation_samples),
                     percent_text(*only.observed, Rounding::kNearest))});
  return part;
}

AnswerPart regions_part(const Study& study) {
  const Guarantee& first = study.guarantees.front();
  AnswerPart part{kMethodHeading,
                  {{"Each row is a region; the bounds above are the first. A lower ρ leaves more samples "
                    "outside, for a smaller region."},
                   {"The complexity counts the samples that shape a region. The more there are, the weaker "
                    "is its guarantee."},
                   {"With confidence β, a fresh sample lies in a region with probability at least η, if its "
                    "ρ was chosen beforehand."}},
                  {with_betas({"ρ", "complexity"}, first.bounds)}};
  if (first.observed) part.table[0].push_back(fmt::format("observed of {}", study.validation_samples));
  for (const Guarantee& guarantee : study.guarantees) {
    TextRow& row =
        part.table.emplace_back(TextRow{rho_text(guarantee), std::to_string(guarantee.region.complexity())});
    for (const Bound& bound : guarantee.bounds)
      row.push_back(bound_cell(bound, study.samples.solutions.samples()));
    if (guarantee.observed) row.push_back(fmt::format("{:.4f}", *guarantee.observed));
  }
  if (std::string hint = advice(study); !hint.empty()) part.after.push_back({std::move(hint)});
  if (first.bounds.front().upper) part.after.push_back({kUpperBoundAssumption, "note"});
  return part;
}

AnswerPart baseline_part(const Study& study) {
  AnswerPart part{
      "The baseline",
      {{"Measure by measure. The product assumes independent measures; the union bound is sound."}},
      {with_betas({"ρ"}, study.guarantees.front().bounds, "product / union")}};
  for (const Guarantee& guarantee : study.guarantees) {
    TextRow& row = part.table.emplace_back(TextRow{rho_text(guarantee)});
    for (const Baseline& each : guarantee.baselines)
      row.push_back(format_rounded_down(each.product, 4) + " / " + format_rounded_down(each.union_bound, 4));
  }
  return part;
}

AnswerPart refinement_part(const Study& study) {
  AnswerPart part{"Refinement",
                  {{fmt::format("Refinement, as seen at ρ = {}:", rho_text(study.guarantees.front()))}},
                  {with_betas({"round", "samples refined", "complexity"}, study.guarantees.front().bounds)}};
  for (const RefinementRound& round : study.rounds) {
    TextRow row{std::to_string(part.table.size() - 1), std::to_string(round.refined),
                std::to_string(round.complexities.front())};
    for (const Bound& bound : round.bounds.front())
      row.push_back(eta_text(bound.eta, study.samples.solutions.samples()));
    part.table.push_back(std::move(row));
  }
  return part;
}

}  // namespace

std::vector<AnswerPart> method_parts(const Study& study) {
  if (!study.samples.give_guarantees()) return {};
  if (study.pilots) return {calibration_part(study, *study.pilots)};
  std::vector<AnswerPart> parts{regions_part(study)};
  if (!study.guarantees.front().baselines.empty()) parts.push_back(baseline_part(study));
  if (!study.rounds.empty()) parts.push_back(refinement_part(study));
  return parts;
}

std::string accuracy_text(const Study& study) {
  const std::vector<MeasureAccuracy>& accuracies = study.samples.accuracies;
  if (accuracies.empty()) return "";
  const char* status = name_of(std::ranges::min(accuracies, {}, &MeasureAccuracy::evidence).evidence);
  if (const Simulation& simulation = study.samples.simulation; simulation.paths > 0) {
    std::size_t jumps = 0;
    for (const MethodRuns& each : study.summary.methods())
      jumps += each.algorithm == Algorithm::kSimulation ? each.steps : 0;
    return fmt::format("the paths took {}{}", counted(jumps, "step"),
                       simulation.is_forecast ? "" : fmt::format(" ({})", status));
  }
  if (study.gap_reached) {
    return fmt::format("the widest gap is {:.2g} ({}), from up to {}", *study.gap_reached, status,
                       counted(study.partial_states, "state"));
  }
  return fmt::format("the largest error is {:.2g} ({})",
                     std::ranges::max(accuracies, {}, &MeasureAccuracy::largest_error).largest_error, status);
}

std::string reductions_text(const Summary& summary) {
  std::string text;
  for (const auto& [algorithm, stop, steps, states, runs] : summary.methods()) {
    if (algorithm == Algorithm::kSymmetry)
      text += fmt::format("Symmetry: the order of {} alike modules does not matter, which leaves {}\n",
                          steps / runs, counted(states, "state"));
    if (algorithm == Algorithm::kUnreadVariables)
      text += fmt::format("Unread variables: no measure depends on {} of them, which leaves {}\n",
                          steps / runs, counted(states, "state"));
    if (algorithm == Algorithm::kLumping)
      text += fmt::format("Lumping: {} merged into others, which leaves {}\n", counted(steps / runs, "state"),
                          states);
    if (algorithm == Algorithm::kMoments)
      text += fmt::format("Moments: the network is of first order, so {} take the place of its states\n",
                          counted(states, "equation"));
    if (algorithm == Algorithm::kFollowing)
      text += fmt::format("Following the mass: {} of a larger model were enough\n", counted(states, "state"));
  }
  return text;
}

std::string bound_cell(const Bound& bound, std::size_t samples) {
  std::string lower = eta_text(bound.eta, samples);
  if (!bound.upper) return lower;
  const int decimals = static_cast<int>(lower.size()) - 2;
  return fmt::format("{} to {:.{}f}", lower,
                     std::ceil(*bound.upper * std::pow(10, decimals)) / std::pow(10, decimals), decimals);
}

TextRow with_betas(TextRow heading, std::span<const Bound> bounds, std::string_view what) {
  for (const Bound& bound : bounds) heading.push_back(fmt::format("{} at β={}", what, bound.beta));
  return heading;
}

}  // namespace ratebound
