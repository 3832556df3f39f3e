#include "tools/cli/commands.h"

#include <fmt/core.h>

#include <algorithm>

#include "parsers/tables/direction_table.h"
#include "parsers/tables/table_limits.h"
#include "tools/cli/arguments.h"
#include "tools/cli/check.h"
#include "tools/cli/delivery.h"
#include "tools/cli/explain.h"
#include "tools/cli/heartbeat.h"
#include "tools/cli/job_inputs.h"
#include "tools/cluster/shards.h"
#include "tools/output/layouts.h"
#include "tools/report/bound_reports.h"
#include "tools/report/json_documents.h"
#include "tools/report/text_summaries.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

fs::path usual_folder(std::span<const InputFile> inputs, const char* suffix = "") {
  return "results" / inputs.front().path.stem().concat(suffix);
}

Provenance job_provenance(const Invocation& invocation, const JobInputs& job) {
  const SolverOptions& solver = invocation.study.solver;
  std::vector<std::string> properties;
  std::vector<std::string> distributions;
  properties.reserve(job.problem.measures.size());
  distributions.reserve(job.plan.distributions.size());
  for (const Measure& measure : job.problem.measures) properties.push_back(measure.text);
  for (const auto& entry : job.plan.distributions) {
    distributions.push_back(entry.name + '=' + entry.distribution.description());
  }
  return {RATEBOUND_VERSION,
          invocation.arguments,
          {{"prop", properties},
           {"const", invocation.problem.constants},
           {"initial", invocation.problem.initial},
           {"param", distributions},
           {"n", job.plan.samples},
           {"seed", job.plan.seed},
           {"thin", job.thin},
           {"epsilon", solver.accuracy.epsilon},
           {"floor", solver.accuracy.floor},
           {"method", option_word(solver.method)},
           {"split", solver.split ? "yes" : "no"},
           {"reduce", solver.reduce ? "yes" : "no"},
           {"precision", invocation.study.precision.gap.value_or(0)},
           {"max-states", solver.max_states},
           {"max-steps", solver.max_steps}},
          job.files,
          job.identity,
          {},
          summarise_parameters(job.problem, job.plan, job.varied)};
}

// A job that samples until its verdict is clear knows its size only then.
Provenance with_sample_count(Provenance provenance, std::size_t samples) {
  if (provenance.job) provenance.job->samples = samples;
  for (auto& [name, value] : provenance.options) {
    if (name == "n") value = samples;
  }
  return provenance;
}

void record_region_options(Provenance& provenance, const GuaranteeOptions& options, const Study& study) {
  if (options.eta) {
    provenance.options.insert(
        provenance.options.end(),
        {{"eta", *options.eta}, {"beta", options.betas}, {"side", option_word(options.side)}});
    return;
  }
  std::vector<double> rhos(study.guarantees.size());
  std::ranges::transform(study.guarantees, rhos.begin(),
                         [](const Guarantee& each) { return each.region.rho; });
  provenance.options.insert(provenance.options.end(), {{"rho", rhos},
                                                       {"beta", options.betas},
                                                       {"bound", option_word(options.bound)},
                                                       {"shape", option_word(options.shape.kind)},
                                                       {"lp", option_word(options.lp)}});
}

StudyOptions with_directions(const Invocation& invocation, const std::vector<std::string>& measures,
                             InputFiles& files, Provenance& provenance) {
  StudyOptions options = invocation.study;
  if (invocation.direction_file.empty()) return options;
  options.guarantee.shape.directions =
      read_direction_table(files.locate(invocation.direction_file, kMaxSettingsTableBytes), measures);
  provenance.inputs.push_back(files.record(invocation.direction_file));
  return options;
}

FigureLabels labels_for(const Invocation& invocation, const Problem& problem) {
  FigureLabels labels = invocation.labels;
  for (const Measure& measure : problem.measures) labels.properties.push_back(measure.text);
  return labels;
}

void deliver_regions(const Invocation& invocation, Study study, Provenance provenance, FigureLabels labels,
                     Delivery& delivery, Console& console) {
  record_region_options(provenance, invocation.study.guarantee, study);
  std::vector<Figure> figures = draw_figures(study, labels, invocation.problem.notify);
  provenance.notices = console.notices();
  const Findings findings = regions_found(invocation, std::move(study), std::move(provenance),
                                          std::move(labels), std::move(figures));
  delivery.deliver(findings);
  require_gap_reached(*findings.study, invocation.study);
  if (findings.study->answers.verdict().value_or(Verdict::kMet) != Verdict::kMet) throw RequirementNotMet();
}

void deliver_solved(const Invocation& invocation, const Findings& findings, Delivery& delivery) {
  delivery.deliver(findings);
  require_gap_reached(*findings.study, invocation.study);
}

