#include "engine/likelihood/likelihood.h"

#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>

#include "engine/likelihood/dense_pass.h"
#include "engine/likelihood/restart.h"
#include "engine/likelihood/sparse_pass.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kFirstPart = 1000;  // States of an infinite model.
constexpr std::size_t kHastyLevels = 5, kLevels = 7;
constexpr std::size_t kHastySteps = 1'000'000;
constexpr auto kDepths =
    std::to_array<PassDepth>({{1e-24}, {1e-60}, {1e-130}, {1e-270}, {1e-270, 16}, {1e-270, 256}});
constexpr std::size_t kHastyDepths = 4;
// Of the logarithm, and of the mass that is missing from a filtered distribution.
constexpr double kLogarithmError = 1e-9, kMissingMass = 1e-18;

bool has_graph_for_all_samples(const ObservedPart& part) {
  return !structural_parameter(part.problem) &&
         std::ranges::none_of(part.table->sightings, [&](const Sighting& seen) {
           return std::ranges::any_of(seen.values, [&](const auto& each) {
             return part.problem.aspects[each.first]->has_parameter;
           });
         });
}

void require_possible(const PassedRows& rows, const Observations& table) {
  if (!rows.impossible_row) return;
  if (table.is_complete)
    throw InputError(fmt::format(
        "{}: the model cannot produce this row; in a complete table, a column changes only in exact rows",
        table.place_of_row(*rows.impossible_row)));
  throw InputError(fmt::format(
      "{}: the model cannot produce this row after the unit's {}{}", table.place_of_row(*rows.impossible_row),
      table.starts_at_first_row ? "earlier ones" : "start at time 0 and its earlier rows",
      table.starts_at_first_row ? ""
                                : "; if units start elsewhere, use " + mention(Option::kStart, "first-row")));
}

}  // namespace

Likelihood::Likelihood(ObservedPart its_part, SolverOptions options, Use use)
    : part(std::move(its_part)),
      options_(std::move(options)),
      use_(use),
      shares_graph_(has_graph_for_all_samples(part)) {
  if (shares_graph_) static_cast<void>(chain_at(0));
}

Likelihood::Likelihood(ObservedPart its_part, SolverOptions options)
    : Likelihood(std::move(its_part), std::move(options), Use::kFitting) {}

Likelihood::~Likelihood() = default;

const ObservedChain* Likelihood::chain_at(std::size_t level) const {
  const bool is_open = has_unbounded_variable(part.problem.model);
  const std::size_t first = kFirstPart + (part.table->starts_at_first_row ? part.table->sightings.size() : 0),
                    most = is_open ? first << (2 * level) : options_.max_states;
  if (level > 0 && most >= options_.max_states / 4) return nullptr;
  const std::lock_guard lock(mutex_);
  // Isolated, or this thread might take up another sample while it holds the lock.
  if (level == chains_.size())
    tbb::this_task_arena::isolate([&] {
      chains_.push_back(
          std::make_unique<ObservedChain>(part.problem, *part.table, options_, most, use_ == Use::kFitting));
    });
  return chains_[level].get();
}

template <class Work>
auto Likelihood::on_fitting_graph(std::span<const double> parameters, const Work& work) const {
  if (shares_graph_ && chain_at(0)->fits(parameters)) return work(*this);
  return work(Likelihood({instantiate(part.problem, parameters), part.table}, options_, use_));
}

