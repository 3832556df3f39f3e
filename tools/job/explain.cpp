#include "tools/job/explain.h"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <utility>

#include "engine/csl/problem_chain.h"
#include "engine/explain/first_instant.h"
#include "engine/explore/explorer.h"
#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/tree_schedule.h"
#include "tools/job/check.h"
#include "tools/job/layouts.h"
#include "tools/report/exports/chain_exports.h"
#include "tools/report/figures/poisson_figure.h"
#include "tools/report/text/walkthrough_text.h"
#include "tools/store/json_documents.h"

namespace ratebound {
namespace {

constexpr std::size_t kTimeIntervals = 50;

struct NumericChain {
  Chain chain;
  std::vector<double> values;
};

// With its first measure, as one chain.
Problem as_shown(Problem problem) {
  problem.measures.resize(std::min<std::size_t>(1, problem.measures.size()));
  return with_tree_schedule(with_common_causes_read(std::move(problem)));
}

Chain whole_chain(const Problem& problem, const SolverOptions& options) {
  if (const auto name = structural_parameter(problem))
    throw InputError(fmt::format("'{0}' decides the graph; set it with --const {0}=VALUE", *name));
  return explore(*make_generator(as_shown(problem)),
                 {.max_states = options.max_states, .monitor = options.monitor});
}

// The chain with the names of the constants that --const sets left in its rates, wherever that is possible.
std::optional<NumericChain> symbolic_chain(ProblemRequest request, const SolverOptions& options) {
  request.notify = {};
  const std::vector<Constant> given = request.typed_constants;
  if (std::ranges::any_of(given, &Constant::is_range)) return std::nullopt;
  Problem problem = load_problem(request).problem;
  for (const Constant& constant : given) {
    ProblemRequest without = request;
    std::erase_if(without.typed_constants, [&](const Constant& each) { return each.name == constant.name; });
    try {
      Problem open = load_problem(without).problem;
      if (structural_parameter(open) || open.measures[0].formula->has_parameter) continue;
      problem = std::move(open);
      request = std::move(without);
    } catch (const InputError&) {  // An integer or a time bound, say, which cannot stay open.
    }
  }
  std::vector<double> parameters;
  for (const Parameter& parameter : problem.parameters) {
    const auto value = std::ranges::find(given, parameter.name, &Constant::name);
    parameters.push_back(value == given.end() ? 1 : value->values[0]);
  }
  NumericChain numeric{whole_chain(problem, options)};
  numeric.values = numeric.chain.values.evaluate(parameters);
  return numeric.chain.values.fits(numeric.values) ? std::optional(std::move(numeric)) : std::nullopt;
}

// It is explored a second time only if a rate is 0 for the given constants.
NumericChain chain_to_show(const Job& job, const Problem& problem) {
  try {
    if (std::optional<NumericChain> symbolic = symbolic_chain(job.problem, job.study.solver))
      return std::move(*symbolic);
  } catch (const InputError&) {  // It may lie behind such a rate. If not, the plain numbers meet it again.
  }
  NumericChain numeric{whole_chain(problem, job.study.solver)};
  numeric.values = numeric.chain.values.evaluate({});
  return numeric;
}

std::vector<OutputFile> graph_files(const std::shared_ptr<const NumericChain>& numeric, const Model& model) {
  return {text_file(kGraphName, [=] { return chain_dot(numeric->chain); }),
          text_file(kStatesName, [=] { return chain_sta(numeric->chain); }),
          text_file(kLabelsName, [=] { return chain_lab(numeric->chain, model); })};
}

Findings explain_problem(const Job& job, const Problem& problem, JobLog& log) {
  SolverOptions options = job.study.solver;
  if (const std::exception_ptr missing = missing_values(problem)) {
    if (job.out.empty()) std::rethrow_exception(missing);
    const auto nothing = [] { return std::string(); };
    return {.text = nothing,
            .json = nothing,
            .files = graph_files(std::make_shared<NumericChain>(NumericChain{whole_chain(problem, options)}),
                                 problem.model),
            .shortfall = missing};
  }
  if (problem.measures.size() > 1)
    log.notice(
        fmt::format("explaining the first of {} measures; --select picks another", problem.measures.size()));
  if (options.accuracy.floor != Accuracy().floor)
    log.notice("explain ignores --floor; --epsilon alone sets how many ticks it keeps");
  const Measure measure = problem.measures[0];
  const Model model = as_shown(problem).model;
  const bool has_schedule = !model.schedule.empty();
  FirstStretch first = has_schedule ? first_stretch(whole_chain(problem, options), model, measure.formula)
                                    : FirstStretch{.formula = measure.formula};
  const auto numeric = std::make_shared<const NumericChain>(
      has_schedule ? NumericChain{first.chain, first.chain.values.evaluate({})}
                   : chain_to_show(job, problem));
  const auto walk = std::make_shared<Walkthrough>(
      walk_through(numeric->chain, numeric->values, first.formula, options, job.walk));
  if (first.instant) {
    Problem shown = problem;
    shown.measures.resize(1);
    const Sample only{.values = std::vector(problem.parameters.size(), 1.)};
    first.instant->result = make_solver(shown, options)->solve({&only, 1})[0][0];
    add_instant(std::move(*first.instant), *walk);
  }

  // These two belong to a call that may have ended by the time the files are written.
  options.notify = {};
  options.monitor = {};
  const auto distributions = std::async(std::launch::deferred, [=] {
                               return distribution_over_time(numeric->chain, numeric->values, walk->horizon,
                                                             kTimeIntervals, options);
                             }).share();
  Findings found{
      .text = [=] { return walkthrough_text(numeric->chain, numeric->values, measure, *walk); },
      .json = [=,
               notices = log.notices()] { return walkthrough_json(numeric->chain, measure, *walk, notices); },
      .figures =
          [=] {
            return std::vector<Figure>{{kPoissonName, poisson_svg(*walk)}};
          },
      .files = graph_files(numeric, problem.model)};
  found.files.insert(
      found.files.end(),
      {text_file(kPoissonName, [=] { return poisson_svg(*walk); }),
       text_file(kTransitionsName, [=] { return chain_tra(numeric->chain, numeric->values); }),
       text_file(kDistributionName,
                 [=] { return distribution_csv(numeric->chain, distributions.get(), walk->horizon); }),
       text_file(kDistributionFigureName,
                 [=] { return distribution_svg(numeric->chain, distributions.get(), walk->horizon); })});
  return found;
}

}  // namespace

Findings explain(const Job& job, const Problem& problem, JobLog& log) {
  require_one_model(problem, "explain");
  Findings found;
  with_threads(job.study.threads, [&] { found = explain_problem(job, problem, log); });
  return found;
}

}  // namespace ratebound
