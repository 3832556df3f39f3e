#include "engine/partial/drift.h"

#include <algorithm>
#include <cmath>

#include "engine/partial/potential_program.h"

namespace ratebound {
namespace {

// Far more than the roundings of these sums and exponentials.
constexpr double kDriftMargin = 1e-12, kExponentialMargin = 1 + 1e-9;
constexpr double kLargestThreshold = 0x1p24, kLargestThresholdOutwards = 0x1p10;
constexpr int kMostHalvings = 40;

Potential scaled_by(Potential potential, double factor) {
  for (double& weight : potential.weights) weight *= factor;
  for (auto& offset : potential.offsets) offset.second *= factor;
  return potential;
}

// At least the change of W.
double largest_jump(const Potential& potential, const StateCell& cell, const CellMove& move) {
  double jump = 0, size = 0;
  const auto add = [&](double term) {
    jump += term;
    size += std::abs(term);
  };
  for (const auto& [variable, change, after] : move.updates) {
    const double weight = potential.weights[variable];
    if (weight != 0) add(weight * (weight > 0 ? change.high : change.low));
    const auto [low, high] = cell.box[variable];
    if (const auto before = potential.offsets.find({variable, low});
        low == high && before != potential.offsets.end())
      add(-before->second);
    double largest = 0;
    for (auto each = potential.offsets.lower_bound({variable, after.low});
         each != potential.offsets.end() && each->first <= std::pair(variable, after.high); ++each)
      largest = std::max(largest, each->second);
    add(largest);
  }
  // Where equal weights cancel, nothing has been rounded.
  return jump == 0 ? 0 : jump + kDriftMargin * size;
}

// At least Q V / V in the cell.
Affine relative_drift(const Potential& potential, const StateCell& cell) {
  Affine drift;
  for (const CellMove& move : cell.moves) {
    const double growth = std::expm1(largest_jump(potential, cell, move));
    const auto add = [&](double& sum, int variable) {
      const double rate = (growth > 0 ? move.most : move.least).coefficient(variable);
      if (rate != 0 && growth != 0) sum += rate * growth * (1 + std::copysign(kDriftMargin, growth));
    };
    add(drift.constant, Affine::kConstant);
    for (const int variable : cell.large) add(drift.slopes[variable], variable);
  }
  for (const int variable : cell.large) drift.slopes.try_emplace(variable, 0);
  return drift;
}

double steepest(const Affine& form) {
  double most = -kInfinity;
  for (const auto& slope : form.slopes)
    most = std::isnan(slope.second) ? kInfinity : std::max(most, slope.second);
  return most;
}

// Scaled so that no move in these cells changes W by more than 1.
Potential with_unit_jumps(const Potential& potential, std::span<const StateCell* const> cells) {
  double largest = 0;
  for (const StateCell* cell : cells) {
    for (const CellMove& move : cell->moves)
      largest = std::max(largest, std::abs(largest_jump(potential, *cell, move)));
  }
  return scaled_by(potential, largest > 0 && std::isfinite(largest) ? 1 / largest : 1);
}

// Calls `attempt` with the cells for ever higher thresholds, until it has a result.
template <class Result, class Attempt>
std::optional<Result> with_ever_finer_cells(const Model& model, std::span<const double> parameters,
                                            const Goal& goal, double largest, const Attempt& attempt) {
  const std::optional<std::vector<JointMove>> moves =
      has_immediate_edges(model) ? std::nullopt : joint_moves(model);
  if (!moves) return std::nullopt;
  const StateBox reachable = reachable_box(model, parameters, *moves);
  std::vector<double> least(model.variables.size());
  for (int v = 0; v < std::ssize(least); ++v) least[v] = reachable[v].low;
  for (double threshold = 2; threshold <= largest; threshold *= 2) {
    const std::optional<std::vector<StateCell>> cells =
        reachable_cells(model, *moves, reachable, goal, threshold);
    if (!cells) break;
    if (std::optional<Result> result = attempt(*cells, least, threshold)) return result;
  }
  return std::nullopt;
}

// Sets the rate and the core for the potential as it is. Returns false unless the drift is inwards.
bool check_inwards(std::span<const StateCell> cells, std::span<const double> signs, InwardDrift& drift) {
  drift.rate = kInfinity;
  drift.core.clear();
  for (const StateCell& cell : cells) {
    if (cell.is_goal.low != 0) continue;
    const Affine& own =
        drift.core.emplace_back(InwardDrift::CoreCell{cell.box, relative_drift(drift.potential, cell)})
            .excess;
    if (cell.large.empty()) continue;
    if (!(steepest(own) <= 0 && own.constant < kInfinity)) return false;
    drift.rate = std::min(drift.rate, contracts(cell, signs) ? -steepest(own) : -own.constant);
  }
  for (InwardDrift::CoreCell& cell : drift.core) cell.excess.constant += drift.rate;
  drift.rate /= kExponentialMargin;
  std::erase_if(drift.core, [](const InwardDrift::CoreCell& cell) { return cell.excess.constant <= 0; });
  return drift.rate > 0;
}

// About the largest W of the core.
double height_of_the_core(const InwardDrift& drift) {
  double height = 0;
  for (const auto& [box, excess] : drift.core) {
    const double corner = drift.potential.at(
        [&, &own = box](int v) { return std::isinf(own[v].high) ? own[v].low : own[v].high; });
    height = std::max(height, corner);
    for (const auto& [variable, slope] : excess.slopes)
      height = std::max(height, corner - drift.potential.weights[variable] * excess.constant / slope);
  }
  return height;
}

std::optional<InwardDrift> inward_drift_of(std::span<const StateCell> cells, const std::vector<double>& least,
                                           double threshold) {
  InwardDrift drift{.cells = cells.size(), .largest = std::vector<double>(least.size())};
  std::vector<double> signs(least.size()), offsets_below(least.size(), kInfinity);
  std::vector<const StateCell*> far;
  for (const StateCell& cell : cells) {
    if (!cell.large.empty() && cell.is_goal.low == 0) far.push_back(&cell);
    for (std::size_t v = 0; v < least.size(); ++v) {
      const auto [low, high] = cell.box[v];
      drift.largest[v] = std::max({drift.largest[v], std::abs(low), std::isinf(high) ? 0 : std::abs(high)});
      if (low == high) continue;
      signs[v] = 1;
      // A step or two down from a cell of several values then meets no offset.
      offsets_below[v] = least[v] + std::min(threshold, kSingleValues) - 2;
    }
  }
  if (far.empty()) return InwardDrift{.is_finite = true};
  const std::optional<Potential> proposal = propose_potential(far, least, signs, offsets_below);
  if (!proposal) return std::nullopt;
  drift.potential = with_unit_jumps(*proposal, far);
  // A flatter V has less curvature to overcome. It must also stay small where the mass is.
  for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
    const bool holds = check_inwards(cells, signs, drift);
    drift.potential = scaled_by(drift.potential, holds ? 1 / std::max(4., height_of_the_core(drift)) : 0.5);
    if (holds) return check_inwards(cells, signs, drift) ? std::optional(drift) : std::nullopt;
  }
  return std::nullopt;
}

std::optional<OutwardDrift> outward_drift_of(std::span<const StateCell> cells,
                                             const std::vector<double>& least) {
  std::vector<double> signs(least.size());
  for (const StateCell& cell : cells) {
    for (const int variable : cell.large) signs[variable] = -1;
  }
  for (const StateCell& cell : cells) {
    for (const int variable : cell.large) signs[variable] *= cell.is_goal.high == 0 ? 1 : 0;
  }
  const auto is_far = [&](const StateCell& cell) {
    return std::ranges::any_of(cell.large, [&](int v) { return signs[v] != 0; });
  };
  std::vector<const StateCell*> far;
  for (const StateCell& cell : cells) {
    if (is_far(cell)) far.push_back(&cell);
  }
  const std::optional<Potential> proposal =
      far.empty() ? std::nullopt : propose_potential(far, least, signs, {});
  if (!proposal) return std::nullopt;
  OutwardDrift drift{with_unit_jumps(*proposal, far)};
  for (int halvings = 0; halvings < kMostHalvings;
       ++halvings, drift.potential = scaled_by(drift.potential, 0.5)) {
    if (!std::ranges::all_of(far, [&](const StateCell* cell) {
          const Affine own = relative_drift(drift.potential, *cell);
          return own.constant <= 0 && steepest(own) <= 0;
        })) {
      continue;
    }
    for (const StateCell& cell : cells) {
      if (!is_far(cell))
        drift.lowest = std::min(drift.lowest, drift.potential.at([&](int v) { return cell.box[v].high; }));
    }
    return drift;
  }
  return std::nullopt;
}

bool visit_core_states(const InwardDrift::CoreCell& cell, std::vector<double>& values, double excess,
                       const std::function<bool(std::span<const double>)>& visitor) {
  const auto variable = static_cast<int>(values.size());
  if (values.size() == cell.box.size()) return visitor(values);
  const auto slope = cell.excess.slopes.find(variable);
  for (values.push_back(cell.box[variable].low); values.back() <= cell.box[variable].high && !(excess <= 0);
       ++values.back()) {
    if (!visit_core_states(cell, values, excess, visitor)) return false;
    if (slope != cell.excess.slopes.end()) excess += slope->second / kExponentialMargin;
  }
  values.pop_back();
  return true;
}

}  // namespace

