#include "tools/report/result_folder.h"

#include <algorithm>
#include <list>

#include "tools/report/eta_figure.h"
#include "tools/report/figures.h"
#include "tools/report/html_report.h"
#include "tools/report/json_documents.h"

namespace ratebound {
namespace {

constexpr const char* kSolutionsName = "solutions.csv";
constexpr const char* kRegionsName = "regions.csv";
constexpr const char* kEtaName = "eta.svg";
constexpr const char* kReportName = "report.html";
constexpr const char* kResultName = "result.json";

}  // namespace

std::vector<std::string> possible_result_names(bool with_solutions) {
  std::vector<std::string> names{kResultName, kRegionsName, kEtaName, kReportName};
  if (with_solutions) names.emplace_back(kSolutionsName);
  std::ranges::move(possible_figure_names(), std::back_inserter(names));
  return names;
}

std::vector<std::string> write_result_folder(const std::filesystem::path& folder, const Study& study,
                                             const Provenance& provenance, const Notify& receiver) {
  std::list<StagedFile> files;
  std::vector<std::string> names;
  const auto stage = [&](const std::string& name) -> StagedFile& {
    names.push_back(name);
    return files.emplace_back(folder / name);
  };
  if (provenance.job) write_solutions(stage(kSolutionsName), study.samples, *provenance.job);
  stage(kRegionsName).write(regions_csv(study));
  std::vector<Figure> figures = draw_figures(study, receiver);
  const EtaCurves etas = eta_curves(study);
  figures.push_back({kEtaName, draw_eta(study, etas)});
  for (const Figure& figure : figures) stage(figure.file_name).write(figure.svg);
  stage(kReportName).write(html_report(study, provenance, etas, figures));
  stage(kResultName).write(study_json(study, provenance));

  for (StagedFile& file : files) file.flush_to_disk();
  for (StagedFile& file : files) file.publish();
  for (const std::string& name : possible_figure_names()) {
    if (std::ranges::find(names, name) == names.end()) std::filesystem::remove(folder / name);
  }
  return names;
}

}  // namespace ratebound
