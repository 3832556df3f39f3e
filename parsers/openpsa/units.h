// The units of time in an Open-PSA model. Measures are in hours.
//
// A value keeps its own unit until a built-in takes it as a rate or a time. Only there is it converted: in
// arithmetic, a number such as 8760 may be a conversion that the author has made already.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "parsers/openpsa/definitions.h"

namespace ratebound {

// By argument of a built-in: `r` for a rate, `t` for a time and `-` for neither. The last is the time at
// which it is taken. Empty for any other element.
[[nodiscard]] std::string_view dimensions_of(const XmlElement& built_in);

// The hours in one unit of a <system-mission-time/>.
[[nodiscard]] double hours_of_mission_time(const XmlElement& xml);

class MefUnits {
 public:
  // The definitions must outlive this.
  explicit MefUnits(const MefDefinitions& definitions) : definitions_(definitions) {}

  // Both are for a value whose arguments have been read, so that it has no cycle. They throw InputError for
  // an unknown unit, or where units conflict.
  void check(const XmlElement& value, const MefDefinition& owner) {
    static_cast<void>(unit_of(value, owner));
  }
  // The factor on each argument of a built-in that brings all to one unit of time.
  [[nodiscard]] std::vector<double> factors_for(const XmlElement& value, const MefDefinition& owner);

 private:
  struct Unit {
    std::string name;
    double hours = 0;          // In its unit of time. 0 if it has none.
    int power = 0;             // 1 for a time, and -1 for a rate.
    bool is_declared = false;  // Otherwise the value is computed from one with this unit.
  };

  [[nodiscard]] static Unit declared_unit(const XmlElement& xml);
  [[nodiscard]] Unit unit_of(const XmlElement& xml, const MefDefinition& owner);
  [[nodiscard]] Unit find_unit(const XmlElement& xml, const MefDefinition& owner);

  const MefDefinitions& definitions_;
  std::map<const XmlElement*, Unit> units_;
};

}  // namespace ratebound
