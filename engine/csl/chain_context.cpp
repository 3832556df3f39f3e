#include "engine/csl/chain_context.h"

#include <algorithm>

#include "engine/schedule/scheduled_pass.h"
#include "engine/transient/likely_part.h"
#include "engine/transient/textbook.h"

namespace ratebound {

static_assert(kBatchSize == kLanes);

namespace {

std::vector<std::vector<double>> values_for(const ValueTable& table, std::span<const Sample> batch) {
  std::vector<std::vector<double>> values(batch.size());
  std::ranges::transform(batch, values.begin(),
                         [&](const Sample& sample) { return table.evaluate(sample.values); });
  return values;
}

}  // namespace

const LongRunSolver& ChainContext::long_run() const {
  std::call_once(long_run_once_, [&] { long_run_.emplace(layout); });
  return *long_run_;
}

std::span<const ValueId> ChainContext::reward_rows(int structure, bool with_transitions) const {
  if (structure == kTimeReward) {
    std::call_once(ones_once_, [&] { ones_.assign(chain.size(), kOneValue); });
    return ones_;
  }
  const ChainRewards& rewards = chain.rewards.at(structure);
  return with_transitions ? rewards.total : rewards.state;
}

BatchTables::BatchTables(const RateLayout& layout, std::span<const std::vector<double>> samples)
    : rates(layout.table(samples)), gains(layout.first_exit_row(), rates.width()), losses(gains) {
  for (std::size_t i = 0; i < gains.rows() * width(); ++i) {
    gains.begin()[i] = std::max(rates.begin()[i], 0.);
    losses.begin()[i] = std::max(-rates.begin()[i], 0.);
    has_losses |= rates.begin()[i] < 0;
  }
}

BatchTables::BatchTables(const ChainContext& context, std::span<const Sample> batch)
    : BatchTables(context.layout, values_for(context.chain.values, batch)) {
  if (!context.scheduled) return;
  std::vector<std::vector<double>> parameters(batch.size());
  std::ranges::transform(batch, parameters.begin(), &Sample::values);
  scheduled.emplace(*context.scheduled, parameters);
  has_losses = false;
}

Solved<LaneEstimates> solve_pass(const ChainContext& context, const BatchTables& tables, double begin,
                                 const MassVector& start, const ForwardPass& pass,
                                 const TransientOptions& options, Method method) {
  if (tables.scheduled)
    return solve_scheduled(*tables.scheduled, begin, start, pass, options, method == Method::kTextbook);
  return (method == Method::kTextbook ? solve_textbook : solve_forward_where_likely)(
      context.layout, tables.rates, start, pass, options);
}

MassVector initial_mass(const Chain& chain, const LaneVector& rates) {
  MassVector start{.mass = LaneVector(chain.initial.size(), rates.width())};
  for (const Edge& entry : chain.initial) {
    start.mass.set_row(start.states.size(), rates[entry.rate]);
    start.states.push_back(entry.target);
  }
  return start;
}

std::vector<ValueId> indicator_rows(const StateSet& set) {
  static_assert(kZeroValue == 0 && kOneValue == 1);
  return {set.begin(), set.end()};
}

}  // namespace ratebound
