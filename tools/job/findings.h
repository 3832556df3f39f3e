// What a job has found, in every form that a front end may ask for.
#pragma once

#include <exception>
#include <memory>

#include "engine/inference/fit.h"
#include "engine/study/cut_set_study.h"
#include "engine/study/importance_study.h"
#include "engine/study/sensitivity.h"
#include "tools/job/job.h"
#include "tools/report/figures/figures.h"
#include "tools/store/destination.h"
#include "tools/store/solutions_csv.h"

namespace ratebound {

struct OutputFile {
  std::string name;
  std::function<void(const TextSink&)> write;

  [[nodiscard]] std::string content() const;
};

// A file whose text is made only when it is written.
[[nodiscard]] OutputFile text_file(std::string name, std::function<std::string()> text);

// The functions hold all that they need, and work only when called.
struct Findings {
  std::function<std::string()> text, json;
  std::function<std::vector<Figure>()> figures = [] { return std::vector<Figure>(); };
  std::vector<OutputFile> files;       // The last marks them as complete.
  std::shared_ptr<const Study> study;  // If it has solved samples.
  std::shared_ptr<const Fit> fit;
  // An error that is due once the results are out, such as for intervals that are wider than was asked for.
  std::exception_ptr shortfall;

  JobKind command = JobKind::kRun;
  std::size_t threads = 0;
  std::vector<InputFile> inputs;
  std::optional<JobIdentity> merged;  // The job whose shards `region` has joined.
  std::vector<std::string> written;   // The names of the files that went to the job's `out`.
};

// Writes the files, or only the first if the destination is one file, and returns their names.
std::vector<std::string> publish(const Findings& findings, Destination& destination);

// The same at a later time, to a path as for --out.
std::vector<std::string> save(const Findings& findings, const std::filesystem::path& path);

// The provenance must hold all notices.
[[nodiscard]] Findings solutions_found(const Job& job, Study study, const Provenance& provenance);
[[nodiscard]] Findings regions_found(const Job& job, Study study, const Provenance& provenance,
                                     std::vector<Figure> figures);
[[nodiscard]] Findings certain_values_found(const Job& job, Study study, Provenance provenance,
                                            const Problem& problem);
[[nodiscard]] Findings sensitivity_found(const Job& job, Sensitivity sensitivity,
                                         const Provenance& provenance);
[[nodiscard]] Findings importance_found(const Job& job, ImportanceStudy study, const Provenance& provenance);
[[nodiscard]] Findings fit_found(const Job& job, Fit fit, const Provenance& provenance);
[[nodiscard]] Findings cut_sets_found(const Job& job, CutSetStudy study, const Provenance& provenance);

}  // namespace ratebound
