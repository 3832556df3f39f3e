#include "engine/model/horizon.h"

#include <fmt/format.h>

#include "engine/model/query.h"
#include "engine/model/range.h"

namespace ratebound {
namespace {

std::optional<Horizon> until_horizon(const Until& until) {
  if (!until.from.is_fixed() || !until.to.is_fixed_and_finite()) return std::nullopt;
  const double to = until.to.value();
  const bool instant = until.from.is(to) && to > 0;
  const Trend trend = until.is_negated ? Trend::kNonIncreasing : Trend::kNonDecreasing;
  return Horizon{.curve = fmt::format("{} {} {} {}", symbol(until.is_negated ? Op::kNotUntil : Op::kUntil),
                                      to_string(until.stay), to_string(until.goal),
                                      instant ? "at" : to_string(until.from.expression)),
                 .time = to,
                 .trend = instant ? Trend::kUnknown : trend,
                 .is_probability = true};
}

}  // namespace

std::optional<Horizon> horizon_of(const Problem& problem, const Measure& measure) {
  if (measure.point || !problem.variants.empty()) return measure.point;
  const Node& formula = *measure.formula;
  std::optional<Horizon> horizon;
  if (const std::optional<Until> until = query_as<Until>(formula)) {
    horizon = until_horizon(*until);
  } else if (const auto reward = query_as<TimedReward>(formula);
             reward && reward->time.is_fixed_and_finite() && !reward->is_peak_time) {
    const bool grows = reward->is_peak ||
                       (reward->is_cumulative && earns_nothing_negative(problem.model, reward->structure));
    horizon = Horizon{.curve = fmt::format("{} {}", symbol(formula.op), reward->structure),
                      .time = reward->time.value(),
                      .trend = grows ? Trend::kNonDecreasing : Trend::kUnknown};
  }
  if (!horizon && measure.time) horizon = Horizon{.curve = "as given", .time = *measure.time};
  return horizon;
}

}  // namespace ratebound
