// What a user asks about: a model, its parameters and the measures.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "engine/model/model.h"

namespace ratebound {

// What a reader knows that a constant is.
enum class Meaning : std::uint8_t {
  kAny,
  kProbability,
  kSchedule,     // A time that people choose, such as that between two tests.
  kWholeNumber,  // The model declares it as an integer.
};

// A constant that the input leaves undefined. kParameter nodes index a list of these.
struct Parameter {
  std::string name;
  Type type = Type::kReal;  // In a Problem, always kReal.
  Location where;
  bool needed = true;  // False if neither the model nor a selected measure reads it: it needs no value.
  Expr defined_as;     // While a model is read: the definition of a constant that the user overrides.
  Meaning meaning = Meaning::kAny;
  bool has_own_value = false;  // Whether the model gives it one, which the samples override.
};

// How a measure must change as its horizon grows, whatever the sample.
enum class Trend { kUnknown, kNonDecreasing, kNonIncreasing };

struct Horizon {
  std::string curve;  // Equal for measures that differ in `time` alone. A key, not a caption.
  double time = 0;
  Trend trend = Trend::kUnknown;
  bool is_probability = false;
  std::string axis;  // If not empty, `time` is the value of the constant with this name.
};

struct Measure {
  std::string label;             // Unique in its Problem: the user's own, or else the text.
  std::string text;              // The property as written.
  Expr formula;                  // formula->type is Type::kBool for a property that is true or false.
  std::optional<double> time;    // Where the user wants it on a time axis.
  std::optional<Horizon> point;  // Where the loader has placed it on a curve.
  std::vector<std::pair<std::string, double>> settings;  // The values of the constants that have a range.
};

// Gives the initial states that satisfy `states` a weight. Weights are normalised to sum to 1.
struct InitialWeight {
  Expr states;
  double weight = 1;
  bool is_probability = false;  // Then the weights must add up to 1 as they are.
};

struct FaultTree;
struct Observations;
struct Problem;

// What one of a variant's parameters is: `offset` plus `factor` times a parameter of the whole problem,
// or just `factor`.
struct Argument {
  std::optional<std::size_t> parameter;
  double factor = 1;
  double offset = 0;
};

inline constexpr std::size_t kMaxVariants = 10'000;

// One of several models that are solved on the same samples.
struct Variant {
  std::string name;  // Such as "spares=2" or "model=b.sm".
  std::shared_ptr<const Problem> problem;
  std::vector<Argument> arguments;  // One for each of its parameters.
};

// What moves a chain from state to state: the model's own guarded commands, or something else, for which the
// model only declares the variables and labels that measures read. Each kind has a Generator.
struct Commands {};
using Dynamics = std::variant<Commands, std::shared_ptr<const FaultTree>>;

struct Problem {
  Model model;
  std::vector<Parameter> parameters;
  std::vector<Measure> measures;
  std::vector<InitialWeight> initial_weights;  // Empty: the user gave no initial distribution.
  Dynamics dynamics;
  // If not empty, these are what gets solved. With V of them, measure m of variant v is measures[m * V + v],
  // and `parameters` are those of all.
  std::vector<Variant> variants;
  // See observations.h. Both tables bear on the parameters. The measures start where the `history` ends.
  std::vector<Expr> aspects;
  std::shared_ptr<const Observations> data, history;

  [[nodiscard]] bool has_commands() const { return std::holds_alternative<Commands>(dynamics); }
  [[nodiscard]] const FaultTree* tree() const;  // Null for other dynamics.
  void set_tree(FaultTree tree);
};

// The model that a measure is about.
[[nodiscard]] const Model& model_of(const Problem& problem, std::size_t measure);

// For what can only be done on one chain, which `what` names. Throws InputError if there are variants.
void require_one_model(const Problem& problem, const std::string& what);

// The error for constants that need values, which names them all.
[[nodiscard]] InputError undefined_constants(std::span<const Parameter> missing);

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

// Of a problem with a tree: whether a measure or an observation is about its top.
[[nodiscard]] bool reads_top(const Problem& problem);

// Sets Parameter::needed.
void mark_needed_parameters(Problem& problem);

}  // namespace ratebound
