// What each model parser hands to the loader.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/model/problem.h"
#include "engine/sampling/distribution.h"
#include "parsers/text/overrides.h"

namespace ratebound {

struct NamedProperty {
  std::string name;  // May be empty.
  std::string text;
  // Throws InputError if the property is wrong or unsupported. Deferred, as only selected properties count.
  // It may add reward structures to the model.
  std::function<Expr(Model&)> formula;
  std::optional<double> time;
};

// An end state of an event tree. Its measure is the sum over its ways.
struct ParsedSequence {
  struct Way {
    Expr factor;  // Its variable 0 is the mission time.
    Expr states;  // The chance of these is a further factor. May be null.
  };
  std::string name;
  std::vector<Way> ways;
  std::string refusal;  // If not empty, the error for whoever asks.
};

struct ParsedModel {
  Model model;
  std::vector<Parameter> constants;       // The open ones, of any type. kParameter nodes index these.
  std::vector<NamedProperty> properties;  // The model's own.
  std::shared_ptr<const FaultTree> tree;  // See Problem::tree.
  std::vector<ParameterDistribution> distributions;  // The model's own.
  // These three give a tree its usual measures, for when no other is found.
  bool has_usual_mission = false;
  bool has_tests = false;
  std::vector<ParsedSequence> sequences;
};

}  // namespace ratebound
