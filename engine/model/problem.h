// What a user asks about: a model, its parameters and the measures.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/model/model.h"

namespace ratebound {

// A constant that the input leaves undefined. kParameter nodes index a list of these.
struct Parameter {
  std::string name;
  Type type = Type::kReal;  // In a Problem, always kReal.
  Location where;
  bool needed = true;  // False if neither the model nor a selected measure reads it: it needs no value.
};

struct Measure {
  std::string label;           // Unique in its Problem: the user's own, or else the text.
  std::string text;            // The property as written.
  Expr formula;                // formula->type is Type::kBool for a property that is true or false.
  std::optional<double> time;  // Where the user wants it on a time axis.
};

// Gives the initial states that satisfy `states` a weight. Weights are normalised to sum to 1.
struct InitialWeight {
  Expr states;
  double weight = 1;
};

struct FaultTree;

struct Problem {
  Model model;
  std::vector<Parameter> parameters;
  std::vector<Measure> measures;
  std::vector<InitialWeight> initial_weights;  // Empty: the user gave no initial distribution.
  // If not null, this is what gets explored, and `model` only declares the variable and the label `failed`.
  std::shared_ptr<const FaultTree> tree;
};

// Replaces parameter i by replacements[i] everywhere, unless that is null.
[[nodiscard]] Expr substitute(const Expr& expr, std::span<const Expr> replacements);
[[nodiscard]] Problem substitute(Problem problem, std::span<const Expr> replacements);

// The replacements that give each needed parameter its value.
[[nodiscard]] std::vector<Expr> parameter_literals(std::span<const Parameter> parameters,
                                                   std::span<const double> values);

// The problem of one sample, which needs no parameter.
[[nodiscard]] Problem instantiate(const Problem& problem, std::span<const double> values);

// A parameter that stands in a guard, update, range or initial condition, if there is one.
[[nodiscard]] std::optional<std::string> structural_parameter(const Problem& problem);

// The indices of the reward structures that the measures read, ascending.
[[nodiscard]] std::vector<int> rewards_used(std::span<const Measure> measures);

// Sets Parameter::needed.
void mark_needed_parameters(Problem& problem);

}  // namespace ratebound
