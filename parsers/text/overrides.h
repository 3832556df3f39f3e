// Which defined constants a reader leaves open, so that the user's values take their place.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "engine/model/problem.h"

namespace ratebound {

struct Overrides {
  std::set<std::string> fixed;      // Constants of any type.
  std::set<std::string> uncertain;  // Real ones.
  bool vary = false;                // All real ones that are not derived from another.
  bool draws = false;  // Those with a distribution in the model, which otherwise stand for its mean.
  std::vector<Profile> profiles;  // Their constants and places.
  std::set<std::string> whole;    // Those of the uncertain that may be integers too.
  // Hears of each that keeps its definition.
  std::function<void(const std::string& name, const Expr& value)> on_constant;

  [[nodiscard]] bool is_uncertain(const Parameter& constant) const {
    return constant.type != Type::kBool &&
           (constant.type == Type::kReal ? uncertain : whole).contains(constant.name);
  }
  // The constant's value times each of its profiles. Throws InputError if it has one and is not real.
  [[nodiscard]] Expr with_profiles(const std::string& name, Expr value) const;
  // What a constant with this definition stands for: its value, or else a new entry of `open`.
  [[nodiscard]] Expr apply(Parameter constant, Expr value, std::vector<Parameter>& open) const;
};

}  // namespace ratebound
