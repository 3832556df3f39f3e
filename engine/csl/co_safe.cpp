#include "engine/csl/co_safe.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/csl/path_automaton.h"
#include "engine/explore/explorer.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr StateId kStatesBetweenChecks = 1U << 14U;  // Asking for the free memory reads files.

// Numbers the pairs of a state and what the automaton has made of the path up to it, itself included. All
// pairs whose path is decided are one of two, which keep the automaton's numbers.
class ProductStates {
 public:
  static constexpr StateId kDecided = 2;

  ProductStates() {
    for (const Word decided : {PathAutomaton::kViolated, PathAutomaton::kSatisfied})
      index_.insert({&decided, 1});
  }

  StateId insert(StateId state, PathAutomaton::Id rest) {
    const Word pair = Word{state} << 32U | rest;
    return rest < kDecided ? rest : index_.insert({&pair, 1});
  }
  [[nodiscard]] std::pair<StateId, PathAutomaton::Id> operator[](StateId id) const {
    return {static_cast<StateId>(index_[id][0] >> 32U), static_cast<PathAutomaton::Id>(index_[id][0])};
  }
  [[nodiscard]] std::size_t size() const { return index_.size(); }

 private:
  StateIndex index_{1};
};

void check_product_size(std::size_t states, std::size_t max_states) {
  if (states > std::min(max_states, kAddressableStates)) {
    throw LimitError(
        fmt::format("the product of the model and a path formula exceeds the limit of {} states ({})",
                    std::min(max_states, kAddressableStates), mention(Option::kMaxStates)));
  }
}

}  // namespace

CoSafeMeasure::CoSafeMeasure(const ChainContext& context, const Query& query, const StatesOf& states_of,
                             const StateSet& starts)
    : entries_(starts.size(), PathAutomaton::kViolated),
      product_(explore_product(context, query, states_of, starts)),
      measure_(reaching(query)) {}

Chain CoSafeMeasure::explore_product(const ChainContext& context, const Query& query,
                                     const StatesOf& states_of, const StateSet& starts) {
  const Chain& chain = context.chain;
  const auto* reward = std::get_if<CoSafeReward>(&query);
  PathAutomaton automaton(reward != nullptr ? reward->path : std::get<CoSafeEvent>(query).path, states_of,
                          chain.size());
  ProductStates pairs;
  for (const StateId state : members(starts))
    entries_[state] = pairs.insert(state, automaton.after(PathAutomaton::kStart, state));

  Chain product;
  product.values = chain.values;
  product.first_edge.assign(ProductStates::kDecided + 1, 0);
  std::vector<ValueId> earned(ProductStates::kDecided, kZeroValue);
  for (StateId id = ProductStates::kDecided; id < pairs.size(); ++id) {
    check_product_size(pairs.size(), context.max_states);
    if (id % kStatesBetweenChecks == 0)
      check_chain_size({pairs.size(), product.edges.size(), 1, 1, product.values.size()});
    const auto [state, rest] = pairs[id];
    const std::array loop{Edge{state, kOneValue}};
    for (const Edge& edge : chain.out(state).empty() ? std::span<const Edge>(loop) : chain.out(state))
      product.edges.push_back({pairs.insert(edge.target, automaton.after(rest, edge.target)), edge.rate});
    product.first_edge.push_back(static_cast<std::uint32_t>(product.edges.size()));
    if (reward != nullptr) earned.push_back(context.reward_rows(reward->structure, true)[state]);
  }
  product.unexplored.resize(product.size());
  product.rewards[0].total = std::move(earned);
  return product;
}

UnboundedMeasure CoSafeMeasure::reaching(const Query& query) {
  StateSet goal(product_.chain.size());
  goal[PathAutomaton::kSatisfied] = 1;
  if (is_reward(query)) return UnboundedMeasure::reward_until(product_, goal, product_.reward_rows(0, true));
  const UntilStates states(product_.predecessors, StateSet(goal.size(), 1), goal);
  const UntilStages eventually({.from = {literal(0)},
                                .to = {literal(kInfinity)},
                                .is_negated = std::get<CoSafeEvent>(query).is_negated},
                               states);
  certain_ = certainty_of(product_.predecessors, eventually);
  return UnboundedMeasure::winning(product_, eventually.stages.back());
}

StateSet CoSafeMeasure::at_starts(const StateSet& in_product) const {
  StateSet result(entries_.size());
  for (StateId state = 0; state < result.size(); ++state) result[state] = in_product[entries_[state]];
  return result;
}

Certainty CoSafeMeasure::certainty() const { return {at_starts(certain_.zero), at_starts(certain_.one)}; }

Solved<BoundedVector> CoSafeMeasure::solve(const BatchTables& tables, Sign sign,
                                           const LinearOptions& options) const {
  // The values are the chain's, but the exit rates are the product's own.
  std::vector<std::vector<double>> samples(tables.width());
  for (std::size_t lane = 0; lane < samples.size(); ++lane) {
    for (std::size_t row = 0; row < product_.chain.values.size(); ++row)
      samples[lane].push_back(tables.rates[row][lane]);
  }
  Solved<BoundedVector> solved = measure_.solve(BatchTables(product_.layout, samples), sign, options);
  if (!solved.value) return solved;
  LaneVector values(entries_.size(), tables.width());
  for (StateId state = 0; state < entries_.size(); ++state)
    values.set_row(state, solved.value->values[entries_[state]]);
  solved.value->values = std::move(values);
  return solved;
}

}  // namespace ratebound
