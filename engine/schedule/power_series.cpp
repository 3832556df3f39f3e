#include "engine/schedule/power_series.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/transient/working_set.h"

namespace ratebound {
namespace {

// A longer polynomial would cost a term more than it saves in terms. Tuned, like all that follow.
constexpr std::size_t kMostCoefficients = 12;
constexpr double kUsualTicks = 300;
// An interval is tried this much longer than the last, and then shorter until it meets its goal: first
// gently, and then fast, as it must be beside a singularity.
constexpr double kBoldGrowth = 1.5, kCautiousGrowth = 1.05, kGentleCut = 0.7, kDeepCut = 0.1;
constexpr int kGentleCuts = 6;
// The states are chosen anew if that leaves at most this share of them. It is asked every so many steps.
constexpr double kWorthwhileShare = 0.8;
constexpr std::size_t kStepsBetweenChoices = 64, kFewestToChoose = 100;
constexpr std::size_t kRememberedPolynomials = 4096;

}  // namespace

PowerSeries::PowerSeries(PassSetting& setting) : setting_(setting), largest_rewards_(setting.probes.size()) {
  const ScheduledChain& chain = setting.batch.chain;
  for (std::size_t i = 0; i < largest_rewards_.size(); ++i) {
    const Probe& probe = setting.probes[i];
    if (!probe.is_integrated) continue;
    std::vector<std::vector<Entry>> by_shape(chain.shapes.size());
    for (const Entry& entry : probe.entries) by_shape[chain.shape_of(entry.value())].push_back(entry);
    for (const std::vector<Entry>& entries : by_shape)
      largest_rewards_[i].push_back(largest_values({entries, probe.amplitudes}));
  }
}

// Drops the states with a negligible probability, as transient/forward.h does. What the others can reach by
// rates or instants then holds the mass for good.
void PowerSeries::follow_mass(double droppable, Passage& passage) {
  const bool is_due =
      terms_ && steps_unchecked_ >= kStepsBetweenChoices && terms_->states().size() >= kFewestToChoose;
  if (knows_mass_ && !is_due) return;
  knows_mass_ = true;
  const MassVector support = passage.support();
  const bool is_covered = terms_ && std::ranges::includes(terms_->states(), support.states);
  if (is_covered && !is_due) return;
  steps_unchecked_ = 0;
  std::vector<StateId> kept = reachable_within(setting_.batch.chain.chain, setting_.live,
                                               heavy_states(support, setting_.live, droppable));
  if (is_covered &&
      static_cast<double>(kept.size()) > kWorthwhileShare * static_cast<double>(terms_->states().size()))
    return;
  std::vector<StateId> dropped;
  std::ranges::set_difference(support.states, kept, std::back_inserter(dropped));
  for (const StateId state : dropped) {
    for (std::size_t lane = 0; lane < setting_.width(); ++lane)
      passage.lost[lane] += std::exchange(passage.mass[state][lane], 0);
  }
  terms_.emplace(setting_, std::move(kept));
}

// Each period asks for the same ones, at nearly the same tolerance.
Polynomial PowerSeries::polynomial(const Expr& shape, double begin, double length,
                                   const Tolerance& tolerance) {
  if (is_literal(shape)) return polynomial_for(*shape, begin, length, tolerance);
  if (polynomials_.size() >= kRememberedPolynomials) polynomials_.clear();
  const auto [known, is_new] = polynomials_.try_emplace(
      {shape, begin, length, std::ilogb(tolerance.relative), std::ilogb(tolerance.absolute)});
  if (is_new) known->second = polynomial_for(*shape, begin, length, tolerance / 2);
  return known->second;
}

PowerSeries::Interval PowerSeries::interval_of(const Stretch& stretch, double longest,
                                               const IntervalBudget& budget) {
  Interval interval{stretch.first_part(longest)};
  std::ranges::transform(interval.end, stretch.from, interval.length.begin(), std::minus<>());
  const double length = std::ranges::max(interval.length), ticks = rate_ * length;
  interval.options = budget.next(length);
  const std::size_t shapes = setting_.batch.chain.shapes.size();
  const Tolerance each = interval.options.goal / static_cast<double>(std::max<std::size_t>(shapes - 1, 1));
  const double relative = std::max(each.relative / 2 / (usual_terms(ticks) + 2 * ticks), roundings(8));
  for (std::size_t shape = 0; shape < shapes; ++shape) {
    double effect = 2 * std::ranges::max(terms_->largest_exit(shape)), reward = 0;
    for (const std::vector<PerLane>& probe : largest_rewards_)
      reward = std::max(reward, probe.empty() ? 0 : std::ranges::max(probe[shape]));
    effect += reward;
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      const bool is_like_last = lane > 0 && stretch.pieces[lane] == stretch.pieces[lane - 1] &&
                                stretch.from[lane] == stretch.from[lane - 1] &&
                                interval.end[lane] == interval.end[lane - 1];
      interval.shapes[lane].push_back(is_like_last ? interval.shapes[lane - 1][shape]
                                      : effect * interval.length[lane] == 0
                                          ? Polynomial{{shape == 0 ? 1. : 0}, 0, 1}
                                          : polynomial(stretch.pieces[lane]->shapes[shape],
                                                       stretch.from[lane], interval.length[lane],
                                                       {relative, each.absolute / (4 * effect * length)}));
    }
  }
  return interval;
}

