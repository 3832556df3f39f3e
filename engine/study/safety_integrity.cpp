#include "engine/study/safety_integrity.h"

#include <fmt/format.h>

#include <algorithm>

#include "bounds/binomial_bounds.h"

namespace ratebound {
namespace {

constexpr std::size_t kAverage = 0, kFrequency = 2, kSafetyMeasures = 3;

int level_of(double value, Demand demand) {
  int level = 0;
  while (level < kHighestLevel && value < limit_of_level(level + 1, demand)) ++level;
  return level;
}

void add_verdict(const Study& study, int wanted, Demand demand, SafetyBand& band) {
  const SolutionTable& solutions = study.samples.solutions;
  for (std::size_t i = 0; i < solutions.samples(); ++i)
    band.samples_in_band += level_of(solutions.lower(i)[band.measure], demand) >= wanted ? 1 : 0;
  bool is_missed = band.best_level < wanted;
  if (!study.guarantees.empty()) {
    const Bound& bound = stated_level(study.guarantees[0].bounds);
    is_missed = is_missed || 1 - share_at_least(solutions.samples() - band.samples_in_band,
                                                solutions.samples(), bound.beta) <
                                 bound.eta;
  }
  band.verdict = !study.samples.give_guarantees() ? Verdict::kUndecided
                 : band.level >= wanted           ? Verdict::kMet
                 : is_missed                      ? Verdict::kNotMet
                                                  : Verdict::kUndecided;
}

}  // namespace

double limit_of_level(int level, Demand demand) {
  constexpr std::array<double, kHighestLevel> kOnDemand{1e-1, 1e-2, 1e-3, 1e-4},
      kPerHour{1e-5, 1e-6, 1e-7, 1e-8};
  return (demand == Demand::kLow ? kOnDemand : kPerHour).at(level - 1);
}

std::vector<std::string> safety_properties(double lifetime, const SafetyTarget& target, bool as_requirement) {
  const std::string average = fmt::format(R"(R{{"failed"}}=? [ C<={0} ] / {0})", lifetime),
                    frequency = fmt::format(R"(R{{entries("failed")}}=? [ C<={0} ] / {0})", lifetime);
  if (!as_requirement)
    return {R"("PFDavg": )" + average, fmt::format(R"("peak PFD": R{{"failed"}}=? [ I<={} ])", lifetime),
            R"("PFH": )" + frequency};
  const int level = target.level.value_or(1);
  return {fmt::format(R"("limit of SIL {}": {} < {})", level,
                      target.demand == Demand::kLow ? average : frequency,
                      limit_of_level(level, target.demand))};
}

std::optional<Verdict> SafetyAnswer::verdict() const {
  for (const Verdict each : {Verdict::kNotMet, Verdict::kUndecided, Verdict::kMet}) {
    if (std::ranges::count(bands, each, &SafetyBand::verdict) > 0) return each;
  }
  return std::nullopt;
}

SafetyAnswer safety_answer(const Study& study, const SafetyTarget& target) {
  const SolvedSamples& samples = study.samples;
  SafetyAnswer answer{target};
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    const std::size_t kind = r / (samples.measures.size() / kSafetyMeasures);
    SafetyBand& band = answer.bands.emplace_back(SafetyBand{r});
    if (study.guarantees.empty()) {
      const double value = samples.solutions.middle(0, r), error = samples.accuracies[r].largest_error;
      band = {r, value - error, value, value + error};
    } else {
      const Box& box = study.guarantees[0].region.box;
      band = {r, std::max(0., box.lower[r]), study.answers.statistics[r].median, box.upper[r]};
    }
    const Demand demand = kind == kFrequency ? Demand::kHigh : Demand::kLow;
    band.level = level_of(band.upper, demand);
    band.best_level = level_of(band.lower, demand);
    if (target.level && kind == (target.demand == Demand::kLow ? kAverage : kFrequency))
      add_verdict(study, *target.level, demand, band);
  }
  return answer;
}

}  // namespace ratebound
