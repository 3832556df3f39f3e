#include "tools/cli/job_inputs.h"

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <functional>
#include <optional>

#include "engine/study/sensitivity.h"
#include "engine/system/join_text.h"
#include "parsers/tables/distribution_table.h"

#include "parsers/tables/table_limits.h"
#include "tools/cli/arguments.h"
#include "tools/cli/plan_builder.h"
#include "tools/report/checksum.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

fs::path table_beside(const fs::path& model) {
  for (const char* name : {"parameters.csv", "parameters.xlsx"}) {
    std::error_code unreadable;
    if (fs::exists(model.parent_path() / name, unreadable)) return model.parent_path() / name;
  }
  return {};
}

struct DistributionTable {
  fs::path path;  // Empty if there is none, or if it could not be read.
  std::vector<ParameterDistribution> rows;
  // Of a default table. Only the model can tell whether the job needs it.
  std::exception_ptr failure;
  std::string reason;
};

DistributionTable read_table(const Invocation& invocation, InputFiles& files) {
  const fs::path& named = invocation.sampling.distribution_file;
  const fs::path path = named.empty() ? table_beside(invocation.problem.model) : named;
  if (path.empty() || path == "none") return {};
  try {
    return {path, read_distribution_table(files.locate(path, kMaxSettingsTableBytes))};
  } catch (const std::runtime_error& error) {
    if (!named.empty()) throw;
    const std::string message = error.what();
    return {.failure = std::current_exception(), .reason = message.substr(0, message.find('\n'))};
  }
}

[[noreturn]] void rethrow_for_table_beside(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    throw InputError(error.what() +
                     std::string("\n  This table lies beside the model; --params none leaves it out."));
  }
}

UseOfDraws use_of_draws(Subcommand subcommand) {
  return subcommand == Subcommand::kRun     ? UseOfDraws::kGuarantee
         : subcommand == Subcommand::kSolve ? UseOfDraws::kTable
                                            : UseOfDraws::kEstimates;
}

// The parameters that the model has by itself, for which it is read again, if anyone asks.
class UndefinedNames {
 public:
  explicit UndefinedNames(ProblemRequest request) : request_(std::move(request)) {
    request_.vary = false;
    request_.notify = {};
  }

  bool operator()(const std::string& name) {
    try {
      if (!parameters_) parameters_ = load_problem(request_).problem.parameters;
    } catch (const InputError&) {  // Its own values make no model.
      parameters_.emplace();
    }
    return std::ranges::count(*parameters_, name, &Parameter::name) > 0;
  }

 private:
  ProblemRequest request_;
  std::optional<std::vector<Parameter>> parameters_;
};

// One given row is a sample like any other.
bool has_one_value(const SamplingPlan& plan, const std::string& name) {
  const SampleTable& given = plan.given;
  const std::size_t column = std::ranges::find(given.names, name) - given.names.begin();
  if (column == given.names.size()) {
    const auto entry = std::ranges::find(plan.distributions, name, &ParameterDistribution::name);
    return entry != plan.distributions.end() && entry->distribution.is_certain();
  }
  for (std::size_t row = 1; row < given.samples; ++row) {
    if (given.row(row)[column] != given.row(0)[column]) return false;
  }
  return given.samples > 1;
}

void choose_sample_count(const Invocation& invocation, JobInputs& job) {
  const SamplingRequest& request = invocation.sampling;
  SamplingPlan& plan = job.plan;
  const StudyOptions& study = invocation.study;
  if (request.sample_files.empty()) {
    if (study.guarantee.eta && !request.samples) plan.samples = samples_for_eta(study.guarantee);
    if (invocation.subcommand == Subcommand::kSensitivity) plan.samples = kUsualSensitivitySamples;
  } else {  // Of the user's own draws, those for validation and pilots are kept back.
    const std::size_t spare = plan.samples - std::min(study.validation_samples, plan.samples);
    plan.samples = std::max<std::size_t>(
        1, study.guarantee.eta
               ? samples_beside_pilots(spare, numeric_measures(job.problem), study.guarantee)
               : plan.samples - std::min(extra_samples(study, job.problem, plan.samples), plan.samples));
  }
  plan.samples = request.samples.value_or(plan.samples);
  if (!request.sample_files.empty() && plan.samples > plan.given.samples) {
    throw InputError(fmt::format("-n asks for {} samples, but {} {} only {}{}", plan.samples,
                                 join_text(request.sample_files, " and "),
                                 request.sample_files.size() > 1 ? "have" : "has", plan.given.samples,
                                 job.thin > 1 ? " after thinning" : ""));
  }
  if (!request.sample_files.empty() && study.guarantee.eta)
    put_pilots_last(plan.given, extra_samples(study, job.problem, plan.samples) - study.validation_samples,
                    plan.seed);
  if (job.is_certain &&
      (invocation.subcommand == Subcommand::kRun || invocation.subcommand == Subcommand::kImportance))
    plan.samples = std::min<std::size_t>(plan.samples, 1);
}

