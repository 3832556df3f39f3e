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

struct ParsedModel {
  Model model;
  std::vector<Parameter> constants;       // The open ones, of any type. kParameter nodes index these.
  std::vector<NamedProperty> properties;  // The model's own.
  std::shared_ptr<const FaultTree> tree;  // See Problem::tree.
  std::vector<ParameterDistribution> distributions;  // The model's own.
  std::string usual_property;                        // If it has one, for when no other is found.
};

}  // namespace ratebound
