#include "engine/study/calibration.h"

#include <fmt/format.h>

#include <algorithm>

#include "bounds/binomial_bounds.h"
#include "engine/study/path_distributions.h"
#include "lp/directed_rounding.h"

namespace ratebound {
namespace {

// With five, a box at eta = 0.95 and beta = 0.99 holds 97.7% on average, from 259 samples. With none it holds
// 98.9%, from 90, and one outlier decides its size.
constexpr std::size_t kUsualOutside = 5;
// A hundred independent normal measures reach a size of about 5, since each unit is uncertain too.
constexpr double kImplausibleSize = 30;
// Errors are mostly below this share of the stated accuracy: 1e-11 to 1e-9 at 1e-6 on the bundled models.
constexpr double kUsualErrorShare = 1e-3;

// Of the samples' intervals, so that eta of their true values are held.
double share_to_hold(const GuaranteeOptions& options) {
  const double share = upwards::add(options.eta.value_or(0), options.miss);
  if (share >= 1)
    throw InputError(fmt::format("{} must stay below {} for simulated values, whose intervals may miss",
                                 mention(Option::kEta), 1 - options.miss));
  return share;
}

std::string eta_mention(const GuaranteeOptions& options) {
  return mention(Option::kEta, fmt::format("{}", options.eta.value_or(0)));
}

std::size_t samples_to_leave_out(std::size_t outside, const GuaranteeOptions& options, std::size_t looks) {
  const auto needed =
      trials_needed(outside, share_to_hold(options), beta_for_a_look(stated_level(options.betas), looks));
  if (!needed)
    throw LimitError(
        fmt::format("{} takes more than the limit of {} samples", eta_mention(options), kMaxBoundSamples));
  return *needed;
}

}  // namespace

std::size_t samples_for_eta(const GuaranteeOptions& options) {
  return samples_to_leave_out(kUsualOutside, options, 1);
}

void validate_calibration(const StudyOptions& options) {
  const GuaranteeOptions& wanted = options.guarantee;
  if (!wanted.eta) {
    if (wanted.side == Side::kBoth) return;
    throw InputError(fmt::format("{} needs {}", mention(Option::kSide), mention(Option::kEta, "X")));
  }
  if (!(*wanted.eta > 0 && *wanted.eta < 1))
    throw InputError(fmt::format("{}: {} must lie strictly between 0 and 1, such as 0.95",
                                 mention(Option::kEta), *wanted.eta));
  if (wanted.betas.size() > 1 && wanted.betas != GuaranteeOptions().betas)
    throw InputError(fmt::format("{} gives one box, so {} takes one level", mention(Option::kEta),
                                 mention(Option::kBeta)));
  for (const auto& [option, is_set] : {std::pair(Option::kRho, !wanted.rhos.empty()),
                                       {Option::kShape, wanted.shape.kind != Shape::kBox},
                                       {Option::kBound, wanted.bound != BoundKind::kOneSided},
                                       {Option::kBaseline, wanted.baseline},
                                       {Option::kRefine, options.precision.refine}}) {
    if (is_set)
      throw InputError(
          fmt::format("{} belongs to the scenario method, which {} replaces; leave out one of them",
                      mention(option), mention(Option::kEta)));
  }
}

std::size_t samples_outside(std::size_t samples, const GuaranteeOptions& options, std::size_t looks) {
  const double beta = stated_level(options.betas);
  if (const auto outside = tolerable_failures(samples, share_to_hold(options), beta_for_a_look(beta, looks)))
    return *outside;
  throw InputError(
      fmt::format("{} at the confidence {} takes at least {} samples besides any pilots, but there are {}; "
                  "{} give a narrower box",
                  eta_mention(options), beta, samples_to_leave_out(0, options, looks), samples,
                  samples_to_leave_out(kUsualOutside, options, looks)));
}

std::size_t calibration_pilots(std::size_t samples, std::size_t measures, const GuaranteeOptions& options,
                               std::size_t looks) {
  const double beta = beta_for_a_look(stated_level(options.betas), looks);
  const auto outside = samples > 0 ? tolerable_failures(samples, share_to_hold(options), beta) : std::nullopt;
  return pilots_needed(measures, samples, outside.value_or(0), options.side);
}

std::size_t samples_beside_pilots(std::size_t rows, std::size_t measures, const GuaranteeOptions& options,
                                  std::size_t looks) {
  const auto fit = [&](std::size_t samples) {
    return samples + calibration_pilots(samples, measures, options, looks) <= rows;
  };
  if (fit(rows)) return rows;
  std::size_t samples = rows - std::min(rows, calibration_pilots(rows, measures, options, looks));
  for (std::size_t step = rows; step > 0; step /= 2) samples += fit(samples + step) ? step : 0;
  return samples;
}

void set_pilots_aside(Study& study, const StudyOptions& options) {
  SolvedSamples& samples = study.samples;
  const std::size_t rows = samples.solutions.samples(),
                    counted = samples_beside_pilots(rows, samples.numeric_measures(), options.guarantee,
                                                    samples.looks);
  static_cast<void>(samples_outside(counted, options.guarantee, samples.looks));
  SolvedSamples& pilots = study.pilots.emplace();
  if (counted == rows) return;
  // Neighbouring samples share a partial model, so these rows would depend on the others.
  if (samples.simulation.paths == 0 && (samples.as_intervals || !samples.solutions.exact()))
    throw InputError(
        fmt::format("{} cannot take its pilots from a table of intervals; give it and {} to `run`",
                    mention(Option::kEta), mention(Option::kPrecision)));
  pilots = take_rows(samples, pick_at_random(rows, study.set_aside = rows - counted, options.seed));
  if (samples.simulation.paths > 0) return;
  // The table's errors are those of all its rows, so the pilots get some that depend on none.
  const double relative = kUsualErrorShare * pilots.resolution.epsilon;
  for (MeasureResolution& measure : pilots.resolution.measures)
    measure.errors = {relative, pilots.resolution.floor, HUGE_VAL};
}

Guarantee calibrated_guarantee(const SolvedSamples& pilots, const SolvedSamples& samples,
                               const StudyOptions& options) {
  const GuaranteeOptions& wanted = options.guarantee;
  std::vector<bool> has_faces(samples.measures.size());
  for (std::size_t r = 0; r < has_faces.size(); ++r) has_faces[r] = !samples.is_requirement(r);
  std::vector<PathValue> path(samples.simulation.is_forecast ? has_faces.size() : 0);
  for (const ShownCourse& course : shown_courses(samples)) {
    for (std::size_t j = 0; j < course.times.size(); ++j)
      path[course.measures[j]] = {course.peak, course.times[j] == 0};
  }
  CalibratedBox box = calibrated_box(
      {pilots.solutions, pilots.resolution}, {samples.solutions, samples.resolution},
      samples_outside(samples.solutions.samples(), wanted, samples.looks), wanted.side, has_faces, path);
  if (box.size > kImplausibleSize) {
    notify(options.solver.notify,
           fmt::format("'{}' varies far more than the pilots showed, so the box is valid but wide in every "
                       "measure; leave out that measure, or {}",
                       samples.measures[box.deciding_measure], mention(Option::kEta)));
  }
  return {std::move(box.region), {{stated_level(wanted.betas), wanted.eta.value_or(0)}}};
}

}  // namespace ratebound
