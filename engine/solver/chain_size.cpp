// measure_size of solver.h.
#include "engine/checking/solver.h"

#include <fmt/format.h>

#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "engine/faulttree/decomposition.h"
#include "engine/faulttree/tree_schedule.h"

namespace ratebound {
namespace {

void add_size(ChainSize& size, Problem problem, const SolverOptions& options) {
  problem = with_tree_schedule(std::move(problem));
  const Chain chain =
      explore(*make_generator(problem), {.max_states = options.max_states, .monitor = options.monitor});
  ++size.parts;
  size.states += chain.size();
  size.initial_states += chain.initial.size();
  std::vector<StateId> last_source(chain.size(), kNoState);
  for (StateId state = 0; state < chain.size(); ++state) {
    if (chain.is_deadlock(state)) {
      ++size.deadlocks;
      ++size.transitions;
    }
    for (const Edge& edge : chain.out(state)) {
      if (last_source[edge.target] != state) ++size.transitions;
      last_source[edge.target] = state;
    }
  }
}

// An event that has a closed form, as the tree that it stands for. A law counts as one rate.
FaultTree tree_of(const Element& event) {
  FaultTree tree{{{.rate = event.law == Law::kRates ? event.rate : literal(1),
                   .phases = event.phases,
                   .repair = event.repair,
                   .share = event.share,
                   .test = event.test,
                   .is_hidden = event.is_hidden,
                   .is_renewed = event.is_renewed}}};
  if (event.probability)
    tree.elements.push_back(
        {.kind = ElementKind::kDependency, .children = {0}, .probability = event.probability});
  return tree;
}

}  // namespace

ChainSize measure_size(const Problem& problem, const SolverOptions& options) {
  require_one_model(problem, "counting states");
  if (const std::optional<std::string> name = structural_parameter(problem)) {
    throw InputError(fmt::format("the parameter '{0}' decides the graph; give it a value with {1}", *name,
                                 mention(Option::kConst, *name + "=...")));
  }
  ChainSize size{.parts = 0};
  if (problem.tree() == nullptr || !options.split) {
    add_size(size, {.model = problem.model, .dynamics = problem.dynamics}, options);
    return size;
  }
  const Decomposition split =
      decompose(*problem.tree(), {problem.tree()->top}, options.monitor, CertainEvents::kVariables);
  for (const ChainPart& part : split.parts)
    add_size(size, {.dynamics = std::make_shared<const FaultTree>(part.tree)}, options);
  for (const FailureSource& source : split.sources) {
    if (!source.part)
      add_size(size, {.dynamics = std::make_shared<const FaultTree>(tree_of(source.event))}, options);
  }
  return size;
}

}  // namespace ratebound
