#include "engine/schedule/passage.h"

#include <algorithm>
#include <cmath>

#include "engine/transient/cost_model.h"

namespace ratebound {

void PassSetting::spend(double taken, double ahead) {
  constexpr double kPatience = 1e5;  // The rates may yet fall.
  steps += taken;
  if (steps + (steps > kPatience ? ahead : 0) > static_cast<double>(options.max_steps))
    throw LimitError(too_many_steps(steps + ahead, options.max_steps) + " (" + mention(Option::kMaxSteps) +
                     ")");
}

void Amount::add(std::size_t lane, const Amount& later, double times) {
  value[lane] += times * later.value[lane];
  error[lane] += times * later.error[lane];
  truncation[lane] += times * later.truncation[lane];
  is_probability = later.is_probability;
}

Passage::Passage(const PassSetting& setting, LaneVector start) : mass(std::move(start)) {
  for (const Probe& probe : setting.probes) integrals.push_back({.is_probability = probe.is_outflow});
}

void Passage::add_error(const ErrorBound& error) {
  relative += error.relative + roundings(1);  // The integrals have grown.
  for (double& each : lost) each += error.absolute;
  is_estimated |= error.is_estimated;
}

void Passage::append(const Passage& later, const PerLane& counts) {
  add_error({later.relative, 0, later.is_estimated});
  integrals.resize(later.integrals.size());
  for (std::size_t lane = 0; lane < mass.width(); ++lane) {
    if (counts[lane] == 0) continue;
    lost[lane] += later.lost[lane];
    for (std::size_t row = 0; row < mass.rows(); ++row) mass[row][lane] = later.mass[row][lane];
    for (std::size_t i = 0; i < integrals.size(); ++i) {
      integrals[i].add(lane, later.integrals[i]);
      integrals[i].exposure[lane] += later.integrals[i].exposure[lane];
    }
  }
}

void Passage::add_to(LaneEstimate& result, std::size_t lane, const Amount& amount) const {
  const double effect = amount.is_probability ? std::min(amount.exposure[lane], 1.) : amount.exposure[lane];
  const double underflow = lost[lane] > 0 && effect > 0 ? kUnderflow * static_cast<double>(mass.rows()) : 0;
  result.add(lane, amount.value[lane], {relative, lost[lane] * effect + underflow, is_estimated});
  result.error[lane] += ErrorBound{relative, amount.error[lane]}.at(0);
  result.truncation[lane] += amount.truncation[lane];
}

MassVector Passage::support() const {
  MassVector sparse;
  for (StateId state = 0; state < mass.rows(); ++state) {
    if (mass.row_max(state) > 0) sparse.states.push_back(state);
  }
  sparse.mass = LaneVector(sparse.states.size(), mass.width());
  for (std::size_t row = 0; row < sparse.states.size(); ++row)
    sparse.mass.set_row(row, mass[sparse.states[row]]);
  return sparse;
}

std::size_t Stretch::longest_lane() const {
  std::size_t longest = 0;
  for (std::size_t lane = 1; lane < kLanes; ++lane) longest = length(lane) > length(longest) ? lane : longest;
  return longest;
}

PerLane Stretch::first_part(double longest) const {
  PerLane end = to;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double parts = std::ceil(length(lane) / longest);
    if (parts > 1)
      end[lane] = std::min(to[lane], std::max(from[lane] + length(lane) / parts, just_after(from[lane])));
  }
  return end;
}

TransientOptions IntervalBudget::next(double length) const {
  constexpr double kUsualIntervals = 30;  // K. The fractions K / ((K + j) (K + j + 1)) add up to 1.
  const double place = kUsualIntervals + intervals_;
  return share_of(options_, (length / duration_ + kUsualIntervals / (place * (place + 1))) / 2);
}

TransientOptions share_of(TransientOptions options, double share) {
  options.goal = options.goal / (1 / share);
  options.droppable *= share;
  return options;
}

}  // namespace ratebound
