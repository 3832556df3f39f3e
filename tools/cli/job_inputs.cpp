#include "tools/cli/job_inputs.h"

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <functional>
#include <optional>

#include "engine/study/sensitivity.h"
#include "engine/system/join_text.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/tables/sample_file.h"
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
  if (path.empty()) return {};
  try {
    return {path, read_distribution_table(files.locate(path, kMaxSettingsTableBytes))};
  } catch (const std::runtime_error& error) {
    if (!named.empty()) throw;
    const std::string message = error.what();
    return {.failure = std::current_exception(), .reason = message.substr(0, message.find('\n'))};
  }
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
  // Of the user's own draws, those for validation and pilots are kept back.
  const std::size_t kept_back =
      request.sample_file.empty() ? 0 : std::min(extra_samples(invocation.study), plan.samples - 1);
  if (request.sample_file.empty() && !request.samples) {
    if (invocation.study.guarantee.eta) plan.samples = samples_for_eta(invocation.study.guarantee);
    if (invocation.subcommand == Subcommand::kSensitivity) plan.samples = kUsualSensitivitySamples;
  }
  plan.samples = request.samples.value_or(plan.samples - kept_back);
  if (!request.sample_file.empty() && plan.samples > plan.given.samples) {
    throw InputError(fmt::format("-n asks for {} samples, but {} has only {}{}", plan.samples,
                                 request.sample_file.string(), plan.given.samples,
                                 request.thin > 1 ? " after --thin" : ""));
  }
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
  if (request.thin > 1 && request.sample_file.empty())
    throw InputError("--thin takes every K-th of your own draws; give them with --samples FILE");

  // The names come first, since they decide which of the model's constants stay open.
  std::optional<SampleFile> samples;
  if (!request.sample_file.empty()) samples.emplace(files.locate(request.sample_file, kMaxDataTableBytes));
  std::vector<ParameterDistribution> options = request.custom;
  for (const std::string& text : request.distributions) options.push_back(parse_parameter_option(text));
  DistributionTable table = read_table(invocation, files);
  ProblemRequest problem = files.through(invocation.problem);
  problem.draws = true;
  UndefinedNames is_undefined(problem);
  if (samples) problem.uncertain = samples->names();
  for (const auto* entries : {&options, &table.rows}) {
    for (const ParameterDistribution& entry : *entries) problem.uncertain.push_back(entry.name);
  }
  LoadedProblem loaded = load_problem(problem);

  JobInputs job;
  std::vector<fs::path> paths = loaded.files;
  PlanBuilder builder(loaded, std::ref(is_undefined), receiver);
  if (samples)
    job.dependence =
        builder.add_samples(std::move(*samples), paths.emplace_back(request.sample_file), request.thin);
  if (!job.dependence.empty()) notify(receiver, job.dependence);
  for (ParameterDistribution& option : options) builder.add_option(std::move(option));
  builder.add_table(std::move(table.rows), request.distribution_file.empty());
  if (!table.path.empty()) paths.push_back(table.path);
  builder.add_own_distributions();
  if (request.vary) builder.add_varied(*request.vary);
  if (table.failure && !builder.is_complete()) std::rethrow_exception(table.failure);
  if (table.failure)
    notify(receiver, "the table beside the model is ignored, since it cannot be read: " + table.reason);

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