// `problem_files` are the model and the measures. Distributions count by their meaning, wherever they stood.
// The `overriding` columns take the place of the model's own values.
std::string fingerprint(const Invocation& invocation, const JobInputs& job,
                        std::span<const InputFile> problem_files, std::span<const std::string> overriding) {
  std::vector<std::string> facts = invocation.problem.constants;
  for (const auto& entry : job.plan.distributions)
    facts.push_back(entry.name + '~' + entry.distribution.description());
  std::ranges::sort(facts);
  for (const InputFile& file : problem_files) facts.push_back(file.checksum);
  for (const Measure& measure : job.problem.measures)
    facts.insert(facts.end(), {measure.label, measure.text});
  if (!job.problem.initial_weights.empty()) facts.emplace_back("weighted");
  const SampleTable& given = job.plan.given;
  facts.insert(facts.end(), given.names.begin(), given.names.end());
  facts.push_back(
      checksum({reinterpret_cast<const char*>(given.values.data()), given.values.size() * sizeof(double)}));
  const SolverOptions& solver = invocation.study.solver;
  const PrecisionOptions& precision = invocation.study.precision;
  if (precision.gap) {
    facts.push_back(fmt::format("gap {} {} {} {}", *precision.gap, option_word(precision.route),
                                precision.refined_gap.value_or(0), solver.max_states));
  }
  for (const std::string& name : overriding) facts.push_back("overrides " + name);
  for (const std::string& name : job.varied) facts.push_back("varies " + name);
  if (!invocation.problem.top.empty()) facts.push_back("top " + invocation.problem.top);
  if (!solver.reduce) facts.emplace_back("unreduced");
  if (!solver.split) facts.emplace_back("unsplit");
  facts.push_back(fmt::format("{} {} {} {}", job.plan.seed, solver.accuracy.epsilon, solver.accuracy.floor,
                              option_word(solver.method)));
  return checksum(join_text(facts, "\n"));
}

}  // namespace

JobInputs load_job(const Invocation& invocation, InputFiles& files) {
  const SamplingRequest& request = invocation.sampling;
  const Notify& receiver = invocation.problem.notify;
  if (request.thin.value_or(1) > 1 && request.sample_files.empty())
    throw InputError("--thin takes every K-th of your own draws; give them with --samples FILE");

  // The names come first, since they decide which of the model's constants stay open.
  DrawFiles samples;
  for (const std::string& name : request.sample_files) {
    if (name.empty()) throw InputError("--samples: the value is empty");
    samples.add(files.locate(name, kMaxDataTableBytes), name);
  }
  std::vector<ParameterDistribution> options = request.custom;
  for (const std::string& text : request.distributions) options.push_back(parse_parameter_option(text));
  DistributionTable table = read_table(invocation, files);
  ProblemRequest problem = files.through(invocation.problem);
  problem.draws = true;
  UndefinedNames is_undefined(problem);
  problem.uncertain = samples.columns();
  for (const auto* entries : {&options, &table.rows}) {
    for (const ParameterDistribution& entry : *entries) problem.uncertain.push_back(entry.name);
  }
  LoadedProblem loaded = load_problem(problem);

  JobInputs job;
  std::vector<fs::path> paths = loaded.files;
  const auto find_constants = [&] {
    ProblemRequest varied = problem;
    varied.vary = true;
    varied.notify = {};
    return problem.vary ? loaded.constants : load_problem(varied).constants;
  };
  PlanBuilder builder(loaded, std::ref(is_undefined), find_constants, receiver);
  paths.insert(paths.end(), request.sample_files.begin(), request.sample_files.end());
  if (!samples.empty())
    job.thin = builder.add_samples(std::move(samples), request.thin, use_of_draws(invocation.subcommand));
  for (ParameterDistribution& option : options) builder.add_option(std::move(option));
  builder.add_table(std::move(table.rows), request.distribution_file.empty());
  if (!table.path.empty()) paths.push_back(table.path);
  if (table.failure && builder.rate_at_own_value()) rethrow_for_table_beside(table.failure);
  if (table.failure)
    notify(receiver, "the table beside the model is ignored, since it cannot be read: " + table.reason);
  builder.check_nothing_is_lost();
  builder.add_own_distributions();
  if (request.vary) builder.add_varied(*request.vary);

  job.plan = builder.take();
  job.plan.seed = request.seed;
  for (const VariedConstant& constant : loaded.varied) job.varied.push_back(constant.name);
  std::vector<std::string> overriding = job.plan.given.names;
  std::erase_if(overriding,
                [&](const std::string& name) { return !builder.is_needed(name) || is_undefined(name); });
  job.problem = std::move(loaded.problem);
  job.is_certain = std::ranges::all_of(job.problem.parameters, [&](const Parameter& parameter) {
    return !parameter.needed || has_one_value(job.plan, parameter.name);
  });
  choose_sample_count(invocation, job);
  job.files = files.records(paths);
  job.identity = {request.seed,
                  fingerprint(invocation, job, std::span(job.files).first(loaded.files.size()), overriding),
                  job.plan.samples, invocation.study.shard};
  return job;
}

}  // namespace ratebound