// A region around copies of one point would hold with a high η, and mean nothing.
void run_without_uncertainty(const Invocation& invocation, const JobInputs& job, StudyOptions options,
                             Provenance provenance, Delivery& delivery, Console& console) {
  if (options.requirement.share)
    throw InputError(
        "--require is about a share of the rates, but nothing is uncertain; use --vary or --param, or else "
        "`check`");
  validate(options);
  options.guarantee = {};
  options.validation_samples = 0;
  Study study = solve_samples(job.problem, job.plan, options);
  provenance.notices = console.notices();
  deliver_solved(invocation,
                 certain_values_found(invocation, std::move(study), std::move(provenance), job.problem),
                 delivery);
}

// Of given draws, validation takes the rows after the first n, so there its batches depend on n.
CheckpointOptions checkpoint_options(const Invocation& invocation, const JobInputs& job, Console& console) {
  const bool depends_on_n = !job.plan.given.names.empty() && invocation.study.validation_samples > 0;
  return {.job = fmt::format("{} {}", job.identity.fingerprint, depends_on_n ? job.plan.samples : 0),
          .version = RATEBOUND_VERSION,
          .accuracy = invocation.study.solver.accuracy,
          .resume = invocation.resume,
          .notify = [&console](const Notice& notice) { console.notice(notice.text, notice.about); }};
}

void run(const Invocation& invocation, InputFiles& files, Console& console) {
  const JobInputs job = load_job(invocation, files);
  Provenance provenance = job_provenance(invocation, job);
  std::vector<std::string> labels(job.problem.measures.size());
  std::ranges::transform(job.problem.measures, labels.begin(), &Measure::label);
  StudyOptions options = with_directions(invocation, labels, files, provenance);
  Delivery delivery(invocation, console, provenance.inputs, result_layout, usual_folder(job.files));
  delivery.add_checkpoint(options, checkpoint_options(invocation, job, console));
  if (job.is_certain) return run_without_uncertainty(invocation, job, options, provenance, delivery, console);
  Study study = run_study(job.problem, job.plan, options);

  provenance = with_sample_count(std::move(provenance), study.samples.solutions.samples());
  deliver_regions(invocation, std::move(study), std::move(provenance), labels_for(invocation, job.problem),
                  delivery, console);
}

void solve(const Invocation& invocation, InputFiles& files, Console& console) {
  const JobInputs job = load_job(invocation, files);
  Delivery delivery(invocation, console, job.files, table_layout, {});
  StudyOptions options = invocation.study;
  delivery.add_checkpoint(options, checkpoint_options(invocation, job, console));
  Study study = solve_samples(job.problem, job.plan, options);

  Provenance provenance = job_provenance(invocation, job);
  provenance.notices = console.notices();
  deliver_solved(invocation, solutions_found(invocation, std::move(study), std::move(provenance)), delivery);
}

void sensitivity(const Invocation& invocation, InputFiles& files, Console& console) {
  if (!invocation.sampling.sample_files.empty()) throw dependent_parameters();
  const JobInputs job = load_job(invocation, files);
  Provenance provenance = job_provenance(invocation, job);
  const auto layout_at = [](const fs::path& out) {
    return out.extension() == ".csv" ? table_layout(out) : sensitivity_layout(out);
  };
  Delivery delivery(invocation, console, job.files, layout_at, usual_folder(job.files, "-sensitivity"));
  StudyOptions options = invocation.study;
  delivery.add_checkpoint(options, checkpoint_options(invocation, job, console));
  Sensitivity result = run_sensitivity(job.problem, job.plan, options);
  provenance.notices = console.notices();
  deliver_solved(invocation,
                 sensitivity_found(invocation, std::move(result), std::move(provenance),
                                   labels_for(invocation, job.problem)),
                 delivery);
}

void importance(const Invocation& invocation, InputFiles& files, Console& console) {
  const JobInputs job = load_job(invocation, files);
  Provenance provenance = job_provenance(invocation, job);
  Delivery delivery(invocation, console, job.files, importance_layout,
                    usual_folder(job.files, "-importance"));
  ImportanceStudy study = run_importance(job.problem, job.plan, invocation.study);
  provenance.notices = console.notices();
  delivery.deliver(importance_found(std::move(study), std::move(provenance), invocation.labels));
}

// Sets the provenance's inputs and job.
MergedSolutions samples_for_regions(const Invocation& invocation, InputFiles& files, Provenance& provenance) {
  if (invocation.solved) {
    provenance.inputs = invocation.solved->inputs;
    SolvedSamples samples = invocation.solved->study->samples;
    samples.accuracies.clear();  // As in a table that was read.
    return {std::move(samples)};
  }
  std::vector<fs::path> tables(invocation.tables.size());
  std::ranges::transform(invocation.tables, tables.begin(),
                         [&](const std::string& table) { return files.locate(table, kMaxDataTableBytes); });
  MergedSolutions merged = merge_solutions(tables, invocation.problem.notify);
  for (const std::string& table : invocation.tables) provenance.inputs.push_back(files.record(table));
  // Rows that become pilots or are thinned out leave the table, which then is the job's no more.
  const ShapeOptions& shape = invocation.study.guarantee.shape;
  const bool has_scales =
      shape.kind == Shape::kBox || !shape.scales.empty() || !merged.samples.scales.empty();
  if (!invocation.study.guarantee.eta && has_scales && merged.samples.dependence.thin == 1)
    provenance.job = merged.job;
  return merged;
}

