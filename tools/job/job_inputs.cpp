#include "tools/job/job_inputs.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <exception>
#include <set>

#include "engine/inference/posterior.h"
#include "engine/likelihood/observed_parts.h"
#include "engine/study/sensitivity.h"
#include "engine/study/threads.h"
#include "parsers/model_format.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/text/text_file.h"
#include "tools/job/options.h"
#include "tools/job/plan_builder.h"
#include "tools/store/checksum.h"

namespace ratebound {
namespace {

struct DistributionTable {
  Input path;  // Empty if there is none, or if it could not be read.
  std::vector<ParameterDistribution> rows;
  // Of a default table. Only the model can tell whether the job needs it.
  std::exception_ptr failure;
  std::string reason;
};

DistributionTable read_table(const Job& job) {
  const Input& named = job.sampling.table;
  const Input path = named.empty() ? table_beside(job.problem.model.path(), "parameters") : named;
  if (path.empty() || path.path() == "none") return {};
  try {
    return {path, read_distribution_table(path)};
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

void require_tree(const Input& model) {
  const ModelFormat format = format_of(*read_text_file(model, kMaxModelBytes));
  if (format != ModelFormat::kGalileo && format != ModelFormat::kStormJson && format != ModelFormat::kOpenPsa)
    throw InputError(fmt::format(
        R"({}: sil takes a fault tree; for another model, `run` can bound R{{"LABEL"}}=? [ C<=T ] / T)",
        model.name()));
}

UseOfDraws use_of_draws(JobKind command) {
  return command == JobKind::kRun     ? UseOfDraws::kGuarantee
         : command == JobKind::kSolve ? UseOfDraws::kTable
                                      : UseOfDraws::kEstimates;
}

void keep_last_measure(Problem& problem, const Job& job) {
  if (problem.measures.size() == 1 || !problem.variants.empty() || problem.tree() == nullptr) return;
  notify(job.problem.notify,
         fmt::format("{} taken for the last of the {} measures; --select chooses another",
                     job.command == JobKind::kImportance ? "importance is" : "the cut sets are",
                     problem.measures.size()));
  problem.measures.erase(problem.measures.begin(), problem.measures.end() - 1);
}

// One given row is a sample like any other.
bool has_one_value(const SamplingPlan& plan, const std::string& name) {
  if (std::ranges::count(plan.joint.names, name) > 0) return false;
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

void choose_sample_count(const Job& job, JobInputs& inputs) {
  const SamplingRequest& request = job.sampling;
  SamplingPlan& plan = inputs.plan;
  const StudyOptions& study = job.study;
  if (request.draws.empty()) {
    if (study.guarantee.eta && !request.samples) plan.samples = samples_for_eta(study.guarantee);
    if (job.command == JobKind::kSensitivity) plan.samples = kUsualSensitivitySamples;
  } else {  // Of the user's own draws, those for validation and pilots are kept back.
    const std::size_t spare = plan.samples - std::min(study.validation_samples, plan.samples);
    plan.samples = std::max<std::size_t>(
        1, study.guarantee.eta
               ? samples_beside_pilots(spare, numeric_measures(inputs.problem), study.guarantee)
               : plan.samples - std::min(extra_samples(study, inputs.problem, plan.samples), plan.samples));
  }
  plan.samples = request.samples.value_or(plan.samples);
  if (!request.draws.empty() && plan.samples > plan.given.samples) {
    throw InputError(fmt::format("-n asks for {} samples, but {} has only {}{}", plan.samples,
                                 request.draws.size() > 1 ? "--samples" : request.draws[0].name(),
                                 plan.given.samples, inputs.thin > 1 ? " after thinning" : ""));
  }
  if (!request.draws.empty() && study.guarantee.eta)
    put_pilots_last(plan.given, extra_samples(study, inputs.problem, plan.samples) - study.validation_samples,
                    plan.seed);
  if (inputs.is_certain && (job.command == JobKind::kRun || job.ranks()))
    plan.samples = std::min<std::size_t>(plan.samples, 1);
}

// `problem_files` are the model and the measures. Distributions count by their meaning, wherever they stood.
// The `overriding` columns take the place of the model's own values.
std::string fingerprint(const Job& job, const JobInputs& inputs, std::span<const InputFile> problem_files,
                        std::span<const std::string> overriding) {
  std::vector<std::string> facts = job.constant_texts;
  for (const auto& entry : inputs.plan.distributions)
    facts.push_back(entry.name + '~' + entry.distribution.description());
  std::ranges::sort(facts);
  for (const InputFile& file : problem_files) facts.push_back(file.checksum);
  for (const Measure& measure : inputs.problem.measures)
    facts.insert(facts.end(), {measure.label, measure.text});
  if (!inputs.problem.initial_weights.empty()) facts.emplace_back("weighted");
  const SampleTable& given = inputs.plan.given;
  facts.insert(facts.end(), given.names.begin(), given.names.end());
  facts.push_back(
      checksum({reinterpret_cast<const char*>(given.values.data()), given.values.size() * sizeof(double)}));
  const SolverOptions& solver = job.study.solver;
  const PrecisionOptions& precision = job.study.precision;
  if (precision.gap) {
    facts.push_back(fmt::format("gap {} {} {} {}", *precision.gap, option_word(precision.route),
                                precision.refined_gap.value_or(0), solver.max_states));
  }
  for (const std::string& name : overriding) facts.push_back("overrides " + name);
  for (const std::string& name : inputs.varied) facts.push_back("varies " + name);
  if (!job.problem.top.empty()) facts.push_back("top " + job.problem.top);
  const ScheduleRequest& schedule = job.problem.schedule;
  for (const auto& [is_periodic, text] : schedule.actions)
    facts.push_back((is_periodic ? "every " : "at ") + text);
  for (const std::string& text : schedule.profiles) facts.push_back("profile " + text);
  if (!job.problem.find.empty())
    facts.push_back(fmt::format("find {} {}", job.problem.find, job.problem.find_ends_at));
  if (const auto& [most, order, cutoff] = job.cut_sets;
      job.command == JobKind::kCutSets)  // They depend on the median of the samples.
    facts.push_back(fmt::format("cut sets {} {} {} {}", most, order, cutoff, inputs.plan.samples));
  const ObservationRequest& seen = job.problem.observations;
  if (!seen.data.empty() || !seen.history.empty())
    facts.push_back(fmt::format("seen {} {} {} {} {} ignoring {}", seen.is_complete, seen.data.empty(),
                                seen.history.empty(), seen.starts_at_first_row, fmt::join(seen.gauges, ";"),
                                fmt::join(seen.ignored, ";")));
  for (const std::string& text : job.problem.formulas) facts.push_back("formula " + text);
  if (job.problem.molecules) facts.push_back(fmt::format("molecules {}", *job.problem.molecules));
  if (solver.simulation.paths > 0)
    facts.push_back(fmt::format("paths {} {}", solver.simulation.paths, solver.simulation.is_forecast));
  if (!solver.reduce) facts.emplace_back("unreduced");
  if (!solver.split) facts.emplace_back("unsplit");
  facts.push_back(fmt::format("{} {} {} {}", inputs.plan.seed, solver.accuracy.epsilon, solver.accuracy.floor,
                              option_word(solver.method)));
  return checksum(fmt::to_string(fmt::join(facts, "\n")));
}

// The observations were made at the model's own value of the constant that --find varies.
Problem observed_problem(const Problem& problem, ProblemRequest request, const std::string& sought,
                         std::span<const ParameterDistribution> table) {
  const auto needs_sought = [&](const Problem& own) {
    return std::ranges::any_of(
        observed_parts(own, own.data ? own.data : own.history), [&](const ObservedPart& part) {
          const auto found = std::ranges::find(part.problem.parameters, sought, &Parameter::name);
          return found != part.problem.parameters.end() && found->needed;
        });
  };
  if (sought.empty() || !needs_sought(problem)) return problem;
  request.find.clear();
  for (const auto& [name, distribution, place] : table) {
    if (name == sought && distribution.is_certain())
      request.typed_constants.emplace_back(name, distribution.quantile(0.5));
  }
  request.notify = {};
  Problem own = load_problem(request).problem;
  if (needs_sought(own))
    throw InputError(
        fmt::format("--find: the model, or a constant in the table of parameters, must give '{}' the value "
                    "at which the observations were made",
                    sought));
  return own;
}

// The same jump twice in one unit is the mark of a log of failures and repairs.
void ask_if_complete(const Observations* table, const Notify& receiver) {
  if (table == nullptr || table->is_complete) return;
  for (const std::vector<Observations::Row>& unit : table->units) {
    std::set<std::uint32_t> jumps;
    for (const Observations::Row& row : unit) {
      if (!table->sightings[row.sighting].is_exact || jumps.insert(row.sighting).second) continue;
      return notify(
          receiver,
          fmt::format("{}: this unit has made the same jump before. Jumps between the rows are taken to be "
                      "possible too; if the table has them all, pass --complete",
                      table->place_of_row(row.number)));
    }
  }
}

void draw_from_posterior(const Job& job, const Problem& observed, JobInputs& inputs) {
  if (!observed.variants.empty())
    notify(job.problem.notify,
           "the observations are taken to be of the first variant, " + observed.variants[0].name);
  with_threads(job.study.threads, [&] {
    inputs.plan.joint =
        joint_draws_of(std::make_shared<const Posterior>(observed, inputs.plan, job.study.solver));
  });
  inputs.problem = without_data(std::move(inputs.problem));
}

}  // namespace

JobInputs load_job(const Job& job) {
  const SamplingRequest& request = job.sampling;
  const Notify& receiver = job.problem.notify;
  if (job.command == JobKind::kSensitivity && !request.draws.empty()) throw dependent_parameters();
  if (job.safety) require_tree(job.problem.model);
  if (request.thin.value_or(1) > 1 && request.draws.empty())
    throw InputError("--thin takes every K-th of your own draws; give them with --samples FILE");

  // The names come first, since they decide which of the model's constants stay open.
  DrawFiles samples;
  for (const Input& each : request.draws) samples.add(each);
  std::vector<ParameterDistribution> options = request.distributions;
  DistributionTable table = read_table(job);
  ProblemRequest problem = job.problem;
  problem.draws = true;
  problem.uncertain = samples.columns();
  for (const auto* entries : {&options, &table.rows}) {
    for (const ParameterDistribution& entry : *entries) {
      problem.uncertain.push_back(entry.name);
      if (entry.distribution.is_whole()) problem.whole.push_back(entry.name);
    }
  }
  LoadedProblem loaded = load_problem(problem);
  JobInputs inputs;
  std::vector<Input> paths = loaded.files;
  const auto find_constants = [&] {
    ProblemRequest varied = problem;
    varied.vary = true;
    varied.notify = {};
    return problem.vary ? loaded.constants : load_problem(varied).constants;
  };
  PlanBuilder builder(loaded, find_constants, receiver);
  paths.insert(paths.end(), request.draws.begin(), request.draws.end());
  if (!samples.empty())
    inputs.thin = builder.add_samples(std::move(samples), request.thin, use_of_draws(job.command));
  for (ParameterDistribution& option : options) builder.add_option(std::move(option));
  builder.add_table(table.rows, request.table.empty());
  if (!table.path.empty()) paths.push_back(table.path);
  if (table.failure && builder.rate_at_own_value()) rethrow_for_table_beside(table.failure);
  if (table.failure)
    notify(receiver, "the table beside the model is ignored, since it cannot be read: " + table.reason);
  builder.check_nothing_is_lost();
  builder.add_own_distributions();
  if (request.vary) builder.add_varied(*request.vary);

  inputs.plan = builder.take();
  inputs.plan.seed = request.seed;
  for (const VariedConstant& constant : loaded.varied) inputs.varied.push_back(constant.name);
  std::vector<std::string> overriding = inputs.plan.given.names;
  std::erase_if(overriding, [&](const std::string& name) {
    return !builder.is_needed(name) || !builder.has_own_value(name);
  });
  inputs.problem = std::move(loaded.problem);
  if (job.ranks()) keep_last_measure(inputs.problem, job);
  ask_if_complete(inputs.problem.data.get(), receiver);
  if ((inputs.problem.data || inputs.problem.history) && job.command != JobKind::kFit)
    draw_from_posterior(job, observed_problem(inputs.problem, problem, loaded.sought, table.rows), inputs);
  inputs.is_certain = !job.study.solver.simulation.is_forecast &&
                      std::ranges::all_of(inputs.problem.parameters, [&](const Parameter& parameter) {
                        return !parameter.needed || has_one_value(inputs.plan, parameter.name);
                      });
  choose_sample_count(job, inputs);
  inputs.files = records_of(paths);
  inputs.identity = {request.seed,
                     fingerprint(job, inputs, std::span(inputs.files).first(loaded.files.size()), overriding),
                     inputs.plan.samples, job.study.shard};
  return inputs;
}

std::vector<InputFile> records_of(const std::vector<Input>& inputs) {
  std::vector<InputFile> records(inputs.size());
  std::ranges::transform(inputs, records.begin(), [](const Input& each) {
    return InputFile{each.path(), file_checksum(each)};
  });
  return records;
}

}  // namespace ratebound
