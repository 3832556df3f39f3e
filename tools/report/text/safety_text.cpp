#include "tools/report/text/safety_text.h"

#include <fmt/format.h>

#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"

namespace ratebound {
namespace {

std::string level_text(int level) { return level == 0 ? "none" : fmt::format("SIL {}", level); }

Sentence level_verdict(const Study& study, const SafetyTarget& target, const SafetyBand& band,
                       Verdict verdict) {
  const int level = target.level.value_or(1);
  const std::string subject = fmt::format("{} is below {:g}", study.samples.measures[band.measure],
                                          limit_of_level(level, target.demand)),
                    count = fmt::format("{} of {} samples", count_text(band.samples_in_band),
                                        count_text(study.samples.solutions.samples()));
  std::string reason =
      verdict == Verdict::kMet ? subject
      : verdict == Verdict::kNotMet
          ? fmt::format("{} is not below {:g}", study.samples.measures[band.measure],
                        limit_of_level(level, target.demand))
          : fmt::format("whether {} depends on the numerical error or on dependent draws", subject);
  if (!study.guarantees.empty() && study.samples.give_guarantees()) {
    const Bound& bound = stated_level(study.guarantees[0].bounds);
    const std::string share = percent_text(bound.eta, Rounding::kDown);
    reason =
        verdict == Verdict::kMet ? fmt::format("with {}, {} for at least {} of the rates",
                                               confidence_text(bound.beta), subject, share)
        : verdict == Verdict::kNotMet
            ? fmt::format("{} in only {}, too few for {} of the rates", subject, count, share)
            : fmt::format("{} in {}, but its upper bound is not; a larger -n or --side upper may decide it",
                          subject, count);
  }
  return {fmt::format("SIL {} in the {} demand mode is {}: {}.", level,
                      target.demand == Demand::kLow ? "low" : "high", name_of(verdict), reason),
          verdict == Verdict::kMet      ? "verdict met"
          : verdict == Verdict::kNotMet ? "verdict not-met"
                                        : "verdict undecided"};
}

}  // namespace

AnswerPart safety_part(const Study& study, const SafetyAnswer& answer) {
  const bool is_certain = study.guarantees.empty();
  AnswerPart part{.heading = "Safety integrity",
                  .table = {{"measure", "lower bound", is_certain ? "value" : "median (estimate)",
                             "upper bound", "band of the upper bound"}}};
  for (const SafetyBand& band : answer.bands) {
    if (band.verdict) part.before.push_back(level_verdict(study, answer.target, band, *band.verdict));
    const std::array points{band.lower, band.median, band.upper};
    part.table.push_back({study.samples.measures[band.measure],
                          distinct_text(band.lower, points, Rounding::kDown),
                          is_certain ? fmt::format("{:.6g}", band.median)
                                     : distinct_text(band.median, points, Rounding::kNearest),
                          distinct_text(band.upper, points, Rounding::kUp), level_text(band.level)});
  }
  for (TextRow& row : part.table) {
    if (is_certain) row.erase(row.begin() + 3);
    if (is_certain || study.side == Side::kUpper) row.erase(row.begin() + 1);
  }
  if (is_certain) part.table[0].back() = "band";
  if (!is_certain) part.after.push_back({guarantee_sentence(study), "lead"});
  part.after.push_back(
      {"The bands are those of IEC 61508-1 for random failures; the architecture and the systematic "
       "capability are not judged. PFH takes the time to be in hours.",
       "note"});
  for (const std::string& doubt : {estimate_sentence(study.samples, false), dependence_sentence(study)}) {
    if (!doubt.empty()) part.after.push_back({doubt, "warning"});
  }
  return part;
}

}  // namespace ratebound
