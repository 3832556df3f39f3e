#include "engine/csl/problem_chain.h"

#include <map>

#include "engine/csl/stop_condition.h"
#include "engine/explore/command_generator.h"
#include "engine/explore/explorer.h"
#include "engine/explore/lumping.h"
#include "engine/explore/state_function.h"
#include "engine/faulttree/tree_generator.h"

namespace ratebound {
namespace {

// The largest parts of a formula that a state decides by itself, each once.
void collect_observed(const Expr& formula, std::map<std::string, Expr>& observed) {
  if (is_state_expression(formula) && !formula->is_path) {
    if (formula->has_variable || formula->has_query) observed.emplace(to_string(formula), formula);
    return;
  }
  for (const Expr& operand : formula->operands) collect_observed(operand, observed);
}

}  // namespace

std::unique_ptr<Generator> make_generator(const Problem& problem, bool merges) {
  if (problem.tree) return make_tree_generator(*problem.tree);
  return make_command_generator(problem.model, problem.initial_weights, rewards_used(problem.measures),
                                merges ? find_alike_modules(problem) : std::vector<AlikeModules>());
}

std::optional<Chain> explore_for_measures(const Problem& problem, const SolverOptions& options,
                                          OnlyIfWithin limit) {
  const std::unique_ptr<Generator> generator = make_generator(problem, reduces(options));
  ExploreOptions exploring{.max_states = options.max_states, .monitor = options.monitor};
  const Expr stop = stop_condition(problem.measures);
  StateFunction stops(stop, generator->layout, generator->values);
  if (!is_literal(stop, 0)) exploring.stop_at = [&](State state) { return stops(state) != kZeroValue; };
  return limit ? explore_if_within(*limit, *generator, exploring) : explore(*generator, exploring);
}

std::optional<Chain> lumped_for(const Chain& chain, std::span<const Measure> measures,
                                const Monitor& monitor) {
  if (!chain.has_initial_distribution || !allows_merging_states(measures)) return std::nullopt;
  std::map<std::string, Expr> by_text;
  for (const Measure& measure : measures) collect_observed(measure.formula, by_text);
  std::vector<Expr> observed;
  observed.reserve(by_text.size());
  for (const auto& entry : by_text) observed.push_back(entry.second);
  try {
    return lumped(chain, observed, mentions(measures, Op::kNext) || mentions(measures, Op::kPathNext),
                  monitor);
  } catch (const InputError&) {  // A part may be undefined in states where its formula never reads it.
    return std::nullopt;
  }
}

}  // namespace ratebound
