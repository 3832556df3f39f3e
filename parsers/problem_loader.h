// Reads a model with its measures and constants: the one entry point for all input languages.
#pragma once

#include <string>
#include <vector>

#include "parsers/constants/constant_values.h"
#include "parsers/constants/loaded_problem.h"

namespace ratebound {

// A schedule as a user writes it.
struct ScheduleRequest {
  struct Action {
    bool is_periodic = false;
    std::string text;  // Such as "test=8760 from 4380", or else "overhaul=7,14".
  };
  std::vector<Action> actions;        // In the order in which they fire at one instant.
  std::vector<std::string> profiles;  // Such as "contact=time<30 ? 1 : 0.3".
  Input profile_table;  // With a column `time`, and one of factors for each constant. May be empty.
};

// Tables of observations; see docs/observations.md.
struct ObservationRequest {
  Input data, history;               // Either may be empty.
  std::vector<std::string> gauges;   // Such as "cases=binomial(i, 0.4)".
  std::vector<std::string> ignored;  // Columns.
  bool starts_at_first_row = false, is_complete = false;
};

struct ProblemRequest {
  Input model;                          // The extension gives the language, or else the text.
  std::vector<std::string> properties;  // Each holds one or more.
  Input property_file;                  // A PRISM property file, or a .csv or .xlsx table.
  std::vector<std::string> selections;  // Each a name, or a position from 1. Empty: all.
  std::vector<Constant> typed_constants;
  Input initial;  // "uniform" or a table of weights. May be empty.
  // Without `properties` and `property_file`, take the model's own, or else properties.{csv,xlsx} beside it,
  // and fail if there are none. When false, the problem may have no measures.
  bool needs_measures = true;
  Notify notify;
  // Real constants that will get values from samples. They become parameters even if the model defines them.
  // Other names are ignored.
  std::vector<std::string> uncertain;
  // Whether every real constant becomes a parameter that feeds a rate, is not derived from another real
  // constant, and is not among `constants` or `uncertain`.
  bool vary = false;
  std::vector<Input> against;      // Further models, solved on the same samples.
  std::vector<Input> model_parts;  // Further files of an Open-PSA model.
  std::string top;                 // The top element of a fault tree, if it is not the file's own.
  // Whether the distributions that a model has of its own make parameters. Otherwise each
  // stands for its mean.
  bool draws = false;
  ScheduleRequest schedule;
  // Such as "gap=10:1e5". Each property must then be a requirement, and becomes the value at
  // which it changes.
  std::string find;
  // 1 if a change above that range counts as its end, as it may for a lower bound; -1 likewise below it.
  int find_ends_at = 0;
  std::optional<double> mission;    // The time of a tree's usual measures, which it then gets.
  std::optional<double> molecules;  // In one unit of a reaction network's substance.
  // For a forecast, in place of properties: each expression at each of the times, and its
  // peak up to the last.
  std::vector<std::string> shown;
  std::vector<double> times;
  ObservationRequest observations;
  // Those of the `uncertain` whose values are whole, as an integer constant needs.
  std::vector<std::string> whole;
  std::vector<std::string> formulas;  // Such as "beta=R0*gamma".
};

// Throws InputError, or LimitError for input past a limit of limits.h.
[[nodiscard]] LoadedProblem load_problem(const ProblemRequest& request);

// The same for a model held in memory, such as make_source("queue.sm", text).
// The extension of its name gives the language.
[[nodiscard]] LoadedProblem load_problem(const Source& model, const ProblemRequest& request);

}  // namespace ratebound
