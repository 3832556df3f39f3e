// Open-PSA's random deviates.
#pragma once

#include "engine/model/expression.h"
#include "engine/sampling/distribution.h"
#include "parsers/openpsa/xml_tree.h"

namespace ratebound {

[[nodiscard]] inline bool is_deviate(const XmlElement& xml) {
  return xml.tag.ends_with("-deviate") || xml.tag == "histogram";
}

// Of a histogram, its lower end and then the two of each bin.
[[nodiscard]] std::vector<const XmlElement*> deviate_arguments(const XmlElement& xml);

// Throws InputError for a deviate that is unknown, or has the wrong number of arguments.
[[nodiscard]] Expr mean_of_deviate(const XmlElement& xml, const std::vector<Expr>& arguments);
// For a deviate that has a mean. Throws InputError for a value outside its range.
[[nodiscard]] Distribution distribution_of_deviate(const XmlElement& xml,
                                                   const std::vector<double>& arguments);

}  // namespace ratebound
