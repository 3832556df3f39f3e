#include "engine/csl/scheduled_measures.h"

#include <fmt/format.h>

#include "engine/model/query.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

void check_part(const Expr& part, const Measure& measure, bool is_inside_query) {
  const auto refuse = [&](const char* what) {
    throw InputError(part->where, fmt::format("'{}' has {}, which is not supported under a schedule",
                                              measure.label, what));
  };
  if (part->op == Op::kFilter) refuse("a filter");
  if (!is_inside_query && (part->op == Op::kVariable || is_built_in_label(part->op)))
    refuse("a condition outside P, S, R and T");
  if (is_query(part->op)) {
    const std::optional<TimedReward> reward = query_as<TimedReward>(*part);
    if (is_inside_query) refuse("a nested P, S, R or T");
    if (part->op == Op::kNext) refuse("the operator X");
    if (is_co_safe(query_of(*part))) refuse("a path formula with X or with several temporal operators");
    if (reward && reward->time.is(kInfinity)) refuse("a reward without a time bound or a goal");
  }
  if (!part->has_query && (is_inside_query || !part->has_variable)) return;
  for (const Expr& operand : part->operands)
    check_part(operand, measure, is_inside_query || is_query(part->op));
}

}  // namespace

void check_measures_for_schedule(const Problem& problem) {
  if (problem.model.schedule.empty()) return;
  for (const Measure& measure : problem.measures) check_part(measure.formula, measure, false);
}

}  // namespace ratebound