// The bound on the missing mass grows with each row, though a filter forgets. So on a long series, it is also
// enough that a deeper pass gives the same value.
SparseResult Likelihood::pass(std::span<const double> parameters, bool is_hasty, std::size_t& level) const {
  options_.monitor.poll();
  const ObservedChain* observed = chain_at(level);
  if (use_ == Use::kFitting && suits_dense_pass(*observed)) return {pass_densely(*observed, parameters)};
  SolverOptions options = options_;
  if (is_hasty) options.max_steps = std::min(options.max_steps, kHastySteps);
  const double allowed = use_ == Use::kFitting ? kLogarithmError : kMissingMass;
  double before = NAN;
  for (std::size_t depth = 0;;) {
    SparseResult result = pass_sparsely(*observed, parameters, kDepths[depth], options);
    const PassedRows& rows = result.rows;
    const bool needs_depth = !(rows.error <= allowed), needs_states = !(rows.escaped <= allowed);
    if (!needs_depth && !needs_states) return result;
    if (std::abs(rows.log_likelihood - std::exchange(before, rows.log_likelihood)) <= kLogarithmError) {
      result.last.is_estimated = true;
      result.last.lost[0] = 0;
      return result;
    }
    const bool deepens = needs_depth && depth + 1 < (is_hasty ? kHastyDepths : kDepths.size());
    const ObservedChain* larger =
        needs_states && level + 1 < (is_hasty ? kHastyLevels : kLevels) ? chain_at(level + 1) : nullptr;
    if (larger == nullptr && (needs_states || !deepens)) {
      if (rows.impossible_row) return result;
      throw LimitError(fmt::format(
          "{}: the likelihood was not found, since {}", part.table->name,
          needs_states ? fmt::format("the mass leaves the first {} states; give the variables ranges",
                                     observed->chain().size())
                       : "some rows are too unlikely at these rates"));
    }
    depth += deepens ? 1 : 0;
    if (larger == nullptr) continue;
    if (!larger->fits(parameters))
      return Likelihood({instantiate(part.problem, parameters), part.table}, options_, use_)
          .pass(parameters, is_hasty, level = 0);
    observed = larger;
    ++level;
  }
}

bool Likelihood::is_small() const { return shares_graph_ && suits_dense_pass(*chain_at(0)); }

double Likelihood::hasty_log_of(std::span<const double> parameters) const {
  std::size_t level = 0;
  return on_fitting_graph(parameters, [&](const Likelihood& own) {
    return own.pass(parameters, true, level).rows.log_likelihood;
  });
}

double Likelihood::log_of(std::span<const double> parameters, IfImpossible choice) const {
  std::size_t level = 0;
  const PassedRows rows = on_fitting_graph(
      parameters, [&](const Likelihood& own) { return own.pass(parameters, false, level).rows; });
  if (choice == IfImpossible::kThrow) require_possible(rows, *part.table);
  return rows.log_likelihood;
}

Likelihood::Known Likelihood::after_last_row(ObservedPart history, const SolverOptions& options) {
  const std::vector<double> unused(history.problem.parameters.size(), 1);
  const Likelihood own(std::move(history), options, Use::kFiltering);
  std::size_t level = 0;
  const auto [rows, last] = own.pass(unused, false, level);
  require_possible(rows, *own.part.table);
  return {start_in(own.chain_at(level)->chain(), last.states, {last.mass.begin(), last.mass.end()}),
          last.relative, 2 * last.lost[0], proved_unless(last.is_estimated)};
}

StartDistribution Likelihood::at_start(std::span<const double> parameters) const {
  return on_fitting_graph(parameters, [&](const Likelihood& own) {
    const ObservedChain& observed = *own.chain_at(0);
    const Observations& table = *part.table;
    std::map<StateId, double> shares;
    if (table.starts_at_first_row) {
      for (const auto& unit : table.units)
        shares[observed.only_states[unit[0].sighting].value()] += 1 / static_cast<double>(table.units.size());
    } else {
      const std::vector<double> values = observed.chain().values.evaluate(parameters);
      for (const Edge& start : observed.chain().initial) shares[start.target] = values[start.rate];
    }
    std::vector<StateId> states;
    std::vector<double> weights;
    for (const auto& [state, share] : shares) {
      states.push_back(state);
      weights.push_back(share);
    }
    return start_in(observed.chain(), states, weights);
  });
}

}  // namespace ratebound
