#include "engine/likelihood/observed_chain.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "engine/explore/state_function.h"
#include "engine/likelihood/gauges.h"
#include "engine/likelihood/restart.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// The value of each variable, if the row gives them all.
std::optional<std::vector<std::int64_t>> whole_state_in(const Sighting& seen, const Problem& problem) {
  std::map<int, std::int64_t> known;
  for (const auto& [aspect, value] : seen.values) {
    const Node& node = *problem.aspects[aspect];
    if (node.op == Op::kVariable) known[node.index] = static_cast<std::int64_t>(value);
  }
  if (!problem.has_commands() || known.size() < problem.model.variables.size()) return std::nullopt;
  std::vector<std::int64_t> values;
  values.reserve(known.size());
  for (const auto& entry : known) values.push_back(entry.second);
  return values;
}

// A first row may name a state that the model's own start does not lead to.
Problem from_first_rows(Problem problem, const Observations& table) {
  if (!table.starts_at_first_row) return problem;
  const StateLayout layout(problem.model.variables);
  std::set<std::vector<std::int64_t>> states;
  for (const std::vector<Observations::Row>& unit : table.units) {
    const auto state = whole_state_in(table.sightings[unit[0].sighting], problem);
    if (!state) return problem;
    for (std::size_t v = 0; v < state->size(); ++v) {
      const Field& field = layout.fields()[v];
      if ((*state)[v] < field.low || (*state)[v] > field.high)
        throw InputError(fmt::format("{}: '{}' is {}, outside its range [{}..{}]",
                                     table.place_of_row(unit[0].number), field.name, (*state)[v], field.low,
                                     field.high));
    }
    states.insert(*state);
  }
  const double weight = 1 / static_cast<double>(states.size());
  return restarted(std::move(problem), {{states.begin(), states.end()}, std::vector(states.size(), weight)},
                   0);
}

Chain nearest_states(const Problem& problem, const SolverOptions& options, std::size_t most) {
  ExploreOptions exploring{.max_states = options.max_states, .monitor = options.monitor};
  if (most < options.max_states)
    exploring.stop_at = [most, seen = std::size_t{0}](State) mutable { return ++seen > most; };
  return explore(*make_generator(problem), exploring);
}

}  // namespace

ObservedChain::ObservedChain(const Problem& problem, const Observations& its_table,
                             const SolverOptions& options, std::size_t most_states, bool shares_legs)
    : table(its_table),
      context(nearest_states(from_first_rows(problem, table), options, most_states), options.max_states,
              problem.model.schedule),
      is_complete(members(chain().unexplored).empty()) {
  find_agreeing_states(problem);
  find_classes(problem);
  require_starts();
  itinerary = plan_itinerary(table, {only_states, context.scheduled != nullptr, shares_legs});
  for (const Gauge& gauge : table.gauges) {
    for (const std::size_t aspect : gauge.arguments) {
      StateFunction argument(problem.aspects[aspect], chain().layout, gauge_values_);
      std::vector<ValueId>& by_state = arguments_[aspect];
      by_state.resize(chain().size());
      for (StateId state = 0; state < by_state.size(); ++state)
        by_state[state] = argument(chain().state(state));
    }
  }
}

void ObservedChain::find_agreeing_states(const Problem& problem) {
  struct Aspect {
    std::vector<double> values;
    std::map<double, std::vector<StateId>> states;
  };
  std::map<std::size_t, Aspect> aspects;
  const std::vector<StateId> explored = members(complement(chain().unexplored));
  std::map<Sighting::Values, std::uint32_t> known;
  for (const Sighting& seen : table.sightings) {
    const auto [entry, is_new] = known.try_emplace(seen.values, sets_.size());
    set_of_.push_back(entry->second);
    if (is_new) {
      const std::vector<StateId>* fewest = &explored;
      for (const auto& [number, value] : seen.values) {
        Aspect& aspect = aspects[number];
        if (aspect.values.empty()) {
          aspect.values = state_values(chain(), problem.aspects[number]);
          for (const StateId state : explored) aspect.states[aspect.values[state]].push_back(state);
        }
        if (aspect.states[value].size() < fewest->size()) fewest = &aspect.states[value];
      }
      std::ranges::copy_if(*fewest, std::back_inserter(sets_.emplace_back()), [&](StateId state) {
        return std::ranges::all_of(seen.values, [&](const auto& each) {
          return aspects.at(each.first).values[state] == each.second;
        });
      });
    }
    const std::vector<StateId>& set = sets_[entry->second];
    const bool is_only = set.size() == 1 && (is_complete || whole_state_in(seen, problem));
    only_states.push_back(is_only ? std::optional(set[0]) : std::nullopt);
  }
}

void ObservedChain::find_classes(const Problem& problem) {
  classes.resize(chain().size());
  if (!table.is_complete) return;
  for (const Observations::Column& column : table.columns) {
    const std::vector<double> values = state_values(chain(), problem.aspects[column.aspect]);
    std::map<std::pair<std::uint32_t, double>, std::uint32_t> finer;
    for (StateId state = 0; state < classes.size(); ++state)
      classes[state] = finer.try_emplace({classes[state], values[state]}, finer.size()).first->second;
  }
}

void ObservedChain::require_starts() const {
  if (!table.starts_at_first_row && !chain().has_initial_distribution)
    throw InputError(fmt::format("the model has {} initial states; give them weights, as with {}, or use {}",
                                 chain().initial.size(), mention(Option::kInitial, "uniform"),
                                 mention(Option::kStart, "first-row")));
  for (const std::vector<Observations::Row>& unit : table.units) {
    if (!table.starts_at_first_row || only_states[unit[0].sighting]) continue;
    const std::size_t count = agreeing(unit[0].sighting).size();
    throw InputError(
        fmt::format("{}: with {}, a unit's first row must fix its state, but {}{} states agree with this one",
                    table.place_of_row(unit[0].number), mention(Option::kStart, "first-row"), count,
                    is_complete ? "" : " or more"));
  }
}

bool ObservedChain::fits(std::span<const double> parameters) const {
  if (context.scheduled) return context.scheduled->fits(context.scheduled->amplitudes(parameters));
  return chain().values.fits(chain().values.evaluate(parameters));
}

double ObservedChain::log_chance(const Sighting& seen, StateId state,
                                 std::span<const double> gauge_values) const {
  double sum = 0;
  for (const auto& [number, reading] : seen.readings) {
    const Gauge& gauge = table.gauges[number];
    const std::array arguments{gauge_values[arguments_.at(gauge.arguments.front())[state]],
                               gauge_values[arguments_.at(gauge.arguments.back())[state]]};
    sum += log_chance_of_reading(gauge, std::span(arguments).first(gauge.arguments.size()), reading);
  }
  return sum;
}

void PassedRows::add(const Itinerary::Visit& visit, double log_chance) {
  log_likelihood += visit.units * log_chance;
  if (log_chance == -kInfinity) impossible_row = std::min(visit.row, impossible_row.value_or(visit.row));
}

}  // namespace ratebound
