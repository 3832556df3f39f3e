#include "tools/cli/check.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/system/join_text.h"
#include "tools/cli/delivery.h"
#include "tools/cli/explain.h"
#include "tools/output/layouts.h"
#include "tools/report/chain_exports.h"
#include "tools/report/json_documents.h"
#include "tools/report/text_summaries.h"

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
  return join_text(kinds, ", and ");
}

void write_vectors(const Invocation& invocation, const LoadedProblem& loaded, const InputFiles& files,
                   Console& console) {
  const std::filesystem::path& path = invocation.vector_file;
  if (path.empty()) {
    const auto prints = [](const Measure& measure) { return !print_filters_in(measure.formula).empty(); };
    if (std::ranges::any_of(loaded.problem.measures, prints))
      console.notice(
          "print and printall give the initial state's value here; --vector FILE.csv writes every state's");
    return;
  }
  require_one_model(loaded.problem, "--vector");
  Destination destination(vector_layout(path), files.records(loaded.files), invocation.problem.notify);
  StateVectors vectors;
  with_threads(invocation.study.threads,
               [&] { vectors = state_vectors(loaded.problem, invocation.study.solver); });
  StagedFile& file = destination.stage(path.filename());
  write_vectors_csv(vectors, [&](std::string_view text) { file.write(text); });
  destination.publish();
  console.notice(fmt::format("wrote {}: {}", path.string(), describe_columns(vectors.columns)));
}

}  // namespace

void check(const Invocation& invocation, InputFiles& files, Console& console) {
  const LoadedProblem loaded = load_problem(files.through(invocation.problem));
  const Problem& problem = loaded.problem;
  require_all_values(problem);
  // First, since a vector is of use even where several initial states leave no single result.
  write_vectors(invocation, loaded, files, console);
  const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
  BatchSolution solved;
  with_threads(invocation.study.threads, [&] {
    const Stage stage = invocation.study.precision.gap ? Stage::kPartial : Stage::kExact;
    solved = solver_factory(problem, invocation.study)(stage)->solve_at_once({&only, 1});
  });
  const SolutionVector& solution = solved.solutions.front();
  for (std::size_t r = 0; r < solution.size(); ++r) {
    if (problem.measures[r].formula->type == Type::kBool && !solution[r].proved)
      console.notice(estimated_threshold_notice(problem.measures[r].label));
  }
  const std::string text = check_text(problem, solution) +
                           (invocation.verbose ? methods_text(solved.summary) : ""),
                    json = check_json(problem, solution, solved.summary, console.notices());
  const auto write = [json](Destination& destination) {
    destination.stage(kResultName).write(json);
    return destination.publish();
  };
  Delivery(invocation, console, {}, check_layout, {})
      .deliver({.text = [text] { return std::string(text); },
                .json = [json] { return std::string(json); },
                .write = write});
  require_decided(problem, only, solution);
  for (std::size_t r = 0; invocation.study.precision.gap && r < solution.size(); ++r) {
    const auto [value, error, proved] = solution[r];
    const double gap = relative_gap(value - error, value + error, invocation.study.solver.accuracy.floor);
    if (gap <= *invocation.study.precision.gap) continue;
    throw LimitError(fmt::format("the gap reached for '{}' is only {:.3g} (--max-states)",
                                 problem.measures[r].label, gap));
  }
}

}  // namespace ratebound
