#include "tools/job/check.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "tools/job/layouts.h"
#include "tools/report/exports/chain_exports.h"
#include "tools/report/text/text_summaries.h"
#include "tools/store/json_documents.h"

namespace ratebound {
namespace {

std::string describe_columns(const std::vector<StateColumn>& columns) {
  std::vector<std::string> kinds;
  std::size_t distributions = 0;
  double error = 0;
  for (const StateColumn& column : columns) {
    distributions += column.set_error ? 1 : 0;
    error = std::max(error, column.set_error.value_or(0));
  }
  if (const std::size_t count = columns.size() - distributions; count > 0)
    kinds.push_back(
        fmt::format("{} from each state", count == 1 ? "a measure" : fmt::format("{} measures", count)));
  if (distributions > 0) {
    kinds.push_back(fmt::format("{}, within {:.2g} for any set of states",
                                distributions == 1 ? "the " + columns.back().name + " of each state"
                                                   : fmt::format("{} distributions", distributions),
                                error));
  }
  return fmt::to_string(fmt::join(kinds, ", and "));
}

void write_vectors(const Job& job, const Problem& problem, const std::vector<InputFile>& inputs,
                   JobLog& log) {
  const std::filesystem::path& path = job.vector_file;
  if (path.empty()) {
    const auto prints = [](const Measure& measure) { return !print_filters_in(measure.formula).empty(); };
    if (std::ranges::any_of(problem.measures, prints))
      log.notice(
          "print and printall give the initial state's value here; --vector FILE.csv writes every state's");
    return;
  }
  if (job.study.solver.simulation.paths > 0)
    throw InputError(
        "--vector needs every state, which --simulate does not visit; `forecast` gives a variable's "
        "distribution");
  if (problem.history)
    throw InputError("--vector starts where the model does, so it does not go with --given");
  require_one_model(problem, "--vector");
  Destination destination(vector_layout(path), inputs, job.problem.notify);
  const StateVectors vectors = state_vectors(problem, job.study.solver);
  StagedFile& file = destination.stage(path.filename());
  write_vectors_csv(vectors, [&](std::string_view text) { file.write(text); });
  destination.publish();
  log.notice(fmt::format("wrote {}: {}", path.string(), describe_columns(vectors.columns)));
}

void require_gaps_reached(const Job& job, const Problem& problem, const SolutionVector& solution) {
  for (std::size_t r = 0; job.study.precision.gap && r < solution.size(); ++r) {
    const auto [value, error, evidence] = solution[r];
    const double gap = relative_gap(value - error, value + error, job.study.solver.accuracy.floor);
    if (gap > *job.study.precision.gap)
      throw LimitError(fmt::format("the gap reached for '{}' is only {:.3g} (--max-states)",
                                   problem.measures[r].label, gap));
  }
}

}  // namespace

std::exception_ptr missing_values(const Problem& problem) {
  std::vector<Parameter> missing;
  std::ranges::copy_if(problem.parameters, std::back_inserter(missing), &Parameter::needed);
  return missing.empty() ? nullptr : std::make_exception_ptr(undefined_constants(missing));
}

Findings check(const Job& job, const Problem& problem, const std::vector<InputFile>& inputs, JobLog& log) {
  if (const std::exception_ptr missing = missing_values(problem)) std::rethrow_exception(missing);
  const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
  BatchSolution solved;
  with_threads(job.study.threads, [&] {
    // First, since a vector is of use even where several initial states leave no single result.
    write_vectors(job, problem, inputs, log);
    solved = solver_factory(problem, job.study)(job.study.first_stage())->solve_at_once({&only, 1});
  });
  const SolutionVector& solution = solved.solutions.front();
  for (std::size_t r = 0; r < solution.size(); ++r) {
    if (problem.measures[r].formula->type == Type::kBool && solution[r].evidence == Evidence::kEstimated &&
        solution[r].error == 0)
      log.notice(estimated_threshold_notice(problem.measures[r].label));
  }
  Findings found{[text = check_text(problem, solution) + (job.verbose ? methods_text(solved.summary) : "")] {
                   return text;
                 },
                 [json = check_json(problem, solution, solved.summary, log.notices())] { return json; }};
  found.files = {text_file(kResultName, found.json)};
  try {
    require_decided(problem, only, solution);
    require_gaps_reached(job, problem, solution);
  } catch (const LimitError&) {
    found.shortfall = std::current_exception();
  }
  return found;
}

}  // namespace ratebound