SeriesBounds PowerSeries::bounds_of(const Interval& interval, const PerLane& rates) const {
  std::vector<ShapeOnInterval> shapes(interval.shapes[0].size());
  double ticks = 0;
  std::size_t longest = 0;
  const auto raise = [](double& largest, double value) { largest = std::max(largest, value); };
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    const double length = interval.length[lane];
    raise(ticks, rates[lane] * length);
    for (std::size_t j = 0; j < shapes.size(); ++j) {
      ShapeOnInterval& shape = shapes[j];
      const Polynomial& own = interval.shapes[lane][j];
      const double flow = terms_->largest_exit(j)[lane] * length;
      shape.flows.resize(std::max(shape.flows.size(), own.coefficients.size()));
      longest = std::max(longest, shape.flows.size());
      for (std::size_t m = 0; m < own.coefficients.size(); ++m)
        raise(shape.flows[m], flow * std::abs(own.coefficients[m]));
      raise(shape.negative_flow, -flow * own.coefficients[0]);
      raise(shape.error_flow, flow * own.error);
      const auto relative = [&](double part) {
        return part == 0 ? 0 : own.least > 0 ? part / own.least : kInfinity;
      };
      raise(shape.relative_error, relative(own.error));
      raise(shape.excess, relative(own.negative_part() + own.error));
      for (std::size_t i = 0; i < largest_rewards_.size(); ++i) {
        const double reward =
            largest_rewards_[i].empty() || setting_.probes[i].is_outflow ? 0 : largest_rewards_[i][j][lane];
        raise(shape.error_reward, reward * length * own.error);
        shape.has_reward |= reward > 0;
      }
    }
  }
  return {shapes, ticks, terms_->rounding(longest), interval.options};
}

// What flows out is part of the mass, and all of that one's absolute error may lie in it, however small
// the rates out are.
void PowerSeries::add_integrals(const Interval& interval, const SeriesBounds& bounds,
                                std::span<const PerLane> values, Passage& passage) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    Amount& integral = passage.integrals[i];
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      integral.value[lane] += values[i][lane];
      for (std::size_t shape = 0; shape < largest_rewards_[i].size(); ++shape) {
        const Polynomial& own = interval.shapes[lane][shape];
        const double most = largest_rewards_[i][shape][lane] * interval.length[lane];
        const double error = integral.is_probability
                                 ? (most > 0 ? bounds.error.absolute : 0)
                                 : most * (bounds.rounding_of_negative_parts * own.negative_part() +
                                           (bounds.is_relative[shape] ? 0 : own.error));
        integral.exposure[lane] += most * (own.majorant() + own.error);
        integral.error[lane] += error;
        integral.truncation[lane] += error;
      }
    }
  }
}

PerLane PowerSeries::advance(const Stretch& stretch, IntervalBudget& budget, Passage& passage) {
  const std::size_t lead = stretch.longest_lane();
  double longest = std::min({pace_, kUsualTicks / rate_, stretch.length(lead)});
  const TransientOptions dropping = budget.next(longest);
  follow_mass((dropping.goal.absolute + dropping.droppable) / 4, passage);
  const double shortest = std::max(std::ranges::max(stretch.from) * kTimeResolution, 1e-280);
  for (int cuts = 0;; longest *= ++cuts <= kGentleCuts ? kGentleCut : kDeepCut) {
    const Interval interval = interval_of(stretch, longest, budget);
    const double length = std::ranges::max(interval.length);
    const bool is_shortest = longest <= shortest;
    longest = std::min(longest, length);
    const bool are_close = std::ranges::all_of(interval.shapes, [&](const std::vector<Polynomial>& lane) {
      return std::ranges::all_of(lane, [&](const Polynomial& each) {
        return is_shortest ? std::isfinite(each.error)
                           : each.is_close && each.coefficients.size() <= kMostCoefficients;
      });
    });
    if (are_close) {
      const PerLane& rates = terms_->uniformise(interval.shapes);
      rate_ = std::ranges::max(rates);
      const SeriesBounds bounds = bounds_of(interval, rates);
      if (bounds.meets_goal || (is_shortest && !bounds.is_relative.empty())) {
        add_integrals(interval, bounds,
                      terms_->sum(interval.shapes, interval.length, bounds.last, passage.mass), passage);
        const auto products = static_cast<double>(terms_->entries() * bounds.last);
        passage.add_error(bounds.error + ErrorBound{0, 1e6 * kUnderflow * products * (1 + rate_)});
        budget.spend();
        steps_unchecked_ += bounds.last;
        setting_.summary.add({Algorithm::kPowerSeries, Stop::kDone, bounds.last, terms_->states().size()});
        setting_.spend(static_cast<double>(bounds.last) + 1, rates[lead] * stretch.length(lead));
        pace_ = cuts > 0 ? length * kCautiousGrowth : std::max(pace_, length * kBoldGrowth);
        return interval.end;
      }
    }
    if (is_shortest)
      throw InputError(
          setting_.batch.chain.schedule.profiles.at(0).where,
          fmt::format("under this profile a rate or reward overflows or has no finite value near time {:.9g}",
                      stretch.from[lead]));
  }
}

}  // namespace ratebound
