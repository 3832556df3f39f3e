#include "engine/study/study.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bounds/binomial_bounds.h"
#include "engine/sampling/dependence.h"
#include "engine/study/batch_runner.h"
#include "engine/study/calibration.h"
#include "engine/study/clustering.h"
#include "engine/system/stopwatch.h"

#include "engine/model/alike_modules.h"
#include "lp/directed_rounding.h"
#include "lp/refinement_candidates.h"

namespace ratebound {
namespace {

constexpr double kSmallestGap = 1e-9;

bool needs_scales(const ShapeOptions& shape) { return shape.kind != Shape::kBox && shape.scales.empty(); }

Stage final_stage(const StudyOptions& options) {
  if (options.precision.refine) return options.precision.refined_gap ? Stage::kRefined : Stage::kExact;
  return options.first_stage();
}

bool is_mean_count(const Problem& problem, std::size_t measure) {
  const Node& formula = *problem.measures[measure].formula;
  return formula.op == Op::kRewardAt &&
         std::ranges::any_of(model_of(problem, measure).rewards[formula.index].state_items,
                             [](const RewardItem& item) {
                               return item.value->op == Op::kToReal && item.value->has_variable;
                             });
}

// A region that holds a fresh sample's intervals holds its true values, unless the intervals miss those.
void allow_for_misses(Guarantee& guarantee, double miss) {
  const auto lowered = [&](double eta) { return std::max(0., downwards::add(eta, -miss)); };
  for (Bound& bound : guarantee.bounds)
    bound = {bound.beta, lowered(bound.eta), bound.upper ? std::optional(1.) : std::nullopt};
  for (Baseline& each : guarantee.baselines) each = {lowered(each.product), lowered(each.union_bound)};
}

// The reference batch: the samples from which the grid learns the errors' size; none for a job of one batch,
// whose time they might double. Which they are must not depend on any result.
Batch reference_batch(const SamplingPlan& plan, const StudyOptions& options) {
  const std::size_t affordable = std::min(kScalingSamples, (plan.samples - 1) / kBatchSize);
  Batch batch{final_stage(options), Stream::kAuxiliary};
  if (needs_scales(options.guarantee.shape)) {
    batch.samples.resize(kScalingSamples);
  } else if (plan.given.names.empty()) {
    batch.samples.resize(affordable);
  } else {  // No row is spare. Alone, the first one's result depends on no other.
    batch.stream = Stream::kMain;
    batch.samples.resize(std::min<std::size_t>(1, affordable));
  }
  std::iota(batch.samples.begin(), batch.samples.end(), 0);
  return batch;
}

void add_scenario_regions(Study& study, const StudyOptions& options) {
  GuaranteeOptions guarantee = options.guarantee;
  SolvedSamples& samples = study.samples;
  if (guarantee.shape.kind != Shape::kBox && !samples.solutions.exact())
    throw InputError(fmt::format("intervals go with {} only", mention(Option::kShape, "box")));
  if (needs_scales(guarantee.shape) && samples.scales.empty()) {
    if (samples.solutions.samples() <= kScalingSamples) {
      throw InputError(
          fmt::format("too few samples for this shape: {} only set the measures' scales; give "
                      "more, or {}",
                      kScalingSamples, mention(Option::kScales)));
    }
    const SolvedSamples scaling = take_rows(
        samples,
        pick_at_random(samples.solutions.samples(), study.set_aside = kScalingSamples, options.seed));
    samples.scales = measure_scales(scaling.solutions, kScalingSamples);
  }
  if (needs_scales(guarantee.shape)) guarantee.shape.scales = samples.scales;
  const std::vector<double>& betas = options.guarantee.betas;
  for (double& beta : guarantee.betas) beta = beta_for_a_look(beta, samples.looks);
  study.guarantees =
      find_guarantees(samples.solutions, guarantee, samples.resolution, options.solver.monitor);
  for (Guarantee& each : study.guarantees) {
    for (std::size_t b = 0; b < betas.size(); ++b) each.bounds[b].beta = betas[b];
    if (samples.simulation.gives_intervals()) allow_for_misses(each, samples.simulation.miss());
  }
}

void thin_rows(SolvedSamples& samples, const Notify& receiver) {
  const auto [evidence, thin] = samples.dependence;
  notify(receiver, thinning_notice({evidence, thin}, samples.solutions.samples()));
  samples = every_nth_row(samples, thin);
  samples.dependence = {};
  samples.resolution.forget_reference();
}

void add_regions(Study& study, StudyOptions options) {
  options.guarantee.miss = study.samples.simulation.miss();
  const Stopwatch stopwatch;
  validate(options.guarantee);
  validate_calibration(options);
  if (options.guarantee.eta) {
    if (!study.pilots) set_pilots_aside(study, options);
    study.guarantees = {calibrated_guarantee(study.pilots.value(), study.samples, options)};
  } else {
    add_scenario_regions(study, options);
    study.pilots.reset();
  }
  if (!study.samples.give_guarantees()) {
    for (Guarantee& guarantee : study.guarantees) {
      for (Bound& bound : guarantee.bounds) bound = {bound.beta};
      std::ranges::fill(guarantee.baselines, Baseline());
    }
  }
  study.side = options.guarantee.side;
  study.seconds.regions += stopwatch.seconds();
}

void add_answers(Study& study, const StudyOptions& options) {
  const Stopwatch stopwatch;
  study.answers = find_answers(study.samples, options.guarantee.betas, options.requirement.share);
  for (const Requirement& each : study.answers.requirements) {
    if (each.measure && study.samples.is_estimated(*each.measure) && study.samples.simulation.paths == 0)
      notify(options.solver.notify, estimated_threshold_notice(study.samples.measures[*each.measure]));
  }
  study.seconds.regions += stopwatch.seconds();
}

// The steps of one study, which share its samples and solvers.
class StudyRun {
 public:
  StudyRun(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options)
      : problem_(problem),
        options_(options),
        runner_(problem, plan, options, study, solver_factory(problem, options)),
        reference_(reference_batch(plan, options)) {
    validate(options.guarantee.shape, problem.measures.size());
    const std::size_t extra = extra_samples(options, problem, source_.size());
    if (!source_.has(source_.size() + extra - 1)) {
      throw InputError(
          fmt::format("validation, pilots and scales need {} given samples beyond the first {}, but there "
                      "are only {} in all",
                      extra, source_.size(), plan.given.samples));
    }
    runner_.require_room_for(source_.size());
    runner_.report_on_distributions();
  }

