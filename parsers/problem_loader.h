// Reads a model with its measures and constants: the one entry point for all input languages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "engine/model/problem.h"
#include "engine/sampling/distribution.h"

namespace ratebound {

// Such as {"fast", true}, {"N", 20}, {"rate", 0.5} or {"T", std::vector{1.0, 2.5, 10.0}}.
// A list, like a range, repeats each measure that reads the constant, or gives variants of a model that does.
struct Constant {
  std::string name;
  std::variant<bool, std::int64_t, double, std::vector<double>> value;
};

struct ProblemRequest {
  std::filesystem::path model;          // The extension gives the language, or else the text.
  std::vector<std::string> properties;  // Each holds one or more.
  std::filesystem::path property_file;  // A PRISM property file, or a .csv or .xlsx table.
  std::string select;                   // A name, or a position from 1.
  std::vector<std::string> constants;   // Each a list such as "a=1,T=100:4:204".
  std::string initial;                  // "uniform" or a table of weights. May be empty.
  // Without `properties` and `property_file`, take the model's own, or else properties.{csv,xlsx} beside it,
  // and fail if there are none. When false, the problem may have no measures.
  bool needs_measures = true;
  Notify notify;
  // If set, it is asked before each file is read, with the limit on its size, and says where its bytes are.
  // A caller can so read a pipe once and keep it.
  std::function<std::filesystem::path(const std::filesystem::path&, std::size_t max_bytes)> locate;
  std::vector<Constant> typed_constants;  // Beside those of `constants`.
  std::vector<std::string> selections;    // Beside `select`.
  // Real constants that will get values from samples. They become parameters even if the model defines them.
  // Other names are ignored.
  std::vector<std::string> uncertain;
  // Whether every real constant becomes a parameter that feeds a rate, is not derived from another real
  // constant, and is not among `constants` or `uncertain`.
  bool vary = false;
  std::vector<std::filesystem::path> against;      // Further models, solved on the same samples.
  std::vector<std::filesystem::path> model_parts;  // Further files of an Open-PSA model.
  std::string top;  // The top element of a fault tree, if it is not the file's own.
  // Whether the distributions that a model has of its own make parameters. Otherwise each
  // stands for its mean.
  bool draws = false;
};

struct VariedConstant {
  std::string name;
  double value = 0;  // As the model defines it.
  // A draw differs from that by a share of this: the value's size, or for a probability at most 1 - value.
  double room = 0;
};

struct LoadedProblem {
  Problem problem;
  std::vector<std::filesystem::path> files;          // Every file that was read, the model first.
  std::vector<std::string> fixed_constants;          // The names that the request gave a value.
  std::vector<VariedConstant> varied;                // The parameters that ProblemRequest::vary has made.
  std::vector<ParameterDistribution> distributions;  // Of those that ProblemRequest::draws has made.
  // With ProblemRequest::vary, for the model and then each of `against`: the constants of its rates that have
  // no value but their own, and all its real constants.
  struct Constants {
    std::string file;
    std::set<std::string> own_rates, all;
  };
  std::vector<Constants> constants;
};

// Throws InputError, or LimitError for input past a limit of limits.h.
[[nodiscard]] LoadedProblem load_problem(const ProblemRequest& request);

// The same for a model held in memory, such as make_source("queue.sm", text).
// The extension of its name gives the language.
[[nodiscard]] LoadedProblem load_problem(const Source& model, const ProblemRequest& request);

}  // namespace ratebound
