#include "tools/cli/explain.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "parsers/constants/constant_values.h"
#include "tools/output/layouts.h"
#include "tools/report/chain_exports.h"
#include "tools/report/json_documents.h"
#include "tools/report/poisson_figure.h"
#include "tools/report/walkthrough_text.h"

namespace ratebound {
namespace {

constexpr std::size_t kTimeIntervals = 50;

struct NumericChain {
  Chain chain;
  std::vector<double> values;
};

Chain whole_chain(const Problem& problem, const SolverOptions& options) {
  if (const auto name = structural_parameter(problem))
    throw InputError(fmt::format("'{0}' decides the graph; set it with --const {0}=VALUE", *name));
  return explore(*make_generator(problem), {.max_states = options.max_states, .monitor = options.monitor});
}

// The chain with the names of the constants that --const sets left in its rates, wherever that is possible.
std::optional<NumericChain> symbolic_chain(ProblemRequest request, const SolverOptions& options) {
  request.notify = {};
  const std::vector<ConstantValue> given = parse_constant_values(request.constants);
  if (std::ranges::any_of(given, &ConstantValue::is_range)) return std::nullopt;
  request.constants.clear();
  for (const ConstantValue& each : given) {
    request.constants.push_back(each.type == Type::kBool
                                    ? fmt::format("{}={}", each.name, each.values[0] != 0)
                                    : fmt::format("{}={}", each.name, each.values[0]));
  }
  Problem problem = load_problem(request).problem;
  for (std::string& setting : request.constants) {
    std::string kept = std::exchange(setting, "");
    try {
      Problem open = load_problem(request).problem;
      if (!structural_parameter(open) && !open.measures[0].formula->has_parameter) {
        problem = std::move(open);
        continue;
      }
    } catch (const InputError&) {  // An integer or a time bound, say, which cannot stay open.
    }
    setting = std::move(kept);
  }
  std::vector<double> parameters;
  for (const Parameter& parameter : problem.parameters) {
    const auto value = std::ranges::find(given, parameter.name, &ConstantValue::name);
    parameters.push_back(value == given.end() ? 1 : value->values[0]);
  }
  NumericChain numeric{whole_chain(problem, options)};
  numeric.values = numeric.chain.values.evaluate(parameters);
  return numeric.chain.values.fits(numeric.values) ? std::optional(std::move(numeric)) : std::nullopt;
}

// It is explored a second time only if a rate is 0 for the given constants.
NumericChain chain_to_show(const Invocation& invocation, const Problem& problem) {
  try {
    if (std::optional<NumericChain> symbolic = symbolic_chain(invocation.problem, invocation.study.solver))
      return std::move(*symbolic);
  } catch (const InputError&) {  // It may lie behind such a rate. If not, the plain numbers meet it again.
  }
  NumericChain numeric{whole_chain(problem, invocation.study.solver)};
  numeric.values = numeric.chain.values.evaluate({});
  return numeric;
}

void stage_graph(Destination& destination, const Chain& chain, const Model& model) {
  destination.stage(kGraphName).write(chain_dot(chain));
  destination.stage(kStatesName).write(chain_sta(chain));
  destination.stage(kLabelsName).write(chain_lab(chain, model));
}

void publish_exports(Destination& destination, Console& console) {
  const std::vector<std::string> names = destination.publish();
  console.notice(fmt::format("wrote {} to {}", fmt::join(names, ", "), destination.folder().string()));
}

void explain_problem(const Invocation& invocation, const Problem& problem, Destination* exports,
                     Console& console) {
  const SolverOptions& options = invocation.study.solver;
  if (exports != nullptr && std::ranges::any_of(problem.parameters, &Parameter::needed)) {
    stage_graph(*exports, whole_chain(problem, options), problem.model);
    publish_exports(*exports, console);
  }
  require_all_values(problem);
  if (problem.measures.size() > 1)
    console.notice(
        fmt::format("explaining the first of {} measures; --select picks another", problem.measures.size()));
  const Measure& measure = problem.measures[0];

  if (options.accuracy.floor != Accuracy().floor)
    console.notice("explain ignores --floor; --epsilon alone sets how many ticks it keeps");

  const auto [chain, values] = chain_to_show(invocation, problem);
  const Walkthrough walk = walk_through(chain, values, measure.formula, options, invocation.walk);
  if (!invocation.json) console.result(walkthrough_text(chain, values, measure, walk));
  if (exports == nullptr) {
    console.notice(
        "--out DIR also writes the chain as DOT, .tra, .sta and .lab, its distribution over time, and a "
        "figure of the Poisson weights");
  } else {
    const double end = walk.horizon;
    const std::vector<StateVector> distributions =
        distribution_over_time(chain, values, end, kTimeIntervals, options);
    stage_graph(*exports, chain, problem.model);
    exports->stage(kPoissonName).write(poisson_svg(walk));
    exports->stage(kTransitionsName).write(chain_tra(chain, values));
    exports->stage(kDistributionName).write(distribution_csv(chain, distributions, end));
    exports->stage(kDistributionFigureName).write(distribution_svg(chain, distributions, end));
    publish_exports(*exports, console);
  }
  if (invocation.json) console.result(walkthrough_json(chain, measure, walk, console.notices()));
}

}  // namespace

void require_all_values(const Problem& problem) {
  std::vector<Parameter> missing;
  std::ranges::copy_if(problem.parameters, std::back_inserter(missing), &Parameter::needed);
  if (!missing.empty()) throw undefined_constants(missing);
}

void explain(Invocation invocation, InputFiles& files, Console& console) {
  invocation.problem = files.through(invocation.problem);  // The model is read several times.
  const LoadedProblem loaded = load_problem(invocation.problem);
  require_one_model(loaded.problem, "explain");
  std::optional<Destination> exports;
  if (!invocation.out.empty()) {
    std::vector<InputFile> inputs(loaded.files.size());
    std::ranges::transform(loaded.files, inputs.begin(),
                           [&](const auto& path) { return files.record(path); });
    exports.emplace(export_layout(invocation.out), std::move(inputs), invocation.problem.notify);
  }
  with_threads(invocation.study.threads,
               [&] { explain_problem(invocation, loaded.problem, exports ? &*exports : nullptr, console); });
}

}  // namespace ratebound
