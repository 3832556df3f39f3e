#include "engine/partial/escape.h"

#include <algorithm>

#include "engine/longrun/levels.h"
#include "engine/model/query.h"
#include "engine/schedule/scheduled_pass.h"
#include "engine/system/infinity.h"
#include "engine/transient/forward.h"

namespace ratebound {
namespace {

// Only the order of the leaks matters, so two digits and a bounded effort are enough.
constexpr double kGuidance = 1e-2;
constexpr std::size_t kMaxGuidingSteps = 1'000'000;

constexpr double kStartsEverywhere = 1e-200;  // Only so that no mass is 0.

void add_untimed(const ChainContext& context, const LaneVector& rates, const StateSet& live,
                 const Monitor& monitor, std::vector<double>& escaped) {
  const Chain& chain = context.chain;
  const StateSet open = difference(live, chain.unexplored);
  std::vector<double> starts(chain.size());
  for (const Edge& start : chain.initial) starts[start.target] = *rates[start.rate];
  const std::vector<double> flows =
      rough_flows(context, rates, intersection(open, context.predecessors.can_reach(complement(open), open)),
                  starts, monitor);
  for (const StateId state : members(intersection(live, chain.unexplored))) escaped[state] += flows[state];
}

void add_transient(const ChainContext& context, const BatchTables& tables, const StateSet& live, double time,
                   double tolerance, const Monitor& monitor, Escape& escape) {
  const LaneVector& rates = tables.rates;
  const auto collect = [&](std::size_t, const MassVector& end) {
    for (std::size_t i = 0; i < end.states.size(); ++i) escape.by_state[end.states[i]] += *end.mass[i];
  };
  std::vector<Entry> outside;
  for (const StateId state : members(intersection(live, context.chain.unexplored)))
    outside.emplace_back(state, kOneValue);
  const MassVector start = initial_mass(context.chain, rates);
  const ForwardPass pass{live, {{outside, &rates}}, {{0, time, true}}, {time}, collect};
  const TransientOptions options{
      {kGuidance, tolerance}, tables.scheduled ? kDefaultMaxSteps : kMaxGuidingSteps, 0, monitor};
  const std::optional<LaneEstimates> spent =
      (tables.scheduled ? solve_scheduled(*tables.scheduled, 0, start, pass, options)
                        : solve_forward(context.layout, rates, start, pass, options))
          .value;
  // A horizon that takes too many steps is as good as none.
  if (!spent) return add_untimed(context, rates, live, monitor, escape.by_state);
  if (time > 0) escape.share_of_time = std::max(escape.share_of_time, spent->front().value[0] / time);
}

}  // namespace

std::vector<double> rough_flows(const ChainContext& context, const LaneVector& rates, const StateSet& moving,
                                std::vector<double> starts, const Monitor& monitor) {
  const Subchain part = make_subchain(context.layout, members(moving));
  if (part.size() == 0) return starts;
  LaneVector masses(part.size(), 1);
  for (std::size_t i = 0; i < part.size(); ++i) *masses[i] = starts[part.states[i]] + kStartsEverywhere;
  masses = rough_masses(part, rates, masses, monitor);
  std::vector<double> flows = std::move(starts);
  for (std::size_t i = 0; i < part.size(); ++i) {
    flows[part.states[i]] = *masses[i] * *rates[part.exit_rows[i]];
    for (const Entry& leak : part.leaks.row(i)) flows[leak.column()] += *masses[i] * *rates[leak.value()];
  }
  return flows;
}

Escape escaping_mass(const ChainContext& context, const Expr& formula, std::span<const double> parameters,
                     double tolerance, const Monitor& monitor) {
  const Sample guide{.values = {parameters.begin(), parameters.end()}};
  const BatchTables tables(context, {&guide, 1});
  Escape escaped{std::vector<double>(context.chain.size())};
  visit(formula, [&](const Expr& part) {
    const std::optional<Time> end = is_query(part->op) ? end_of(query_of(*part)) : std::nullopt;
    if (!end) return;
    escaped.horizon = std::max(escaped.horizon, end->value());
    Expr undecided = boolean(true);
    if (const std::optional<Until> until = query_as<Until>(*part))
      undecided =
          until->from.is(0) ? make(Op::kAnd, {until->stay, make(Op::kNot, {until->goal})}) : until->stay;
    const StateSet live = satisfying_states(context.chain, undecided);
    end->is(kInfinity) ? add_untimed(context, tables.rates, live, monitor, escaped.by_state)
                       : add_transient(context, tables, live, end->value(), tolerance, monitor, escaped);
  });
  return escaped;
}

}  // namespace ratebound
