// The values of an Open-PSA model. Its parameters become constants that the user may set, and its deviates
// uncertain ones. In an expression, variable 0 is the mission time.
#pragma once

#include <set>

#include "engine/model/fault_tree.h"
#include "parsers/openpsa/units.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

class MefValueReader {
 public:
  // All three must outlive this. Constants and distributions are added to `parsed`.
  MefValueReader(const MefDefinitions& definitions, const Overrides& overrides, ParsedModel& parsed);

  // The basic event with this value, which may be null. `owner` names its constants.
  [[nodiscard]] Element event_with(const XmlElement* value, const MefDefinition& owner);
  [[nodiscard]] Element house_event(const MefDefinition& house);

  // A number that must not depend on the time.
  [[nodiscard]] Expr constant_value(const XmlElement& xml, const MefDefinition& owner);

  // A number within an event tree. `holds` answers its <test-initiating-event> and <test-functional-event>.
  using PathTest = std::function<bool(const XmlElement&)>;
  [[nodiscard]] Expr value_on_path(const XmlElement& xml, const MefDefinition& owner, PathTest holds);

  // Notes that a value is a probability, if it is one constant.
  void mark_probability(const Expr& value);

 private:
  // In one unit of time, if it is a built-in. `is_law` lets the user set its rates and its scale.
  std::vector<Expr> arguments_of(const XmlElement& xml, const MefDefinition& owner, bool is_law);
  void set_probability(Element& event, const Expr& value);
  Expr value_of(const XmlElement& xml, const MefDefinition& owner);
  Expr read_value(const XmlElement& xml, const MefDefinition& owner);
  Expr parameter_value(const MefDefinition& parameter);
  Expr switch_value(const XmlElement& xml, const MefDefinition& owner);
  Expr deviate_value(const XmlElement& xml, const MefDefinition& owner);
  // `value`, unless the user sets the constant of this name.
  Expr settable(const std::string& name, const Location& where, const Expr& value);
  Expr open_parameter(const std::string& name, const Location& where);
  std::string new_name(const std::string& wanted);
  bool read_built_in(const XmlElement& xml, const MefDefinition& owner, Element& event);

  const MefDefinitions& definitions_;
  const Overrides& overrides_;
  ParsedModel& parsed_;
  MefUnits units_{definitions_};
  std::set<std::string> taken_{"failed"};
  std::map<const MefDefinition*, std::string> parameter_names_;
  std::map<const XmlElement*, Expr> values_;   // So that a deviate is one parameter. Null while it is read.
  std::map<const XmlElement*, Element> laws_;  // Likewise, for the constants of a built-in.
  PathTest holds_on_path_;
  std::size_t depth_ = 0, path_tests_ = 0;
};

}  // namespace ratebound
