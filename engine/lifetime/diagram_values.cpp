#include "engine/lifetime/diagram_values.h"

#include <algorithm>
#include <array>

#include "engine/matrix/lanes.h"

namespace ratebound {
namespace {

// In lanes a node takes 128 bytes, so a larger diagram is solved one sample at a time.
constexpr std::size_t kMaxNodesInLanes = 2'000'000;

struct LaneChances {
  PerLane failed, up;
};

// Fills `values` by node, and returns the root's. `mix(x, high, low)` is the value of a node.
template <class Value, class Mix>
Value module_value(const DiagramForest& module, const std::vector<Value>& variables,
                   const std::array<Value, 2>& constants, std::vector<Value>& values, const Mix& mix) {
  values.resize(std::max(values.size(), module.nodes.size()));
  std::ranges::copy(constants, values.begin());
  for (std::size_t i = constants.size(); i < module.nodes.size(); ++i) {
    const DiagramNode& node = module.nodes[i];
    values[i] = mix(variables[module.order[node.level]], values[node.if_true], values[node.if_false]);
  }
  return values[module.roots[0]];
}

// Appends the values of the modules to those of the variables.
template <class Value, class Mix>
void add_module_values(const Diagram& diagram, std::vector<Value>& variables,
                       const std::array<Value, 2>& constants, const Mix& mix) {
  std::vector<Value> values;
  for (const DiagramForest& module : diagram.modules)
    variables.push_back(module_value(module, variables, constants, values, mix));
}

constexpr std::array<Chances, 2> kConstantChances{{{0, 1}, {1, 0}}};

Chances mixed(const Chances& x, const Chances& high, const Chances& low) {
  return {x.failed * high.failed + x.up * low.failed, x.failed * high.up + x.up * low.up};
}

// Of the two chances to fail, from the side that loses fewer digits.
double difference_between(const Chances& high, const Chances& low) {
  return low.failed < low.up ? high.failed - low.failed : low.up - high.up;
}

std::vector<Chances> chances_with_modules(const Diagram& diagram, const VariablePoints& points) {
  std::vector<Chances> variables(points.size());
  std::ranges::transform(points, variables.begin(), &VariablePoint::chances);
  add_module_values(diagram, variables, kConstantChances, mixed);
  return variables;
}

std::vector<Chances> chances_in_lanes(const Diagram& diagram, std::span<const VariablePoints> samples) {
  std::vector<LaneChances> variables;
  variables.reserve(diagram.variables + diagram.modules.size());
  variables.resize(diagram.variables);
  std::array<LaneChances, 2> constants{};
  constants[kFalseDiagram].up.fill(1);
  constants[kTrueDiagram].failed.fill(1);
  for (std::size_t lane = 0; lane < samples.size(); ++lane) {
    for (std::size_t i = 0; i < variables.size(); ++i) {
      variables[i].failed[lane] = samples[lane][i].chances.failed;
      variables[i].up[lane] = samples[lane][i].chances.up;
    }
  }
  add_module_values(diagram, variables, constants,
                    [](const LaneChances& x, const LaneChances& high, const LaneChances& low) {
                      LaneChances mix;
                      for (std::size_t lane = 0; lane < kLanes; ++lane) {
                        mix.failed[lane] = x.failed[lane] * high.failed[lane] + x.up[lane] * low.failed[lane];
                        mix.up[lane] = x.failed[lane] * high.up[lane] + x.up[lane] * low.up[lane];
                      }
                      return mix;
                    });
  std::vector<Chances> results(samples.size());
  for (std::size_t lane = 0; lane < samples.size(); ++lane)
    results[lane] = {variables.back().failed[lane], variables.back().up[lane]};
  return results;
}

// Positive for an outcome to which some path leads. It tells the impossible from what has underflowed.
Chances possible_outcomes(const Diagram& diagram, const VariablePoints& points) {
  std::vector<Chances> variables;
  for (const VariablePoint& point : points)
    variables.push_back({point.can_fail ? 1. : 0., point.can_be_up ? 1. : 0.});
  add_module_values(diagram, variables, kConstantChances,
                    [](const Chances& x, const Chances& high, const Chances& low) {
                      const Chances paths = mixed(x, high, low);
                      return Chances{std::min(paths.failed, 1.), std::min(paths.up, 1.)};
                    });
  return variables.back();
}

LifetimePoint with_errors(const Diagram& diagram, const VariablePoints& points, const Chances& value) {
  if (value.failed == 0 || value.up == 0) {
    const Chances possible = possible_outcomes(diagram, points);
    if (possible.failed == 0 || possible.up == 0) return {exactly(possible.failed), exactly(possible.up)};
  }
  // A level takes two products, which may underflow, and their sum. An absolute error is that of two chances.
  ErrorBound error = ErrorBound{roundings(2), 2 * kUnderflow}.times(static_cast<double>(diagram.levels()));
  for (const VariablePoint& point : points)
    error += {point.error.relative, 2 * point.error.absolute, point.error.is_estimated};
  return {as_probability(quantity_of(value.failed, error)), as_probability(quantity_of(value.up, error))};
}

void add_to(Chances& sum, double weight, const Chances& term) {
  sum = {sum.failed + weight * term.failed, sum.up + weight * term.up};
}

// Adds to ranges of levels, and gives each level's total. It never subtracts.
class LevelSums {
 public:
  explicit LevelSums(std::size_t levels) : levels_(levels), sums_(2 * levels, {0, 0}) {}

