#include "tools/cli/explain.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "engine/faulttree/common_cause_rates.h"
#include "engine/system/join_text.h"
#include "parsers/constants/constant_values.h"
#include "tools/cli/findings.h"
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
  Problem shown = problem;
  shown.measures.resize(std::min<std::size_t>(1, shown.measures.size()));
  shown = with_common_causes_read(std::move(shown));
  return explore(*make_generator(shown), {.max_states = options.max_states, .monitor = options.monitor});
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
  console.notice(fmt::format("wrote {} to {}", join_text(names, ", "), destination.folder().string()));
}

struct Explanation {
  Model model;
  Measure measure;
  NumericChain numeric;
  Walkthrough walk;
  SolverOptions options;

  void stage_files(Destination& exports) const {
    const auto& [chain, values] = numeric;
    const std::vector<StateVector> distributions =
        distribution_over_time(chain, values, walk.horizon, kTimeIntervals, options);
    stage_graph(exports, chain, model);
    exports.stage(kPoissonName).write(poisson_svg(walk));
    exports.stage(kTransitionsName).write(chain_tra(chain, values));
    exports.stage(kDistributionName).write(distribution_csv(chain, distributions, walk.horizon));
    exports.stage(kDistributionFigureName).write(distribution_svg(chain, distributions, walk.horizon));
  }
  [[nodiscard]] std::string text() const {
    return walkthrough_text(numeric.chain, numeric.values, measure, walk);
  }
  [[nodiscard]] std::string json(const Notices& notices) const {
    return walkthrough_json(numeric.chain, measure, walk, notices);
  }
};

Findings explanation_found(Explanation explanation, Notices notices, std::vector<InputFile> inputs) {
  // These two belong to the call that has ended.
  explanation.options.notify = {};
  explanation.options.monitor = {};
  const auto held = std::make_shared<const Explanation>(std::move(explanation));
  return {.text = [held] { return held->text(); },
          .json = [held, notices = std::move(notices)] { return held->json(notices); },
          .figures =
              [held] {
                return std::vector<Figure>{{kPoissonName, poisson_svg(held->walk)}};
              },
          .write =
              [held](Destination& exports) {
                held->stage_files(exports);
                return exports.publish();
              },
          .layout_at = export_layout,
          .inputs = std::move(inputs)};
}

void explain_problem(const Invocation& invocation, const Problem& problem,
                     const std::vector<InputFile>& inputs, Console& console) {
  std::optional<Destination> exports;
  if (!invocation.out.empty())
    exports.emplace(export_layout(invocation.out), inputs, invocation.problem.notify);
  const SolverOptions& options = invocation.study.solver;
  if (exports && std::ranges::any_of(problem.parameters, &Parameter::needed)) {
    stage_graph(*exports, whole_chain(problem, options), problem.model);
    publish_exports(*exports, console);
  }
  require_all_values(problem);
  if (problem.measures.size() > 1)
    console.notice(
        fmt::format("explaining the first of {} measures; --select picks another", problem.measures.size()));
  if (options.accuracy.floor != Accuracy().floor)
    console.notice("explain ignores --floor; --epsilon alone sets how many ticks it keeps");
  Explanation explanation{
      problem.model, problem.measures[0], chain_to_show(invocation, problem), {}, options};
  explanation.walk = walk_through(explanation.numeric.chain, explanation.numeric.values,
                                  explanation.measure.formula, options, invocation.walk);
  if (!invocation.json && !invocation.keep) console.result(explanation.text());
  if (exports) {
    explanation.stage_files(*exports);
    publish_exports(*exports, console);
  }
  if (invocation.keep)
    return invocation.keep(explanation_found(std::move(explanation), console.notices(), inputs));
  if (!exports) {
    console.notice(
        "--out DIR also writes the chain as DOT, .tra, .sta and .lab, its distribution over time, and a "
        "figure of the Poisson weights");
  }
  if (invocation.json) console.result(explanation.json(console.notices()));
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
  with_threads(invocation.study.threads,
               [&] { explain_problem(invocation, loaded.problem, files.records(loaded.files), console); });
}

}  // namespace ratebound