  // With `looks`, it goes on to each of those sizes until all verdicts are clear.
  void solve_all(std::span<const std::size_t> looks = {}) {
    const Workload workload =
        share_of(samples_from(0, looks.empty() ? source_.size() : looks.front()), options_.shard);
    study.samples = runner_.table_for(workload);
    for (std::size_t r = 0; r < problem_.measures.size() && !options_.solver.simulation.is_forecast; ++r)
      study.has_mean_count |= is_mean_count(problem_, r);
    runner_.solve_into(workload, study.samples);
    study.samples.looks = std::max<std::size_t>(1, looks.size());
    for (std::size_t i = 1; i < looks.size() && is_undecided(); ++i) {
      runner_.require_room_for(looks[i] + looks[i - 1]);
      extend(study.samples, looks[i]);
      runner_.solve_into(samples_from(looks[i - 1], looks[i]), study.samples);
    }
    runner_.measure_gap(study.samples.solutions);
    if (!reference_.samples.empty()) solve_reference();
  }

  void solve_calibration_pilots() {
    const SolvedSamples& samples = study.samples;
    study.pilots = runner_.solve_stream(
        Stream::kAuxiliary, calibration_pilots(samples.solutions.samples(), samples.numeric_measures(),
                                               options_.guarantee, samples.looks));
  }