  void add(std::size_t first, std::size_t end, double weight, const Chances& term) {
    for (first += levels_, end = std::min(end, levels_) + levels_; first < end; first /= 2, end /= 2) {
      if (first % 2 == 1) add_to(sums_[first++], weight, term);
      if (end % 2 == 1) add_to(sums_[--end], weight, term);
    }
  }

  [[nodiscard]] Chances at(std::size_t level) const {
    Chances sum{0, 0};
    for (level += levels_; level > 0; level /= 2) add_to(sum, 1, sums_[level]);
    return sum;
  }

 private:
  std::size_t levels_;
  std::vector<Chances> sums_;  // A binary tree of ranges, with the levels as its leaves.
};

// By level. A path either meets a node of that level, or jumps over it and does not depend on the variable.
std::vector<Conditionals> module_conditionals(const DiagramForest& module,
                                              const std::vector<Chances>& variables) {
  std::vector<Chances> values;
  const Chances whole = module_value(module, variables, kConstantChances, values, mixed);
  std::vector<Conditionals> levels(module.order.size(), {{0, 0}, {0, 0}});
  LevelSums jumps(levels.size());
  jumps.add(0, module.nodes[module.roots[0]].level, 1, whole);
  std::vector<double> reached(module.nodes.size());
  reached[module.roots[0]] = 1;
  for (std::size_t i = module.nodes.size(); --i > kTrueDiagram;) {
    const auto& [level, if_false, if_true] = module.nodes[i];
    const Chances &x = variables[module.order[level]], &high = values[if_true], &low = values[if_false];
    add_to(levels[level].if_true, reached[i], high);
    add_to(levels[level].if_false, reached[i], low);
    levels[level].difference += reached[i] * difference_between(high, low);
    for (const auto& [next, chance] : {std::pair(if_true, x.failed), std::pair(if_false, x.up)}) {
      reached[next] += reached[i] * chance;
      jumps.add(level + 1, module.nodes[next].level, reached[i] * chance, values[next]);
    }
  }
  for (std::size_t level = 0; level < levels.size(); ++level) {
    for (Chances* side : {&levels[level].if_true, &levels[level].if_false}) add_to(*side, 1, jumps.at(level));
  }
  return levels;
}

}  // namespace

std::vector<LifetimePoint> diagram_values(const Diagram& diagram, std::span<const VariablePoints> samples) {
  const bool uses_lanes = samples.size() > 1 && diagram.nodes() <= kMaxNodesInLanes;
  const std::vector<Chances> values =
      uses_lanes ? chances_in_lanes(diagram, samples) : std::vector<Chances>();
  std::vector<LifetimePoint> points;
  points.reserve(samples.size());
  for (std::size_t lane = 0; lane < samples.size(); ++lane)
    points.push_back(
        with_errors(diagram, samples[lane],
                    uses_lanes ? values[lane] : chances_with_modules(diagram, samples[lane]).back()));
  return points;
}

// That is a derivative in the direction of the flows, which goes up the diagram with the values.
Estimate diagram_flow(const Diagram& diagram, const VariablePoints& variables) {
  struct Flowing {
    Chances chances;
    double flow = 0;
  };
  std::vector<Flowing> values;
  values.reserve(variables.size() + diagram.modules.size());
  double relative = roundings(4 * diagram.levels());
  for (const VariablePoint& point : variables) {
    values.push_back({point.chances, point.flow});
    relative += point.error.relative;
  }
  add_module_values(diagram, values, {Flowing{kConstantChances[0]}, Flowing{kConstantChances[1]}},
                    [](const Flowing& x, const Flowing& high, const Flowing& low) {
                      return Flowing{mixed(x.chances, high.chances, low.chances),
                                     x.chances.failed * high.flow + x.chances.up * low.flow +
                                         x.flow * difference_between(high.chances, low.chances)};
                    });
  return {values.back().flow, relative * std::abs(values.back().flow)};
}

std::vector<Conditionals> diagram_conditionals(const Diagram& diagram, const VariablePoints& variables) {
  const std::vector<Chances> chances = chances_with_modules(diagram, variables);
  std::vector<Conditionals> all(chances.size(), {chances.back(), chances.back(), 0});
  all.back() = {kConstantChances[kTrueDiagram], kConstantChances[kFalseDiagram], 1};
  for (std::size_t m = diagram.modules.size(); m-- > 0;) {
    const DiagramForest& module = diagram.modules[m];
    const Conditionals& outer = all[diagram.variables + m];
    const std::vector<Conditionals> levels = module_conditionals(module, chances);
    for (std::size_t level = 0; level < levels.size(); ++level) {
      all[module.order[level]] = {mixed(levels[level].if_true, outer.if_true, outer.if_false),
                                  mixed(levels[level].if_false, outer.if_true, outer.if_false),
                                  levels[level].difference * outer.difference};
    }
  }
  all.resize(diagram.variables);
  return all;
}

}  // namespace ratebound
