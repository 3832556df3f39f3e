#include "tools/output/result_folder.h"

#include "engine/study/threads.h"
#include "tools/output/layouts.h"
#include "tools/report/eta_figure.h"
#include "tools/report/html_report.h"
#include "tools/report/json_documents.h"
#include "tools/report/region_tables.h"
#include "tools/report/sensitivity_figure.h"
#include "tools/report/sensitivity_text.h"
#include "tools/report/svg.h"

namespace ratebound {
namespace {

void stage_solutions(Destination& destination, const Study& study, const Provenance& provenance) {
  if (provenance.job) write_solutions(destination.stage(kSolutionsName), study.samples, *provenance.job);
}

}  // namespace

std::vector<std::string> write_result_folder(Destination& destination, const Study& study,
                                             const Provenance& provenance, const FigureLabels& labels,
                                             std::vector<Figure> figures) {
  const EtaCurves curves = has_eta_figure(study) ? eta_curves(study) : EtaCurves();
  std::string report, json, regions, bands;
  side_by_side({[&] { report = html_report(study, provenance, labels, curves); },
                [&] { json = study_json(study, provenance); }, [&] { regions = regions_csv(study); },
                [&] { bands = bands_csv(study); }, [&] { stage_solutions(destination, study, provenance); }});
  destination.stage(kRegionsName).write(regions);
  destination.stage(kBandsName).write(bands);
  if (has_eta_figure(study)) figures.push_back({kEtaName, draw_eta(study, curves, {}).document()});
  for (Figure& figure : figures) {
    if (!study.samples.give_guarantees())
      figure.svg =
          with_warning(std::move(figure.svg), "The draws are not independent, so there is no guarantee.");
    destination.stage(figure.file_name).write(figure.svg);
  }
  destination.stage(kReportName).write(report);
  destination.stage(kResultName).write(json);
  return destination.publish();
}

std::vector<std::string> write_certain_folder(Destination& destination, const Study& study,
                                              const Provenance& provenance, const std::string& report,
                                              const std::string& json) {
  with_threads(1, [&] { stage_solutions(destination, study, provenance); });  // It has one row.
  destination.stage(kReportName).write(report);
  destination.stage(kResultName).write(json);
  return destination.publish();
}

std::vector<Figure> sensitivity_figures(const Sensitivity& sensitivity, const FigureLabels& labels) {
  const std::vector<Drawing> drawings = sensitivity_drawings(sensitivity, labels);
  std::vector<Figure> figures(drawings.size());
  for (std::size_t i = 0; i < drawings.size(); ++i)
    figures[i] = {figure_file_name(kSensitivityFigures, i),
                  drawings[i]({.is_alone = drawings.size() == 1}).document()};
  return figures;
}

std::vector<std::string> write_sensitivity_folder(Destination& destination, const Sensitivity& sensitivity,
                                                  const Provenance& provenance, const FigureLabels& labels) {
  destination.stage(kIndicesName).write(indices_csv(sensitivity));
  for (const Figure& figure : sensitivity_figures(sensitivity, labels))
    destination.stage(figure.file_name).write(figure.svg);
  destination.stage(kReportName).write(sensitivity_report(sensitivity, provenance, labels));
  destination.stage(kResultName).write(sensitivity_json(sensitivity, provenance));
  return destination.publish();
}

}  // namespace ratebound
