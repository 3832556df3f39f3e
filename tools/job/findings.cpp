#include "tools/job/findings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tools/job/layouts.h"
#include "tools/report/figures/eta_figure.h"
#include "tools/report/figures/fit_figures.h"
#include "tools/report/figures/importance_figure.h"
#include "tools/report/figures/sensitivity_figure.h"
#include "tools/report/page/html_report.h"
#include "tools/report/text/answer_text.h"
#include "tools/report/text/cut_set_text.h"
#include "tools/report/text/fit_text.h"
#include "tools/report/text/importance_text.h"
#include "tools/report/text/plain_words.h"
#include "tools/report/text/sensitivity_text.h"
#include "tools/report/text/text_summaries.h"
#include "tools/store/json_documents.h"
#include "tools/store/result_tables.h"

namespace ratebound {
namespace {

// Of a study with one sample.
SolutionVector only_solution(const SolvedSamples& samples) {
  SolutionVector solution;
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    const double lower = samples.solutions.lower(0)[r], upper = samples.solutions.upper(0)[r];
    const auto [error, evidence] = samples.accuracies[r];
    const double middle = samples.solutions.middle(0, r);
    solution.push_back({middle, lower == upper ? error : std::max(middle - lower, upper - middle), evidence});
  }
  return solution;
}

std::string methods_if_verbose(const Job& job, const Study& study) {
  return job.verbose ? methods_text(study.summary) : "";
}

void add_figure_files(Findings& found, const std::vector<Figure>& figures) {
  for (const Figure& figure : figures)
    found.files.push_back(text_file(figure.file_name, [svg = figure.svg] { return svg; }));
}

}  // namespace

std::string OutputFile::content() const {
  std::string whole;
  write([&](std::string_view text) { whole += text; });
  return whole;
}

OutputFile text_file(std::string name, std::function<std::string()> text) {
  return {std::move(name), [text = std::move(text)](const TextSink& write) { write(text()); }};
}

std::vector<std::string> publish(const Findings& findings, Destination& destination) {
  const std::optional<std::string> only = destination.only_name();
  std::vector<StagedFile*> staged(only ? 1 : findings.files.size());
  for (std::size_t i = 0; i < staged.size(); ++i)
    staged[i] = &destination.stage(only.value_or(findings.files[i].name));
  with_threads(findings.threads, [&] {
    for_each_in_parallel(staged.size(), [&](std::size_t i) {
      run_isolated([&] { findings.files[i].write([&](std::string_view text) { staged[i]->write(text); }); });
    });
  });
  return destination.publish();
}

std::vector<std::string> save(const Findings& findings, const std::filesystem::path& path) {
  const bool with_solutions = std::ranges::count(findings.files, kSolutionsName, &OutputFile::name) > 0;
  Destination destination(layout_of(findings.command, path, with_solutions, findings.merged), findings.inputs,
                          {});
  std::vector<std::string> names = publish(findings, destination);
  if (!destination.solves_nothing())
    destination.checkpoint().truncate(0);  // It went with the earlier solutions.
  return names;
}

Findings solutions_found(const Job& job, Study study, const Provenance& provenance) {
  const auto held = std::make_shared<const Study>(std::move(study));
  Findings found{.text = [=, methods = methods_if_verbose(
                                 job, *held)] { return study_text(*held, provenance.parameters) + methods; },
                 .json = [=] { return study_json(*held, provenance); },
                 .study = held};
  if (provenance.job)
    found.files = {{kSolutionsName, [held, identity = *provenance.job](const TextSink& write) {
                      write_solutions(write, held->samples, identity);
                    }}};
  return found;
}

Findings regions_found(const Job& job, Study study, const Provenance& provenance,
                       std::vector<Figure> figures) {
  Findings found = solutions_found(job, std::move(study), provenance);
  const auto held = found.study;
  for (Figure& figure : figures) {
    if (!held->samples.give_guarantees())
      figure.svg =
          with_warning(std::move(figure.svg), "The draws are not independent, so there is no guarantee.");
  }
  found.files.push_back(text_file(kRegionsName, [=] { return regions_csv(*held); }));
  found.files.push_back(text_file(kBandsName, [=] { return bands_csv(*held); }));
  if (held->samples.simulation.is_forecast)
    found.files.push_back(
        text_file(kDistributionName, [=] { return value_distribution_csv(held->samples); }));
  add_figure_files(found, figures);
  found.figures = [figures = std::move(figures)] { return figures; };
  const auto curves = [=] { return has_eta_figure(*held) ? eta_curves(*held) : EtaCurves(); };
  if (has_eta_figure(*held))
    found.files.push_back(text_file(kEtaName, [=] { return draw_eta(*held, curves(), {}).document(); }));
  found.files.push_back(text_file(
      kReportName, [=, labels = job.labels] { return html_report(*held, provenance, labels, curves()); }));
  found.files.push_back(text_file(kResultName, found.json));
  return found;
}

