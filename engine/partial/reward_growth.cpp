#include "engine/partial/reward_growth.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/partial/joint_moves.h"
#include "lp/linear_program.h"

namespace ratebound {
namespace {

// Far more than the roundings of these few sums and powers.
constexpr double kGrowthMargin = 1 + 1e-9, kCancellationMargin = 1e-12;
// Each power of e costs the part more states, so better weights are sought above the first. Past the second,
// the mass that may be left out is too small for a double.
constexpr double kHarmlessExponent = 10, kLargestExponent = 512;

using ByVariable = std::map<int, double>;

// All that the drift needs of a move.
struct GrowthMove {
  ByVariable rises;        // Of the unbounded variables' absolute values, at most.
  bool is_linear = false;  // Whether its rate is at most constant + slopes . |x|.
  double constant = 0;
  ByVariable slopes;
  Minorant least;         // Of its rate. The power is at most 1.
  bool is_timed = false;  // Then its rate is that of envelope.h.
};

std::vector<GrowthMove> growth_moves(const Model& model, std::span<const JointMove> moves,
                                     const StateBox& reachable) {
  std::vector<GrowthMove> all;
  double fastest_growth = 0;
  for (const JointMove& move : moves) {
    const StateBox source = where_it_fires(move, reachable);
    const Majorant rate = source.majorant(move.rate);
    GrowthMove own{.is_linear = is_known(rate) && degree_of(rate) <= 1,
                   .is_timed = model.schedule.is_timed(move.action)};
    if (!own.is_timed) own.least = reachable.minorant(move.guard, move.rate);
    for (const auto& [term, coefficient] : own.is_linear ? rate : Majorant())
      (term.empty() ? own.constant : own.slopes[term[0]]) = coefficient;
    for (const Branch* branch : move.branches) {
      for (const auto& [variable, value, where] : branch->assignments) {
        if (is_unbounded(model.variables[variable])) own.rises[variable] = source.rise(variable, value);
      }
    }
    for (const auto& [variable, rise] : own.rises) {
      for (const auto& slope : own.slopes)
        fastest_growth += std::isfinite(rise) ? std::max(0., rise) * slope.second : 0;
    }
    const bool never_fires = own.is_linear && own.constant == 0 && own.slopes.empty();
    if (!own.rises.empty() && !never_fires) all.push_back(std::move(own));
  }
  // For any K, y^k >= K^(k-1) (y - K). So crowding, as in n^2, outweighs any linear growth from some K on.
  for (GrowthMove& move : all) {
    Minorant& least = move.least;
    if (least.power <= 1 || least.factor == 0) continue;
    const double gain = std::max(1., 2 * fastest_growth / least.factor);
    least = {least.factor * gain, 1, least.variable, least.start + std::pow(gain, 1. / (least.power - 1))};
  }
  return all;
}

double weighted_rise(const GrowthMove& move, std::span<const double> weights) {
  double sum = 0;
  for (const auto& [variable, rise] : move.rises) sum += weights[variable] > 0 ? weights[variable] * rise : 0;
  return sum;
}

// With this M, the constant parts of the rates and the curvature of V add about 1 each to κ t.
double offset_for(std::span<const GrowthMove> moves, std::span<const double> weights, double degree,
                  double time) {
  double offset = 1;
  for (const GrowthMove& move : moves) {
    const double jump = weighted_rise(move, weights);
    const Minorant& least = move.least;
    double slope = 0;
    for (const auto& [variable, own] : jump > 0 ? move.slopes : ByVariable{{least.variable, least.factor}})
      slope += weights[variable] > 0 ? own / weights[variable] : 0;
    const double constant = jump > 0 ? move.constant : least.factor * least.start;
    offset += degree * std::abs(jump) * (1 + time * (constant + (degree - 1) * std::abs(jump) * slope));
  }
  return offset;
}

// This is the proof: it holds whatever the weights are.
std::optional<GrowthBound> bound_with(std::span<const double> weights, std::span<const GrowthMove> moves,
                                      const Majorant& earning, double time) {
  GrowthBound bound{.heaviest = std::ranges::max(weights), .degree = static_cast<double>(degree_of(earning))};
  const double offset = bound.offset = offset_for(moves, weights, bound.degree, time);
  if (!std::isfinite(offset)) return std::nullopt;
  double constant = 0;  // Q V / V <= (constant + slopes . |x|) / (M + W)
  ByVariable slopes;
  double at_instants = 0;
  const auto add = [](double& sum, double term) { sum += term + kCancellationMargin * std::abs(term); };
  for (const GrowthMove& move : moves) {
    const double e = offset * std::expm1(bound.degree * std::log1p(weighted_rise(move, weights) / offset));
    if (e > 0 && !move.is_linear) return std::nullopt;
    if (move.is_timed) {
      add(at_instants, std::max(e, 0.) / offset * move.constant);
      continue;
    }
    add(constant, e > 0 ? e * move.constant : -e * move.least.factor * move.least.start);
    for (const auto& [variable, slope] :
         e > 0 ? move.slopes : ByVariable{{move.least.variable, move.least.factor}})
      add(slopes[variable], e * slope);
  }
  bound.drift = constant / offset;
  for (const auto& [variable, slope] : slopes) {
    if (slope > 0) bound.drift = std::max(bound.drift, slope / weights[variable]);
  }
  bound.drift += at_instants;
  for (auto [term, coefficient] : earning) {
    for (const int variable : term) coefficient /= weights[variable];
    bound.factor += coefficient * std::pow(offset, static_cast<double>(term.size()) - bound.degree);
  }
  return std::isfinite(bound.factor) && bound.drift * time <= kLargestExponent ? std::optional(bound)
                                                                               : std::nullopt;
}

// The least weights under which the mean of W grows by exp(exponent) at most, by a linear program. Those of
// the reward's variables are at least 1, and a move that is not linear must lower W by `slack`, since its
// rounding would otherwise decide. Empty if there are none.
std::vector<double> least_weights(std::size_t variables, std::span<const GrowthMove> moves,
                                  const Majorant& earning, double time, double exponent, double slack) {
  using Terms = std::map<std::size_t, double>;
  LinearProgram program(variables, {.lower = 0});
  const auto require_at_most = [&](const Terms& terms, double most) {
    std::vector<LinearProgram::Term> row;
    for (const auto& [column, coefficient] : terms) row.push_back({column, coefficient});
    program.add_row(row, {.upper = most});
  };
  program.set_costs(std::vector(variables, 1.));
  for (const auto& term : earning) {
    for (const int variable : term.first) program.set_column_bounds(variable, {.lower = 1});
  }
  std::map<int, Terms> growth;  // By variable, what it adds to Q W.
  for (const GrowthMove& move : moves) {
    Terms jump;
    for (const auto& [variable, rise] : move.rises)
      std::isfinite(rise) ? static_cast<void>(jump[variable] = rise) : require_at_most({{variable, 1}}, 0);
    // The rate is its least, whatever the jump's sign, and the rest counts only if the jump is upwards.
    for (const auto& [column, rise] : jump)
      growth[move.least.variable][column] += time * move.least.factor * rise;
    if (!move.is_linear) {
      require_at_most(
          jump, std::ranges::any_of(jump, [](const auto& term) { return term.second < 0; }) ? -slack : 0);
      continue;
    }
    const std::size_t upwards = program.add_columns(1, {.lower = 0}, 0);
    for (const auto& [variable, slope] : move.slopes)
      growth[variable][upwards] =
          time * std::max(0., slope - (variable == move.least.variable ? move.least.factor : 0));
    jump[upwards] = -1;
    require_at_most(jump, 0);
  }
  for (auto& [variable, terms] : growth) {
    terms[variable] -= exponent;
    require_at_most(terms, 0);
  }
  try {
    program.solve();
  } catch (const std::runtime_error&) {
    return {};
  }
  std::vector<double> weights(variables);
  for (std::size_t i = 0; i < variables; ++i) weights[i] = std::max(0., program.value(i));
  return weights;
}

}  // namespace

double GrowthBound::at(double time, double extent) const {
  return kGrowthMargin * factor * std::pow(offset + heaviest * extent, degree) * std::exp(drift * time);
}

std::optional<GrowthBound> bound_on_growing_reward(const Model& model, const TimedReward& query,
                                                   std::span<const double> parameters, double time) {
  const std::optional<std::vector<JointMove>> joint = joint_moves(model);
  if (!joint) return std::nullopt;
  const StateBox reachable = reachable_box(model, parameters, *joint);
  Majorant earning = earning_of(model, query.structure, query.is_cumulative, *joint, reachable);
  if (!is_known(earning)) return std::nullopt;
  if (degree_of(earning) == 0) return GrowthBound{.factor = earning[{}]};

  const std::vector<GrowthMove> moves = growth_moves(model, *joint, reachable);
  const std::size_t variables = model.variables.size();
  const std::optional<GrowthBound> plain = bound_with(std::vector(variables, 1.), moves, earning, time);
  const double to_beat = plain ? plain->drift * time : kInfinity;
  if (to_beat <= kHarmlessExponent) return plain;
  for (const double slack : {1e-3, 0.}) {
    for (double exponent = 1; exponent < std::min(to_beat, kLargestExponent); exponent *= 2) {
      const std::vector<double> weights = least_weights(variables, moves, earning, time, exponent, slack);
      const auto bound = weights.empty() ? std::nullopt : bound_with(weights, moves, earning, time);
      if (bound && bound->drift * time < to_beat) return bound;
    }
  }
  return plain;
}

}  // namespace ratebound
