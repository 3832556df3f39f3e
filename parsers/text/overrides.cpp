#include "parsers/text/overrides.h"

#include <fmt/format.h>

namespace ratebound {

Expr Overrides::with_profiles(const std::string& name, Expr value) const {
  for (int i = 0; i < std::ssize(profiles); ++i) {
    if (profiles[i].constant != name) continue;
    if (value->type != Type::kReal)
      throw InputError(profiles[i].where,
                       fmt::format("'{}' is of type {}, and only a real constant can have a profile", name,
                                   type_name(value->type)));
    value =
        make(Op::kMultiply, {value, reference(Op::kProfile, i, Type::kReal, fmt::format("profile{}", i + 1))},
             value->where);
  }
  return value;
}

Expr Overrides::apply(Parameter constant, Expr value, std::vector<Parameter>& open) const {
  // Under `vary`, any real constant that this one is derived from has been left open before it.
  bool is_derived = false;
  if (vary)
    visit(value,
          [&](const Expr& part) { is_derived |= part->op == Op::kParameter && part->type == Type::kReal; });
  const bool is_sampled = is_uncertain(constant) || (constant.type == Type::kReal && vary && !is_derived);
  if (!is_sampled && !fixed.contains(constant.name)) {
    if (on_constant) on_constant(constant.name, value);
    return with_profiles(constant.name, value);
  }
  constant.defined_as = std::move(value);
  open.push_back(constant);
  return with_profiles(constant.name, reference(Op::kParameter, static_cast<int>(open.size() - 1),
                                                constant.type, constant.name));
}

}  // namespace ratebound
