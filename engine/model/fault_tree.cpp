#include "engine/model/fault_tree.h"

#include <fmt/core.h>

#include <limits>

namespace ratebound {

void for_each_expression(FaultTree& tree, const std::function<void(Expr&)>& visitor) {
  for (Element& element : tree.elements) {
    for (Expr* value : {&element.rate, &element.dormancy, &element.probability}) {
      if (*value) visitor(*value);
    }
  }
}

void check_values(const FaultTree& tree, const std::function<std::optional<double>(const Expr&)>& value_of) {
  for (const Element& element : tree.elements) {
    const auto check = [&](const Expr& expr, const char* what, double most, const char* rule) {
      const std::optional<double> value = expr ? value_of(expr) : std::nullopt;
      if (!value || (*value >= 0 && *value <= most)) return;
      throw InputError(element.where,
                       fmt::format("the {} of '{}' is {}, but must {}", what, element.name, *value, rule));
    };
    check(element.rate, "rate", std::numeric_limits<double>::max(), "be finite and not negative");
    check(element.dormancy, "dormancy factor", 1, "lie between 0 and 1");
    check(element.probability, "probability", 1, "lie between 0 and 1");
  }
}

}  // namespace ratebound
