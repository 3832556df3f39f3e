#include "tools/cli/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "tools/output/layouts.h"
#include "tools/output/result_folder.h"
#include "tools/report/html_report.h"
#include "tools/report/importance_report.h"
#include "tools/report/json_documents.h"
#include "tools/report/plain_words.h"
#include "tools/report/sensitivity_figure.h"
#include "tools/report/sensitivity_text.h"
#include "tools/report/text_summaries.h"

namespace ratebound {
namespace {

template <class Value>
std::shared_ptr<const Value> shared_copy(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

std::string methods_if_verbose(const Invocation& invocation, const Summary& summary) {
  return invocation.verbose ? methods_text(summary) : "";
}

// Of a study with one sample.
SolutionVector only_solution(const SolvedSamples& samples) {
  SolutionVector solution;
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    const double lower = samples.solutions.lower(0)[r], upper = samples.solutions.upper(0)[r];
    const auto [error, proved] = samples.accuracies[r];
    const double middle = samples.solutions.middle(0, r);
    solution.push_back({middle, lower == upper ? error : std::max(middle - lower, upper - middle), proved});
  }
  return solution;
}

Findings study_found(const Invocation& invocation, Study&& found,
                     const std::shared_ptr<const Provenance>& provenance) {
  const auto study = shared_copy(std::move(found));
  return {.text =
              [=, methods = methods_if_verbose(invocation, study->summary)] {
                return study_text(*study, provenance->parameters) + methods;
              },
          .json = [=] { return study_json(*study, *provenance); },
          .study = study};
}

}  // namespace

Findings regions_found(const Invocation& invocation, Study study, Provenance provenance, FigureLabels labels,
                       std::vector<Figure> figures) {
  const auto origin = shared_copy(std::move(provenance));
  Findings found = study_found(invocation, std::move(study), origin);
  found.figures = [drawn = shared_copy(std::move(figures))] { return *drawn; };
  found.write = [origin, study = found.study, figures = found.figures, labels = std::move(labels),
                 threads = invocation.study.threads](Destination& destination) {
    std::vector<std::string> names;
    with_threads(threads,
                 [&] { names = write_result_folder(destination, *study, *origin, labels, figures()); });
    return names;
  };
  return found;
}

Findings certain_values_found(const Invocation& invocation, Study study, Provenance provenance,
                              const Problem& problem) {
  provenance.notices.push_back({kNothingUncertain});
  const SolutionVector solution = only_solution(study.samples);
  const std::string values = check_text(problem, solution) + parameters_text(provenance.parameters);
  const std::string json = certain_json(study, provenance, problem, solution),
                    report = certain_report(provenance, values, invocation.labels);
  const auto held = shared_copy(std::move(study));
  return {.text = [text = fmt::format("{}{}\n{}\n", values, methods_if_verbose(invocation, held->summary),
                                      kNothingUncertain)] { return text; },
          .json = [=] { return std::string(json); },
          .write =
              [=](Destination& destination) {
                return write_certain_folder(destination, *held, provenance, report, json);
              },
          .study = held};
}

Findings solutions_found(const Invocation& invocation, Study study, Provenance provenance) {
  const JobIdentity job = provenance.job.value();
  Findings found = study_found(invocation, std::move(study), shared_copy(std::move(provenance)));
  found.write = [job, study = found.study, threads = invocation.study.threads](Destination& destination) {
    StagedFile& file = destination.stage(destination.only_name().value());
    with_threads(threads, [&] { write_solutions(file, study->samples, job); });
    return destination.publish();
  };
  return found;
}

Findings sensitivity_found(const Invocation& invocation, Sensitivity sensitivity, Provenance provenance,
                           FigureLabels labels) {
  const auto result = shared_copy(std::move(sensitivity));
  const auto origin = shared_copy(std::move(provenance));
  const auto names = shared_copy(std::move(labels));
  return {.text =
              [=, methods = methods_if_verbose(invocation, result->study.summary)] {
                return fmt::format("{}{}{}\n", parts_text(std::array{sensitivity_part(*result, *names)}),
                                   study_text(result->study, origin->parameters), methods);
              },
          .json = [=] { return sensitivity_json(*result, *origin); },
          .figures = [=] { return sensitivity_figures(*result, *names); },
          .write =
              [=](Destination& destination) {
                const std::optional<std::string> table = destination.only_name();
                if (!table) return write_sensitivity_folder(destination, *result, *origin, *names);
                destination.stage(*table).write(indices_csv(*result));
                return destination.publish();
              },
          .study = {result, &result->study}};
}

Findings importance_found(ImportanceStudy study, Provenance provenance, FigureLabels labels) {
  const auto ranks = shared_copy(std::move(study));
  const auto origin = shared_copy(std::move(provenance));
  const auto figure = [ranks, labels = std::move(labels)] {
    return draw_importance(*ranks, labels).document();
  };
  return {.text = [=] { return importance_text(*ranks) + parameters_text(origin->parameters); },
          .json = [=] { return importance_json(*ranks, *origin); },
          .figures =
              [=] {
                return std::vector<Figure>{{kImportanceFigureName, figure()}};
              },
          .write =
              [=](Destination& destination) {
                destination.stage(kImportanceName).write(importance_csv(*ranks));
                destination.stage(kImportanceFigureName).write(figure());
                destination.stage(kResultName).write(importance_json(*ranks, *origin));
                return destination.publish();
              }};
}

}  // namespace ratebound
