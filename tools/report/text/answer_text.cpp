#include "tools/report/text/answer_text.h"

#include <fmt/format.h>
#include <algorithm>

#include "tools/report/text/curves.h"
#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"
#include "tools/report/text/safety_text.h"

namespace ratebound {
namespace {

constexpr std::size_t kShownOfACurve = 8;

std::string tone_of(std::optional<Verdict> verdict) {
  return !verdict                      ? "lead"
         : verdict == Verdict::kMet    ? "met"
         : verdict == Verdict::kNotMet ? "not-met"
                                       : "undecided";
}

std::string requirement_sentence(const Study& study, const Requirement& requirement) {
  const Share& share = requirement.share;
  const ShareBound& bound = stated_level(share.bounds);
  const std::string least = percent_text(bound.lower, Rounding::kDown),
                    most = percent_text(bound.upper, Rounding::kUp);
  const bool mostly_fails = requirement.verdict ? requirement.verdict == Verdict::kNotMet
                                                : 2 * (share.holds + share.undecided) < share.samples;
  const std::string guarantee = fmt::format(
      "; with {}, for at {} of the rates{}", confidence_text(bound.beta),
      mostly_fails ? "most " + most : "least " + least,
      requirement.verdict == Verdict::kUndecided ? ", and with the same, for at most " + most : "");
  return fmt::format(
      "{}{} in {} of {} samples{}{}.",
      requirement.verdict ? fmt::format("[{}] ", name_of(*requirement.verdict)) : "",
      requirement.measure ? study.samples.measures[*requirement.measure] + " holds"
                          : "All requirements together hold",
      count_text(share.holds), count_text(share.samples),
      share.undecided > 0 ? fmt::format(", and may in {} more", count_text(share.undecided)) : "",
      study.samples.give_guarantees() ? guarantee : "");
}

std::string verdict_sentence(const Study& study, Verdict verdict) {
  const Answers& answers = study.answers;
  const char* remedy = !study.samples.give_guarantees() ? "Only independent draws"
                       : answers.requirements.back().share.undecided > 0
                           ? (study.samples.simulation.paths > 0 ? "More paths in --simulate or a larger -n"
                                                                 : "A smaller --precision or a larger -n")
                           : "A larger -n";
  return fmt::format("The verdict for {:.10g}% of the rates is: {}.{}", 100 * answers.required.value_or(0),
                     name_of(verdict),
                     verdict == Verdict::kUndecided ? fmt::format(" {} may decide it.", remedy) : "");
}

AnswerPart requirements_part(const Study& study) {
  const std::vector<Requirement>& all = study.answers.requirements;
  AnswerPart part{"Requirements"};
  if (const auto verdict = study.answers.verdict())
    part.before.push_back({verdict_sentence(study, *verdict), "verdict " + tone_of(verdict)});
  // Of too many, those that hold least often are shown. The last is about all of them together.
  std::vector<Requirement> shown = all;
  if (all.size() > kShownRows) {
    std::stable_sort(shown.begin(), shown.end() - 1, [](const Requirement& a, const Requirement& b) {
      return a.share.holds < b.share.holds;
    });
    shown.erase(shown.begin() + kShownRows - 1, shown.end() - 1);
  }
  for (const Requirement& each : shown)
    part.before.push_back({requirement_sentence(study, each), tone_of(each.verdict)});
  if (all.size() > kShownRows)
    part.after.push_back({fmt::format("These hold least often; result.json has all {} requirements.",
                                      count_text(all.size() - 1)),
                          "note"});
  return part;
}

AnswerPart bounds_part(const Study& study) {
  const SolvedSamples& samples = study.samples;
  MeasureGroup listed = with_short_curves(samples, kShownOfACurve);
  std::erase_if(listed, [&](std::size_t r) { return samples.is_requirement(r); });
  if (listed.empty()) return {};

  const Guarantee& first = study.guarantees.front();
  const std::size_t numeric = samples.numeric_measures();
  AnswerPart part{.heading = "Bounds",
                  .table = {{"measure", "lower bound", "median (estimate)", "upper bound"}}};
  for (const std::size_t i : some_of(listed.size(), kShownRows)) {
    const auto [lower, median, upper] = bound_texts(study, listed[i]);
    part.table.push_back({samples.measures[listed[i]], lower, median, upper});
  }
  for (TextRow& row : part.table) {
    if (study.side != Side::kBoth) row.erase(row.begin() + (study.side == Side::kUpper ? 1 : 3));
  }
  part.after.push_back({guarantee_sentence(study), "lead"});
  if (const std::string note = simulation_sentence(study); !note.empty())
    part.after.push_back({note, "note"});
  if (study.has_mean_count)
    part.after.push_back(
        {"A mean count is not the course of one outbreak or cell, which varies far more; `forecast` bounds "
         "that.",
         "note"});
  if (!first.faces.empty())
    part.after.push_back(
        {"These bounds are the region's axis-parallel facets; result.json has all facets.", "note"});
  if (part.table.size() - 1 < numeric)
    part.after.push_back({fmt::format("These are {} of the {} measures; bands.csv has them all.",
                                      part.table.size() - 1, count_text(numeric)),
                          "note"});
  return part;
}

AnswerPart comparisons_part(const Study& study) {
  const std::vector<Comparison>& all = study.answers.comparisons;
  if (all.empty()) return {};
  const bool has_guarantee = study.samples.give_guarantees();
  const auto cell = [&](const Share& share) {
    return share.holds == 0 || !has_guarantee
               ? count_text(share.holds)
               : fmt::format("{} (≥ {})", count_text(share.holds),
                             percent_text(stated_level(share.bounds).lower, Rounding::kDown));
  };
  AnswerPart part{
      "Comparisons",
      {{fmt::format("Compared with {} on the same draws:", study.samples.variants.front())}},
      {{"measure", "variant", "greater in", "less in", "difference: 5%", "median", "95%"}},
      {{fmt::format("The counts are of {} samples{}. The differences are estimates.",
                    count_text(all.front().greater.samples),
                    has_guarantee ? ", and each share of the rates holds with " +
                                        confidence_text(stated_level(all.front().greater.bounds).beta)
                                  : ""),
        "note"}}};
  for (const std::size_t i : some_of(all.size(), kShownRows)) {
    const Comparison& each = all[i];
    TextRow& row = part.table.emplace_back(TextRow{shared_label(study.samples, each),
                                                   study.samples.variants[each.variant], cell(each.greater),
                                                   cell(each.less)});
    for (const double point : {each.difference.p5, each.difference.median, each.difference.p95})
      row.push_back(fmt::format("{:.3g}", point));
  }
  if (all.size() > kShownRows)
    part.after.push_back(
        {fmt::format("result.json has all {} comparisons.", count_text(all.size())), "note"});
  return part;
}

}  // namespace

std::vector<AnswerPart> answer_parts(const Study& study) {
  if (study.answers.safety) return {safety_part(study, *study.answers.safety)};
  std::vector<AnswerPart> parts{requirements_part(study), bounds_part(study), comparisons_part(study)};
  for (AnswerPart& part : parts) {
    if (const std::string doubt = estimate_sentence(study.samples, &part == parts.data()); !doubt.empty())
      part.after.push_back({doubt, "warning"});
  }
  std::erase_if(parts, [](const AnswerPart& part) { return part.before.empty() && part.table.empty(); });
  if (const std::string warning = dependence_sentence(study); !warning.empty()) {
    for (AnswerPart& part : parts) part.after.push_back({warning, "warning"});
  }
  return parts;
}

bool has_only_requirements(const SolvedSamples& samples) { return samples.numeric_measures() == 0; }

}  // namespace ratebound