  // An interval counts as inside only if all of it is.
  void count_fresh_samples() {
    study.validation_samples = options_.validation_samples;
    const SolvedSamples table = runner_.solve_stream(Stream::kValidation, study.validation_samples);
    for (Guarantee& guarantee : study.guarantees) {
      double inside = 0;
      for (std::size_t row = 0; row < table.solutions.samples(); ++row) {
        inside +=
            guarantee.contains(table.solutions.lower(row)) && guarantee.contains(table.solutions.upper(row))
                ? 1
                : 0;
      }
      guarantee.observed = inside / static_cast<double>(study.validation_samples);
    }
  }

  // Each round can move the faces onto further intervals. No sample is refined twice, so this ends.
  void refine() {
    std::vector<bool> is_refined(study.samples.solutions.samples());
    for (std::vector<std::uint64_t> chosen;;) {
      RefinementRound& round = study.rounds.emplace_back(RefinementRound{chosen.size()});
      std::vector<BoxRegion> regions;
      for (const Guarantee& guarantee : study.guarantees) {
        round.complexities.push_back(guarantee.region.complexity());
        round.bounds.push_back(guarantee.bounds);
        regions.push_back(guarantee.region);
      }
      chosen.clear();
      for (const std::size_t row : refinement_candidates(study.samples.solutions, regions)) {
        if (!is_refined[row]) chosen.push_back(row);
        is_refined[row] = true;
      }
      if (chosen.empty()) return runner_.measure_gap(study.samples.solutions);
      try {
        runner_.solve_into(options_.precision.refined_gap
                               ? batches_of(clustered(source_, chosen), Stage::kRefined)
                               : batches_of(chosen, Stage::kExact),
                           study.samples);
      } catch (const LimitError& error) {
        if (options_.precision.refined_gap) throw;
        throw LimitError(fmt::format("{}\n  while refining to exact values; {} refines to intervals instead",
                                     error.what(), mention(Option::kRefinePrecision, "GAP")));
      }
      add_regions(study, options_);
    }
  }

  Study study;

 private:
  // `first` starts a batch.
  [[nodiscard]] Workload samples_from(std::size_t first, std::size_t end) const {
    if (options_.precision.gap) {
      std::vector<std::uint64_t> all(end - first);
      std::iota(all.begin(), all.end(), first);
      return batches_of(clustered(source_, std::move(all)), Stage::kPartial);
    }
    const Workload all = consecutive_batches(end, Stream::kMain, options_.first_stage());
    return {all.size - first / kBatchSize,
            [=](std::size_t position) { return all.batch(first / kBatchSize + position); }};
  }

  [[nodiscard]] bool is_undecided() const {
    return std::ranges::any_of(
        find_requirements(study.samples, options_.guarantee.betas, options_.requirement.share),
        [](const Requirement& each) { return each.verdict == Verdict::kUndecided; });
  }

  // A shape takes its scales from this batch too. The grid needs it only for some measures,
  // and can do without.
  void solve_reference() {
    Resolution& resolution = study.samples.resolution;
    if (reference_.stream == Stream::kMain) resolution.reference_row = 0;
    const bool for_scales = needs_scales(options_.guarantee.shape);
    const bool for_grid = needs_reference(study.samples.solutions, resolution);
    if (!for_scales && !for_grid) return;
    const Workload workload{1, [&](std::size_t) { return reference_; }};
    SolvedBatch solved;
    const auto tolerate = [&](const std::exception& error) {
      notify(options_.solver.notify,
             fmt::format("a reference sample, which is not part of the job, failed, so the complexity may be "
                         "higher than it need be: {}",
                         error.what()));
    };
    try {
      runner_.execute(workload, [&](const SolvedBatch& batch) { solved = batch; });
    } catch (const InputError& error) {
      if (for_scales) throw;
      return tolerate(error);
    } catch (const LimitError& error) {
      if (for_scales) throw;
      return tolerate(error);
    }
    if (for_scales) {
      SolvedSamples table = empty_table(problem_, source_, workload, options_.solver.accuracy);
      store(solved, source_, table);
      study.samples.scales = measure_scales(table.solutions, kScalingSamples, table.resolution);
    }
    for (std::size_t r = 0; for_grid && r < problem_.measures.size(); ++r) {
      std::vector<double> values, errors;
      for (const SolutionVector& solution : solved.solutions) {
        values.push_back(solution[r].value);
        errors.push_back(solution[r].error);
      }
      resolution.reference.push_back(reference_cells(values, errors, resolution));
    }
  }

