// Open-PSA's operators and built-ins as expressions. Numbers and truth values serve as each other.
#pragma once

#include <optional>

#include "engine/model/expression.h"
#include "parsers/openpsa/xml_tree.h"

namespace ratebound {

[[nodiscard]] Expr as_number(const Expr& value);
[[nodiscard]] Expr one_minus(const Expr& value);

// Both take the spellings of SCRAM and of XFTA.
[[nodiscard]] std::optional<bool> constant_truth(const XmlElement& xml);
[[nodiscard]] bool is_mission_time(const XmlElement& xml);

// Throws InputError for a tag that is not supported, or the wrong number of operands.
[[nodiscard]] Expr apply_mef_operator(const XmlElement& xml, std::vector<Expr> operands);

}  // namespace ratebound
