#include "engine/csl/whole_chain.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "engine/csl/effort.h"
#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/schedule/scheduled_pass.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

constexpr double kRateForNone = 1e-280;  // The solvers take every edge to have a rate.

ChainContext whole_context_of(const Problem& written, const SolverOptions& options) {
  const Problem problem = with_tree_schedule(written);
  if (const std::optional<std::string> name = structural_parameter(problem))
    throw InputError(
        fmt::format("the states depend on '{}', so fix it with {}", *name, mention(Option::kConst)));
  return ChainContext(
      explore(*make_generator(problem),
              {.max_states = options.max_states, .monitor = options.monitor, .notify = options.notify}),
      options.max_states, problem.model.schedule);
}

}  // namespace

StateListing::StateListing(const Chain& chain) : fields(chain.layout.fields()), positions(chain.size()) {
  std::vector<StateId> order(chain.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(
      order, [&](StateId a, StateId b) { return chain.layout.precedes(chain.state(a), chain.state(b)); });
  for (std::size_t i = 0; i < order.size(); ++i) {
    positions[order[i]] = i;
    for (const Field& field : fields)
      values.push_back(static_cast<double>(field.read(chain.state(order[i]))));
  }
}

WholeChain::WholeChain(const Problem& problem, SolverOptions options)
    : context(whole_context_of(problem, options)), options_(std::move(options)) {}

std::vector<double> WholeChain::values_for(std::span<const double> parameters) const {
  const Chain& chain = context.chain;
  std::vector<double> values = chain.values.evaluate(parameters);
  if (chain.values.fits(values)) return values;
  for (const Edge& edge : chain.edges) {
    if (!(values[edge.rate] >= 0 && std::isfinite(values[edge.rate])))
      throw InputError(fmt::format("the rate {} is {}", chain.values.to_string(chain.values[edge.rate]),
                                   values[edge.rate]));
  }
  return values;
}

std::vector<double> WholeChain::distributions(std::span<const double> parameters,
                                              std::span<const double> times) const {
  const Chain& chain = context.chain;
  if (!chain.has_initial_distribution)
    throw InputError(
        fmt::format("the model has {} initial states, so its distribution needs their weights, such as {}",
                    chain.initial.size(), mention(Option::kInitial, "uniform")));
  if (!std::ranges::all_of(times, [](double time) { return time >= 0 && std::isfinite(time); }))
    throw InputError("the times must be finite and not negative");
  require_memory(static_cast<double>(times.size() * chain.size() * sizeof(double)), "these distributions");
  std::vector<double> values = values_for(parameters);
  for (const Edge& edge : chain.edges) values[edge.rate] = std::max(values[edge.rate], kRateForNone);
  if (context.scheduled && !context.scheduled->fits(context.scheduled->amplitudes(parameters)))
    throw InputError(fmt::format("under a schedule, fix a rate of 0 with {}", mention(Option::kConst)));
  const BatchTables tables =
      context.scheduled
          ? BatchTables(context, std::array{Sample{.values = {parameters.begin(), parameters.end()}}})
          : BatchTables(context.layout, std::array{std::move(values)});
  std::vector<double> rows(times.size() * chain.size());
  const std::set<double> stops(times.begin(), times.end());
  const StateSet all(chain.size(), 1);
  ForwardPass pass{.live = all, .snapshots = {stops.begin(), stops.end()}};
  pass.on_snapshot = [&](std::size_t stop, const MassVector& reached) {
    if (const double error = reached.error_of_sum(0, 1, 0).at(1); !(error <= options_.accuracy.allowed(1)))
      throw LimitError(fmt::format("the accuracy was not met for a distribution: its error is {:.2g} ({})",
                                   error, mention(Option::kEpsilon)));
    for (std::size_t row = 0; row < times.size(); ++row) {
      for (std::size_t i = 0; times[row] == pass.snapshots[stop] && i < reached.states.size(); ++i)
        rows[row * chain.size() + listing.positions[reached.states[i]]] = *reached.mass[i];
    }
  };
  const MassVector start = initial_mass(chain, tables.rates);
  const TransientOptions effort = first_effort(options_).transient();
  const Solved<LaneEstimates> solved = tables.scheduled
                                           ? solve_scheduled(*tables.scheduled, 0, start, pass, effort)
                                           : solve_forward(context.layout, tables.rates, start, pass, effort);
  if (!solved.value) throw LimitError("the distribution was not found: " + solved.why_not);
  return rows;
}

WholeChain::Entries WholeChain::generator(std::span<const double> parameters) const {
  if (context.scheduled) throw InputError("under a schedule, the chain has no single generator");
  const std::vector<double> values = values_for(parameters);
  Entries entries;
  const auto add = [&](StateId source, StateId target, double rate) {
    entries.rows.push_back(static_cast<double>(listing.positions[source]));
    entries.columns.push_back(static_cast<double>(listing.positions[target]));
    entries.rates.push_back(rate);
  };
  for (StateId state = 0; state < context.chain.size(); ++state) {
    double exit = 0;
    for (const Edge& edge : context.chain.out(state)) {
      if (edge.target == state) continue;
      add(state, edge.target, values[edge.rate]);
      exit += values[edge.rate];
    }
    add(state, state, -exit);
  }
  return entries;
}

}  // namespace ratebound