  const Problem& problem_;
  const StudyOptions& options_;
  BatchRunner runner_;
  const SampleSource& source_ = runner_.source();
  Batch reference_;
};

// The sizes at which run_study may stop, or none if the plan's size is final.
std::vector<std::size_t> looks_for(const Problem& problem, const SamplingPlan& plan,
                                   const StudyOptions& options) {
  const auto& [share, until_decided] = options.requirement;
  if (!share) return {};
  if (std::ranges::none_of(problem.measures,
                           [](const Measure& measure) { return measure.formula->type == Type::kBool; }))
    throw without_requirement();
  if (!until_decided || !plan.given.names.empty()) return {};
  if (*share + options.guarantee.miss >= 1)
    throw InputError(fmt::format("{} must stay below {} for simulated values, whose intervals may miss",
                                 mention(Option::kRequire), 1 - options.guarantee.miss));
  return look_sizes(plan.samples, *share + options.guarantee.miss, stated_level(options.guarantee.betas));
}

void validate(const PrecisionOptions& options) {
  if (options.gap && !(*options.gap >= kSmallestGap && *options.gap < 1)) {
    throw InputError(fmt::format("{}: the relative gap {} must be at least {} and below 1",
                                 mention(Option::kPrecision), *options.gap, kSmallestGap));
  }
  if (!options.gap && (options.refine || options.route != PartialRoute::kAuto)) {
    throw InputError(fmt::format("{}, {} and {} need {}", mention(Option::kRefine),
                                 mention(Option::kRefinePrecision), mention(Option::kPartial),
                                 mention(Option::kPrecision, "GAP")));
  }
  if (options.refined_gap &&
      !(*options.refined_gap >= kSmallestGap && *options.refined_gap < options.gap.value_or(0))) {
    throw InputError(fmt::format("{}: the gap {} must be at least {} and below {}",
                                 mention(Option::kRefinePrecision), *options.refined_gap, kSmallestGap,
                                 mention(Option::kPrecision)));
  }
}

}  // namespace

void validate(const StudyOptions& options) {
  const auto [epsilon, floor] = options.solver.accuracy;
  if (!(epsilon > 0 && epsilon < 1)) {
    throw InputError(fmt::format("{}: the relative error {} must lie strictly between 0 and 1",
                                 mention(Option::kEpsilon), epsilon));
  }
  if (!(floor >= 0 && std::isfinite(floor))) {
    throw InputError(fmt::format("{}: the absolute error {} must be finite and not negative",
                                 mention(Option::kFloor), floor));
  }
  if (options.solver.max_states == 0)
    throw InputError(mention(Option::kMaxStates) + ": the limit must be at least 1");
  if (options.solver.max_steps == 0)
    throw InputError(mention(Option::kMaxSteps) + ": the limit must be at least 1");
  if (options.shard.index >= options.shard.count)
    throw InputError(mention(Option::kShard) + ": in I/N, I counts from 0 and must be below N");
  if (const std::optional<double> share = options.requirement.share; share && !(*share > 0 && *share < 1)) {
    throw InputError(fmt::format("{}: the share {} must lie strictly between 0 and 1, such as 0.95",
                                 mention(Option::kRequire), *share));
  }
  validate(options.precision);
  if (options.precision.gap && options.solver.simulation.paths > 0)
    throw InputError(fmt::format("{} and {} are two ways to get intervals; choose one",
                                 mention(Option::kPrecision), mention(Option::kSimulate)));
  if (options.first_stage() == Stage::kPartial && options.guarantee.shape.kind != Shape::kBox) {
    throw InputError(fmt::format("{} gives intervals, which go with {} only",
                                 mention(options.precision.gap ? Option::kPrecision : Option::kSimulate),
                                 mention(Option::kShape, "box")));
  }
  validate(options.guarantee);
  validate_calibration(options);
}

std::size_t numeric_measures(const Problem& problem) {
  return std::ranges::count_if(problem.measures,
                               [](const Measure& each) { return each.formula->type != Type::kBool; });
}

std::size_t extra_samples(const StudyOptions& options, const Problem& problem, std::size_t samples) {
  return options.validation_samples + (needs_scales(options.guarantee.shape) ? kScalingSamples : 0) +
         (options.guarantee.eta ? calibration_pilots(samples, numeric_measures(problem), options.guarantee, 1)
                                : 0);
}

BatchSolver::Factory solver_factory(const Problem& problem, const StudyOptions& options) {
  return [&problem, solver = options.solver, precision = options.precision](Stage stage) {
    if (stage == Stage::kExact || solver.simulation.paths > 0) return make_solver(problem, solver);
    return make_partial_solver(problem, solver,
                               (stage == Stage::kPartial ? precision.gap : precision.refined_gap).value(),
                               precision.route);
  };
}

Study solve_samples(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options) {
  validate(options);
  StudyRun run(problem, plan, options);
  with_threads(options.threads, [&] { run.solve_all(); });
  if (const auto infinity = first_infinity(run.study.samples)) notify(options.solver.notify, *infinity);
  return std::move(run.study);
}

void add_guarantees(Study& study, const StudyOptions& options) {
  if (study.samples.dependence.thin > 1) thin_rows(study.samples, options.solver.notify);
  add_regions(study, options);
  add_answers(study, options);
}

Study run_study(const Problem& problem, const SamplingPlan& plan, const StudyOptions& given) {
  StudyOptions options = given;
  options.guarantee.miss = options.solver.simulation.miss();
  validate(options);
  if (options.shard.count > 1) throw InputError("regions need all samples, not a shard");
  const std::vector<std::size_t> looks = looks_for(problem, plan, options);
  if (options.guarantee.eta)
    static_cast<void>(samples_outside(looks.empty() ? plan.samples : looks.front(), options.guarantee,
                                      std::max<std::size_t>(1, looks.size())));
  StudyRun run(problem, plan, options);
  with_threads(options.threads, [&] {
    run.solve_all(looks);
    if (const auto infinity = first_infinity(run.study.samples)) {
      if (mentions(problem.measures, Op::kLimit))
        throw InputError(
            fmt::format("{}, since the requirement changes beyond the range of {}, or never. Widen that "
                        "range, or ask for one bound, as with {} {}",
                        *infinity, mention(Option::kFind), mention(Option::kEta, "0.95"),
                        mention(Option::kSide, "lower")));
      throw InputError(*infinity +
                       ", so no region can hold it. A reward to a goal is infinite if the goal may be "
                       "missed; `solve` writes such values as they are");
    }
    if (options.guarantee.eta) run.solve_calibration_pilots();
    add_guarantees(run.study, options);

    if (options.precision.refine) run.refine();
    if (options.validation_samples > 0) run.count_fresh_samples();
  });
  return std::move(run.study);
}

void require_gap_reached(const Study& study, const StudyOptions& options) {
  if (study.gap_reached.value_or(0) <= options.precision.gap.value_or(0)) return;
  throw LimitError(
      fmt::format("the gap reached is {:.3g}, not {}, with {} states and a limit of {} ({}); the "
                  "intervals are sound, and were written",
                  *study.gap_reached, options.precision.gap.value_or(0), study.partial_states,
                  options.solver.max_states, mention(Option::kMaxStates)));
}

}  // namespace ratebound
