#include "parsers/openpsa/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "parsers/openpsa/operators.h"
#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

constexpr double kHoursOfAYear = 8760, kHoursOfAFit = 1e9;

}  // namespace

std::string_view dimensions_of(const XmlElement& built_in) {
  static const std::map<std::pair<std::string, std::size_t>, std::string_view> signatures{
      {{"exponential", 2}, "rt"},      {{"GLM", 4}, "-rrt"},
      {{"Weibull", 4}, "t-tt"},        {{"periodic-test", 4}, "rttt"},
      {{"periodic-test", 5}, "rrttt"}, {{"periodic-test", 11}, "rrrtt-t---t"}};
  const auto found = signatures.find({built_in.tag, built_in.children.size()});
  return found == signatures.end() ? "" : found->second;
}

double hours_of_mission_time(const XmlElement& xml) {
  const std::string unit = xml.attributes.contains("unit") ? lower_case(xml.at("unit")) : "hours";
  if (unit != "hours" && unit != "years") xml.fail("the unit of the mission time must be hours or years");
  return unit == "years" ? kHoursOfAYear : 1;
}

MefUnits::Unit MefUnits::declared_unit(const XmlElement& xml) {
  static const std::vector<Unit> known{{"hours", 1, 1, true},
                                       {"hours-1", 1, -1, true},
                                       {"years", kHoursOfAYear, 1, true},
                                       {"years-1", kHoursOfAYear, -1, true},
                                       {"fit", kHoursOfAFit, -1, true},
                                       {"bool"},
                                       {"int"},
                                       {"float"},
                                       {"demands"}};
  if (!xml.attributes.contains("unit") || xml.at("unit").empty()) return {};
  const auto found = std::ranges::find(known, lower_case(xml.at("unit")), &Unit::name);
  if (found == known.end())
    xml.fail(fmt::format(
        "the unit {} is unknown; expected hours, hours-1, years, years-1, fit, demands, bool, int or float",
        in_quotes(xml.at("unit"))));
  return *found;
}

MefUnits::Unit MefUnits::unit_of(const XmlElement& xml, const MefDefinition& owner) {
  if (const auto known = units_.find(&xml); known != units_.end()) return known->second;
  Unit unit = find_unit(xml, owner);
  return units_[&xml] = std::move(unit);
}

MefUnits::Unit MefUnits::find_unit(const XmlElement& xml, const MefDefinition& owner) {
  if (is_mission_time(xml)) {
    const double hours = hours_of_mission_time(xml);
    return {hours == 1 ? "hours" : "years", hours, 1, true};
  }
  if (xml.tag == "parameter" || xml.tag == "define-parameter") {
    const MefDefinition& holder = xml.tag == "parameter" ? definitions_.parameter(xml, owner.path) : owner;
    Unit own = declared_unit(xml),
         inner = unit_of(xml.tag == "parameter" ? *holder.xml : xml.only_child(), holder);
    if (own.hours > 0 && inner.is_declared && own.name != inner.name)
      xml.fail(fmt::format("the unit is {} here, but the value is in {}", own.name, inner.name));
    return own.hours > 0 ? own : inner;
  }
  Unit common;
  if (!dimensions_of(xml).empty()) return common;  // A probability.
  for (const XmlElement* child : xml.children) {
    const Unit own = unit_of(*child, owner);
    if (own.hours > 0 && common.hours > 0 && own.hours != common.hours)
      xml.fail(fmt::format("<{}> mixes the units {} and {}; give its arguments in one unit of time", xml.tag,
                           common.name, own.name));
    if (own.hours > 0) common = {own.name, own.hours};
  }
  return common;
}

std::vector<double> MefUnits::factors_for(const XmlElement& value, const MefDefinition& owner) {
  const std::string_view dimensions = dimensions_of(value);
  std::vector<double> factors(value.children.size(), 1);
  std::vector<Unit> units;
  const Unit* foreign = nullptr;
  bool has_hours = false;
  for (std::size_t i = 0; i < dimensions.size(); ++i) units.push_back(unit_of(*value.children[i], owner));
  for (std::size_t i = 0; i < dimensions.size(); ++i) {
    if (dimensions[i] == '-') continue;
    if (units[i].is_declared && units[i].power != (dimensions[i] == 't' ? 1 : -1))
      value.children[i]->fail(fmt::format("expected a {} here, but the unit is {}",
                                          dimensions[i] == 't' ? "time" : "rate", units[i].name));
    if (units[i].hours > 1) foreign = &units[i];
    has_hours = has_hours || units[i].hours == 1 || units[i].hours == kHoursOfAFit;
  }
  if (foreign == nullptr || !has_hours) return factors;
  for (std::size_t i = 0; i < dimensions.size(); ++i) {
    const XmlElement& argument = *value.children[i];
    const bool is_zero = (argument.tag == "float" || argument.tag == "int") && argument.number("value") == 0;
    // Nobody counts time in the 1e9 hours of a FIT.
    const bool is_time_beside_fit =
        dimensions[i] == 't' && units[i].hours <= 1 && foreign->hours == kHoursOfAFit;
    if (dimensions[i] == '-' || is_zero || is_time_beside_fit) continue;
    if (!units[i].is_declared)
      argument.fail(
          fmt::format("<{}> has arguments in {} and in hours, and this one has no unit of its own; make it a "
                      "parameter with a unit",
                      value.tag, foreign->name));
    factors[i] = std::pow(units[i].hours, units[i].power);
  }
  return factors;
}

}  // namespace ratebound
