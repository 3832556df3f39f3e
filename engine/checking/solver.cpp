#include "engine/checking/solver.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "engine/checking/model_solver.h"
#include "engine/explore/command_generator.h"
#include "engine/explore/explorer.h"

namespace ratebound {
namespace {

Notify once_each(Notify receiver) {
  struct Seen {
    std::mutex mutex;
    std::set<std::string> messages;
  };
  return [receiver = std::move(receiver), seen = std::make_shared<Seen>()](const std::string& message) {
    const std::lock_guard lock(seen->mutex);
    if (seen->messages.insert(message).second) notify(receiver, message);
  };
}

}  // namespace

std::unique_ptr<Solver> make_solver(const Problem& problem, const SolverOptions& options) {
  SolverOptions own = options;
  own.notify = once_each(options.notify);
  return make_model_solver(problem, std::move(own));
}

ChainSize measure_size(const Problem& problem, const SolverOptions& options) {
  if (const std::optional<std::string> name = structural_parameter(problem)) {
    throw InputError(
        fmt::format("the parameter '{0}' decides the graph; give it a value with --const {0}=...", *name));
  }
  const Chain chain =
      explore(*make_command_generator(problem.model, {}, {}), {.max_states = options.max_states});
  ChainSize size{.states = chain.size(), .initial_states = chain.initial.size()};
  std::vector<StateId> last_source(chain.size(), kNoState);
  for (StateId state = 0; state < chain.size(); ++state) {
    if (chain.is_deadlock(state)) ++size.deadlocks;
    for (const Edge& edge : chain.out(state)) {
      if (last_source[edge.target] != state) ++size.transitions;
      last_source[edge.target] = state;
    }
  }
  size.transitions += size.deadlocks;
  return size;
}

}  // namespace ratebound