Findings certain_values_found(const Job& job, Study study, Provenance provenance, const Problem& problem) {
  provenance.notices.push_back({kNothingUncertain});
  const SolutionVector solution = only_solution(study.samples);
  const std::string values = (study.answers.safety ? parts_text(answer_parts(study))
                                                   : check_text(problem, solution)) +
                             parameters_text(provenance.parameters),
                    text =
                        fmt::format("{}{}\n{}\n", values, methods_if_verbose(job, study), kNothingUncertain),
                    json = certain_json(study, provenance, problem, solution);
  Findings found = solutions_found(job, std::move(study), provenance);
  found.text = [=] { return std::string(text); };
  found.json = [=] { return std::string(json); };
  found.files.push_back(text_file(
      kReportName, [=, labels = job.labels] { return certain_report(provenance, values, labels); }));
  found.files.push_back(text_file(kResultName, found.json));
  return found;
}

Findings sensitivity_found(const Job& job, Sensitivity sensitivity, const Provenance& provenance) {
  const auto held = std::make_shared<const Sensitivity>(std::move(sensitivity));
  const FigureLabels labels = job.labels;
  std::vector<Figure> figures;
  const std::vector<Drawing> drawings = sensitivity_drawings(*held, labels);
  figures.reserve(drawings.size());
  for (const Drawing& draw : drawings)
    figures.push_back({figure_file_name(kSensitivityFigures, figures.size()),
                       draw({.is_alone = drawings.size() == 1}).document()});
  Findings found{.text =
                     [=, methods = methods_if_verbose(job, held->study)] {
                       return fmt::format("{}{}{}\n", parts_text(std::array{sensitivity_part(*held, labels)}),
                                          study_text(held->study, provenance.parameters), methods);
                     },
                 .json = [=] { return sensitivity_json(*held, provenance); },
                 .figures = [=] { return figures; },
                 .files = {text_file(kIndicesName, [=] { return indices_csv(*held); })},
                 .study = {held, &held->study}};
  add_figure_files(found, figures);
  found.files.push_back(
      text_file(kReportName, [=] { return sensitivity_report(*held, provenance, labels); }));
  found.files.push_back(text_file(kResultName, found.json));
  return found;
}

Findings importance_found(const Job& job, ImportanceStudy study, const Provenance& provenance) {
  const auto held = std::make_shared<const ImportanceStudy>(std::move(study));
  const auto figure = [=, labels = job.labels] { return draw_importance(*held, labels).document(); };
  const auto json = [=] { return importance_json(*held, provenance); };
  return {.text = [=] { return importance_text(*held) + parameters_text(provenance.parameters); },
          .json = json,
          .figures =
              [=] {
                return std::vector<Figure>{{kImportanceFigureName, figure()}};
              },
          .files = {text_file(kImportanceName, [=] { return importance_csv(*held); }),
                    text_file(kImportanceFigureName, figure), text_file(kResultName, json)}};
}

Findings cut_sets_found(const Job& job, CutSetStudy study, const Provenance& provenance) {
  const auto held = std::make_shared<const CutSetStudy>(std::move(study));
  const auto figure = [=, labels = job.labels] {
    return draw_cut_sets(*held, labels, {.is_alone = true}).document();
  };
  const auto json = [=] { return cut_set_json(*held, provenance); };
  return {.text =
              [=] {
                return parts_text(cut_set_parts(*held, kShownRows)) + parameters_text(provenance.parameters);
              },
          .json = json,
          .figures =
              [=] {
                return std::vector<Figure>{{kCutSetsFigureName, figure()}};
              },
          .files = {text_file(kCutSetsName, [=] { return cut_sets_csv(*held); }),
                    text_file(kCutSetsFigureName, figure),
                    text_file(kReportName,
                              [=, labels = job.labels] { return cut_set_report(*held, provenance, labels); }),
                    text_file(kResultName, json)}};
}

Findings fit_found(const Job& job, Fit fit, const Provenance& provenance) {
  const auto held = std::make_shared<const Fit>(std::move(fit));
  std::vector<Figure> figures;
  const FitDrawings drawings = fit_drawings(*held, job.labels);
  for (std::size_t kind = 0; kind < drawings.size(); ++kind) {
    for (std::size_t i = 0; i < std::min(drawings[kind].size(), kMaxFiguresOfAKind); ++i)
      figures.push_back({figure_file_name(kKindsOfFitFigures[kind], i), drawings[kind][i]({}).document()});
  }
  Findings found{.text = [=] { return parts_text(std::array{estimates_part(*held)}); },
                 .json = [=] { return fit_json(*held, provenance); },
                 .figures = [=] { return figures; },
                 .fit = held};
  if (held->draws.samples > 0)
    found.files.push_back(text_file(kDrawsName, [=] { return draws_csv(held->draws); }));
  add_figure_files(found, figures);
  found.files.push_back(
      text_file(kReportName, [=, labels = job.labels] { return fit_report(*held, provenance, labels); }));
  found.files.push_back(text_file(kResultName, found.json));
  return found;
}

}  // namespace ratebound