double Potential::at(const std::function<double(int)>& value_of) const {
  double sum = 0;
  for (int v = 0; v < std::ssize(weights); ++v) {
    const double value = value_of(v);
    const auto offset = offsets.find({v, value});
    sum += (weights[v] == 0 ? 0 : weights[v] * (value - least[v])) +
           (offset == offsets.end() ? 0 : offset->second);
  }
  return sum;
}

double Potential::exponential(const StateLayout& layout, State state, double shift) const {
  const double height = at([&](int v) { return static_cast<double>(layout.fields()[v].read(state)); });
  return kExponentialMargin * std::exp(height + shift) + std::numeric_limits<double>::min();
}

bool InwardDrift::for_each_core_state(const std::function<bool(std::span<const double>)>& visitor) const {
  return std::ranges::all_of(core, [&](const CoreCell& cell) {
    std::vector<double> values;
    return visit_core_states(cell, values, cell.excess.constant, visitor);
  });
}

// For a term of degree d, each of its factors |x| <= a + W / w is at most (a + d / w) exp(W / d).
double InwardDrift::earning_factor(const Model& model, int structure) const {
  if (structure == kTimeReward) return 1;
  const std::vector<JointMove> moves = joint_moves(model).value();
  double factor = 0;
  for (auto [term, coefficient] :
       earning_of(model, structure, true, moves, reachable_box(model, {}, moves))) {
    for (const int v : term)
      coefficient *= largest[v] + std::abs(potential.least[v]) +
                     (potential.weights[v] > 0 ? static_cast<double>(term.size()) / potential.weights[v] : 0);
    factor += coefficient;
  }
  return kExponentialMargin * factor;
}

std::optional<InwardDrift> find_inward_drift(const Model& model, const Expr& goal) {
  return with_ever_finer_cells<InwardDrift>(model, {}, {goal}, kLargestThreshold, inward_drift_of);
}

std::optional<OutwardDrift> find_outward_drift(const Model& model, std::span<const double> parameters,
                                               const Goal& goal) {
  // Most goals lie far out in every direction, which this shows at once.
  StateBox box(model, parameters);
  for (int v = 0; v < std::ssize(model.variables); ++v) {
    if (is_unbounded(model.variables[v])) box[v] = {kLargestThresholdOutwards, kInfinity};
  }
  if (box.range(goal.states).high != 0) return std::nullopt;
  return with_ever_finer_cells<OutwardDrift>(
      model, parameters, goal, kLargestThresholdOutwards,
      [](std::span<const StateCell> cells, const std::vector<double>& least, double /*threshold*/) {
        return outward_drift_of(cells, least);
      });
}

}  // namespace ratebound
