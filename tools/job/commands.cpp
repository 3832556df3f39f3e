#include "tools/job/commands.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/study/safety_integrity.h"
#include "parsers/tables/direction_table.h"
#include "tools/job/check.h"
#include "tools/job/explain.h"
#include "tools/job/job_inputs.h"
#include "tools/job/layouts.h"
#include "tools/job/options.h"
#include "tools/report/text/text_summaries.h"
#include "tools/store/checkpoint.h"
#include "tools/store/json_documents.h"
#include "tools/store/shards.h"

namespace ratebound {
namespace {

Provenance job_provenance(const Job& job, const JobInputs& inputs) {
  const SolverOptions& solver = job.study.solver;
  std::vector<std::string> properties;
  std::vector<std::string> distributions;
  properties.reserve(inputs.problem.measures.size());
  distributions.reserve(inputs.plan.distributions.size());
  for (const Measure& measure : inputs.problem.measures) properties.push_back(measure.text);
  for (const auto& entry : inputs.plan.distributions) {
    distributions.push_back(entry.name + '=' + entry.distribution.description());
  }
  return {RATEBOUND_VERSION,
          job.arguments,
          {{"prop", properties},
           {"const", job.constant_texts},
           {"initial", job.problem.initial.name()},
           {"param", distributions},
           {"n", inputs.plan.samples},
           {"seed", inputs.plan.seed},
           {"thin", inputs.thin},
           {"epsilon", solver.accuracy.epsilon},
           {"floor", solver.accuracy.floor},
           {"method", option_word(solver.method)},
           {"split", solver.split ? "yes" : "no"},
           {"reduce", solver.reduce ? "yes" : "no"},
           {"precision", job.study.precision.gap.value_or(0)},
           {"simulate", solver.simulation.gives_intervals() ? solver.simulation.paths : 0},
           {"max-states", solver.max_states},
           {"max-steps", solver.max_steps}},
          inputs.files,
          inputs.identity,
          {},
          job.command == JobKind::kFit ? std::vector<ParameterSummary>()
                                       : summarise_parameters(inputs.problem, inputs.plan, inputs.varied)};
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

Findings text_and_json(const std::string& text, const std::string& json) {
  return {[=] { return std::string(text); }, [=] { return std::string(json); }};
}

Findings info(Job job, JobLog& log) {
  job.problem.needs_measures = false;
  job.problem.draws = true;
  const LoadedProblem loaded = load_problem(job.problem);
  const Problem& problem = loaded.problem;
  ChainSize size;
  with_threads(job.study.threads, [&] { size = measure_size(problem, job.study.solver); });
  return text_and_json(info_text(problem, size, loaded.defined_constants),
                       info_json(problem, size, loaded.defined_constants, log.notices()));
}

Findings bound(const Job& job) {
  std::vector<BoundRow> rows;
  const std::uint64_t most_samples = std::ranges::max(job.sample_counts);
  for (const std::uint64_t samples : job.sample_counts) {
    for (const std::uint64_t complexity : job.complexities) {
      if (complexity > samples && samples < most_samples) continue;  // A table's empty corner is no mistake.
      rows.push_back({samples, complexity, bounds_for(samples, complexity, job.study.guarantee)});
    }
  }
  return text_and_json(bound_text(rows), bound_json(rows, {}));
}

Findings plan(const Job& job) {
  if (!(job.eta > 0 && job.eta < 1))
    throw InputError(fmt::format("--eta: {} must lie strictly between 0 and 1", job.eta));
  std::vector<SamplePlan> plans;
  for (const double beta : job.study.guarantee.betas) {
    const auto samples = samples_needed(job.eta, job.complexity, beta, job.study.guarantee.bound);
    if (!samples)
      throw LimitError(fmt::format("this η takes more than the limit of {} samples", kMaxBoundSamples));
    plans.push_back({beta, *samples});
  }
  return text_and_json(plan_text(job.eta, job.complexity, plans),
                       plan_json(job.eta, job.complexity, plans, {}));
}

// One job from its inputs to its files.
class JobRun {
 public:
  JobRun(Job job, JobLog& log) : job_(std::move(job)), log_(log) {}

  Findings carry_out() {
    Findings found = find();
    found.command = job_.command;
    found.threads = job_.study.threads;
    found.inputs = provenance_.inputs;
    if (destination_) found.written = publish(found, *destination_);
    try {
      if (found.study) require_gap_reached(*found.study, job_.study);
    } catch (const LimitError&) {
      found.shortfall = std::current_exception();
    }
    return found;
  }

 private:
  Findings find() {
    if (job_.has_batches()) return sample();
    switch (job_.command) {
      case JobKind::kRegion: return region();
      case JobKind::kFit: return fit();
      case JobKind::kInfo: return info(job_, log_);
      case JobKind::kBound: return bound(job_);
      case JobKind::kPlan: return plan(job_);
      default: break;
    }
    const LoadedProblem loaded = load_problem(job_.problem);
    provenance_.inputs = records_of(loaded.files);
    open_destination(true, {});
    return job_.command == JobKind::kCheck ? check(job_, loaded.problem, provenance_.inputs, log_)
                                           : explain(job_, loaded.problem, log_);
  }

  void open_destination(bool with_solutions, const std::optional<JobIdentity>& merged) {
    if (job_.out.empty() && job_.resume) throw InputError("--resume needs the --out of the earlier job");
    if (job_.out.empty()) return;
    destination_.emplace(layout_of(job_.command, job_.out, with_solutions, merged), provenance_.inputs,
                         [this](const std::string& text) { log_.notice(text, Notice::About::kAttempt); });
  }

  // Of given draws, validation takes the rows after the first n, so there its batches depend on n.
  void add_checkpoint(const JobInputs& inputs) {
    const bool depends_on_n = !inputs.plan.given.names.empty() && job_.study.validation_samples > 0;
    checkpoint_.emplace(
        destination_.value().checkpoint(),
        CheckpointOptions{
            .job = fmt::format("{} {}{}", inputs.identity.fingerprint, depends_on_n ? inputs.plan.samples : 0,
                               job_.command == JobKind::kImportance ? " importance" : ""),
            .version = RATEBOUND_VERSION,
            .accuracy = job_.study.solver.accuracy,
            .resume = job_.resume,
            .notify = [this](const Notice& notice) { log_.notice(notice.text, notice.about); }});
    job_.study.executor = checkpoint_->around(job_.study.executor);
  }

  void read_directions(const std::vector<std::string>& measures) {
    if (job_.directions.empty()) return;
    job_.study.guarantee.shape.directions = read_direction_table(job_.directions, measures);
    provenance_.inputs.push_back(records_of({job_.directions})[0]);
  }

  // Call this once the work is done.
  const Provenance& provenance() {
    provenance_.notices = log_.notices();
    return provenance_;
  }

  Findings sample() {
    const JobInputs inputs = load_job(job_);
    const Problem& problem = inputs.problem;
    provenance_ = job_provenance(job_, inputs);
    std::vector<std::string> labels;
    std::ranges::transform(problem.measures, std::back_inserter(labels), &Measure::label);
    std::ranges::transform(problem.measures, std::back_inserter(job_.labels.properties), &Measure::text);
    read_directions(labels);
    open_destination(true, {});
    if (destination_) add_checkpoint(inputs);

    if (job_.command == JobKind::kSensitivity) {
      Sensitivity result = run_sensitivity(problem, inputs.plan, job_.study);
      return sensitivity_found(job_, std::move(result), provenance());
    }
    if (job_.command == JobKind::kImportance) {
      ImportanceStudy result = run_importance(problem, inputs.plan, job_.study);
      return importance_found(job_, std::move(result), provenance());
    }
    if (job_.command == JobKind::kCutSets) {
      CutSetStudy result = run_cut_sets(problem, inputs.plan, job_.study, job_.cut_sets);
      return cut_sets_found(job_, std::move(result), provenance());
    }
    if (job_.command == JobKind::kSolve) {
      Study study = solve_samples(problem, inputs.plan, job_.study);
      return solutions_found(job_, std::move(study), provenance());
    }
    if (inputs.is_certain) return run_without_uncertainty(inputs);
    Study study = run_study(problem, inputs.plan, job_.study);
    provenance_ = with_sample_count(std::move(provenance_), study.samples.solutions.samples());
    add_safety_answer(study);
    return with_regions(std::move(study));
  }

  Findings fit() {
    if (!job_.problem.property_file.empty())
      throw InputError(fmt::format("fit has no measures, so it cannot take {}; `run` takes those and --data",
                                   job_.problem.property_file.name()));
    const JobInputs inputs = load_job(job_);
    provenance_ = job_provenance(job_, inputs);
    std::erase_if(provenance_.options, [](const auto& option) {
      return std::ranges::count(
                 std::array{"const", "initial", "param", "n", "seed", "max-states", "max-steps"},
                 option.first) == 0;
    });
    open_destination(false, {});
    Fit result = run_fit(inputs.problem, inputs.plan, job_.study);
    return fit_found(job_, std::move(result), provenance());
  }

  void add_safety_answer(Study& study) const {
    if (job_.safety && job_.problem.find.empty()) study.answers.safety = safety_answer(study, *job_.safety);
  }

  // A region around copies of one point would hold with a high η, and mean nothing.
  Findings run_without_uncertainty(const JobInputs& inputs) {
    if (job_.study.requirement.share)
      throw InputError(
          "--require is about a share of the rates, but nothing is uncertain; use --vary or --param, or else "
          "`check`");
    job_.study.guarantee = {};
    job_.study.validation_samples = 0;
    Study study = solve_samples(inputs.problem, inputs.plan, job_.study);
    add_safety_answer(study);
    return certain_values_found(job_, std::move(study), provenance(), inputs.problem);
  }

  Findings region() {
    MergedSolutions merged = job_.solved ? MergedSolutions{job_.solved->samples}
                                         : merge_solutions(job_.tables, job_.problem.notify);
    Study study{.samples = std::move(merged.samples)};
    study.samples.accuracies.clear();  // As in a table that was read.
    provenance_ = {
        .version = RATEBOUND_VERSION, .arguments = job_.arguments, .inputs = records_of(job_.tables)};
    // Rows that are set aside or thinned out leave the table, which then is the job's no more.
    const ShapeOptions& shape = job_.study.guarantee.shape;
    const bool has_scales =
        shape.kind == Shape::kBox || !shape.scales.empty() || !study.samples.scales.empty();
    if (!job_.study.guarantee.eta && has_scales && study.samples.dependence.thin == 1)
      provenance_.job = merged.job;
    read_directions(study.samples.measures);
    validate(shape, study.samples.measures.size());
    open_destination(provenance_.job.has_value(), merged.job);
    add_guarantees(study, job_.study);
    if (study.set_aside > 0) provenance_.options.emplace_back("seed", job_.study.seed);
    Findings found = with_regions(std::move(study));
    found.merged = merged.job;
    return found;
  }

  Findings with_regions(Study study) {
    record_region_options(provenance_, job_.study.guarantee, study);
    std::vector<Figure> figures = draw_figures(study, job_.labels, job_.problem.notify);
    return regions_found(job_, std::move(study), provenance(), std::move(figures));
  }

  Job job_;
  JobLog& log_;
  Provenance provenance_;
  std::optional<Destination> destination_;
  std::optional<Checkpoint> checkpoint_;
};

}  // namespace

Findings carry_out(Job job, JobLog& log) {
  job.study.solver.notify = job.problem.notify = [&log](const std::string& text) { log.notice(text); };
  job.study.progress = [&log](std::size_t done, std::size_t total) { log.progress(done, total); };
  job.study.solver.monitor.on_activity = [&log](const Activity& activity) { log.activity(activity); };
  return JobRun(std::move(job), log).carry_out();
}

}  // namespace ratebound
