// A chain, with the states that agree with each row of a table. It serves all samples.
#pragma once

#include "engine/csl/chain_context.h"
#include "engine/likelihood/itinerary.h"

namespace ratebound {

// Any thread may use it.
class ObservedChain {
 public:
  // Expands at most so many states, the nearest to the start. The table must outlive this. Throws InputError
  // if it is not known where a unit starts.
  ObservedChain(const Problem& problem, const Observations& its_table, const SolverOptions& options,
                std::size_t most_states, bool shares_legs);

  [[nodiscard]] const Chain& chain() const { return context.chain; }
  // Ascending, and without the unexplored ones.
  [[nodiscard]] std::span<const StateId> agreeing(std::size_t sighting) const {
    return sets_[set_of_[sighting]];
  }
  // Whether the graph is this sample's.
  [[nodiscard]] bool fits(std::span<const double> parameters) const;

  // The gauges' arguments for one sample, and with those the logarithm of the chance of a row's readings.
  [[nodiscard]] std::vector<double> gauge_values(std::span<const double> parameters) const {
    return gauge_values_.evaluate(parameters);
  }
  [[nodiscard]] double log_chance(const Sighting& seen, StateId state,
                                  std::span<const double> gauge_values) const;

  const Observations& table;
  const ChainContext context;
  const bool is_complete;
  std::vector<std::optional<StateId>> only_states;  // By sighting.
  // By state. A complete table rules out any jump between rows that leaves a *class*: the states that look
  // alike in its columns. For any other table, all states are in one class.
  std::vector<std::uint32_t> classes;
  Itinerary itinerary;

 private:
  void find_agreeing_states(const Problem& problem);
  void find_classes(const Problem& problem);
  void require_starts() const;

  std::vector<std::vector<StateId>> sets_;
  std::vector<std::uint32_t> set_of_;  // By sighting.
  ValueTable gauge_values_;
  std::map<std::size_t, std::vector<ValueId>> arguments_;  // By aspect, and then by state.
};

// What a pass over all legs finds.
struct PassedRows {
  double log_likelihood = 0;
  std::optional<std::uint32_t> impossible_row;  // The first that has no probability left.
  double error = 0;                             // Of the logarithm, from the mass that was dropped.
  double escaped = 0;                           // Likewise, from the mass that has left the explored states.

  void add(const Itinerary::Visit& visit, double log_chance);
};

}  // namespace ratebound