void region(const Invocation& invocation, InputFiles& files, Console& console) {
  Provenance provenance{.version = RATEBOUND_VERSION, .arguments = invocation.arguments};
  MergedSolutions merged = samples_for_regions(invocation, files, provenance);
  Study study{.samples = std::move(merged.samples)};
  const StudyOptions options = with_directions(invocation, study.samples.measures, files, provenance);
  validate(options.guarantee.shape, study.samples.measures.size());
  const auto layout_at = [with_solutions = provenance.job.has_value(), job = merged.job](
                             const fs::path& folder) { return region_layout(folder, with_solutions, job); };
  Delivery delivery(invocation, console, provenance.inputs, layout_at, usual_folder(provenance.inputs));
  add_guarantees(study, options);
  if (study.set_aside > 0) provenance.options.emplace_back("seed", options.seed);
  deliver_regions(invocation, std::move(study), std::move(provenance), invocation.labels, delivery, console);
}

void info(const Invocation& invocation, Console& console) {
  ProblemRequest request = invocation.problem;
  request.needs_measures = false;
  request.draws = true;
  const Problem problem = load_problem(request).problem;
  ChainSize size;
  with_threads(invocation.study.threads, [&] { size = measure_size(problem, invocation.study.solver); });
  console.result(invocation.json ? info_json(problem, size, console.notices()) : info_text(problem, size));
}

void bound(const Invocation& invocation, Console& console) {
  std::vector<BoundRow> rows;
  const std::uint64_t most_samples = std::ranges::max(invocation.sample_counts);
  for (const std::uint64_t samples : invocation.sample_counts) {
    for (const std::uint64_t complexity : invocation.complexities) {
      if (complexity > samples && samples < most_samples) continue;  // A table's empty corner is no mistake.
      rows.push_back({samples, complexity, bounds_for(samples, complexity, invocation.study.guarantee)});
    }
  }
  console.result(invocation.json ? bound_json(rows, console.notices()) : bound_text(rows));
}

void plan(const Invocation& invocation, Console& console) {
  if (!(invocation.eta > 0 && invocation.eta < 1))
    throw InputError(fmt::format("--eta: {} must lie strictly between 0 and 1", invocation.eta));
  std::vector<SamplePlan> plans;
  for (const double beta : invocation.study.guarantee.betas) {
    const auto samples =
        samples_needed(invocation.eta, invocation.complexity, beta, invocation.study.guarantee.bound);
    if (!samples)
      throw LimitError(fmt::format("this η takes more than the limit of {} samples", kMaxBoundSamples));
    plans.push_back({beta, *samples});
  }
  console.result(invocation.json ? plan_json(invocation.eta, invocation.complexity, plans, console.notices())
                                 : plan_text(invocation.eta, invocation.complexity, plans));
}

void dispatch(const Invocation& invocation, InputFiles& files, Console& console) {
  switch (invocation.subcommand) {
    case Subcommand::kHelp: return console.result(invocation.help);
    case Subcommand::kRun: return run(invocation, files, console);
    case Subcommand::kSolve: return solve(invocation, files, console);
    case Subcommand::kRegion: return region(invocation, files, console);
    case Subcommand::kSensitivity: return sensitivity(invocation, files, console);
    case Subcommand::kImportance: return importance(invocation, files, console);
    case Subcommand::kCheck: return check(invocation, files, console);
    case Subcommand::kExplain: return explain(invocation, files, console);
    case Subcommand::kInfo: return info(invocation, console);
    case Subcommand::kPlan: return plan(invocation, console);
    case Subcommand::kBound: return bound(invocation, console);
  }
}

}  // namespace

void execute(Invocation invocation, Console& console) {
  InputFiles files;
  execute(std::move(invocation), files, console);
}

void execute(Invocation invocation, InputFiles& files, Console& console) {
  console.set_quiet(invocation.quiet);
  invocation.problem.notify = [&](const std::string& text) { console.notice(files.with_users_names(text)); };
  invocation.study.solver.notify = invocation.problem.notify;
  invocation.study.progress = [&console](std::size_t done, std::size_t total) {
    console.progress(done, total);
  };
  invocation.study.solver.monitor.on_activity = [&console](const Activity& activity) {
    console.activity(activity);
  };
  const Heartbeat heartbeat(console);
  files.with_users_names([&] { dispatch(invocation, files, console); });
}

}  // namespace ratebound
