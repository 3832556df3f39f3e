#include "parsers/reactions/time_profiles.h"

#include <fmt/format.h>

#include <array>

#include "engine/model/range.h"

namespace ratebound {

Expr TimeProfiles::profile(const Expr& factor, const std::string& owner) {
  Expr& known = known_[to_string(factor)];
  if (known) return known;
  const std::size_t index = first_ + profiles_.size();
  profiles_.push_back({.constant = owner, .factor = factor, .where = factor->where, .is_own = true});
  return known = reference(Op::kProfile, static_cast<int>(index), Type::kReal,
                           fmt::format("profile{}", index + 1));
}

Expr TimeProfiles::without_time(const Expr& formula, const std::string& owner) {
  return rewrite(formula, [&](const Expr& part) -> Expr {
    if (!part->has_transient) return part;
    // Rate constants stay outside, so that all samples share the profile.
    if (part->has_variable || part->op == Op::kMultiply || find_operator(part, Op::kProfile)) return nullptr;
    const Location& where = part->where;
    const Expr factor = rewrite(
        part, [](const Expr& each) { return each->op == Op::kTransient ? time_variable() : nullptr; });
    if (part->type == Type::kBool)
      return make(Op::kGreater,
                  {profile(make(Op::kIf, {factor, literal(1), literal(0)}, where), owner), literal(0.5)},
                  where);
    const Expr real = require_type(factor, Type::kReal, "a formula");
    if (range_of(real, {}, {}, std::array{Range{0, kInfinity}}).low >= 0) return profile(real, owner);
    // A profile is never negative.
    const auto above_zero = [&](const Expr& value) {
      return profile(make(Op::kMax, {value, literal(0)}, where), owner);
    };
    const Expr gain = above_zero(real);
    return make(Op::kAdd, {gain, make(Op::kNegate, {above_zero(make(Op::kNegate, {real}))})}, where);
  });
}

}  // namespace ratebound
