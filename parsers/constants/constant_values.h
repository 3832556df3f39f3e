// The values that a user gives to a model's constants.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "engine/model/problem.h"

namespace ratebound {

// The user's value of a constant.
struct Constant {
  using Value = std::variant<bool, std::int64_t, double, std::vector<double>>;

  Constant() = default;
  // Such as {"fast", true}, {"N", 20}, {"rate", 0.5} or {"T", std::vector{1.0, 2.5, 10.0}}.
  // Throws InputError.
  Constant(std::string its_name, const Value& value);

  std::string name;
  Type type = Type::kInt;      // The narrowest that holds the values as written.
  std::vector<double> values;  // One, unless `is_range`.
  // A list or a range repeats each measure that reads the constant, or gives variants of a model that does.
  bool is_range = false;
  Location where;
};

// From texts such as "a=1/3600,fast=true,T=100:4:204,N=1,2,8". Throws InputError or LimitError.
[[nodiscard]] std::vector<Constant> parse_constants(const std::vector<std::string>& lists);

// A list of numbers and ranges, such as "0:0.5:10,20". Throws InputError.
[[nodiscard]] std::vector<double> parse_numbers(const Source& list);

}  // namespace ratebound
