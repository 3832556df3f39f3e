// One value of an option, as a front end has it. The command line has only text; a program also has numbers,
// and inputs in memory. Text is read strictly: no NaN, no wrap-around, no octal, nothing left over.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "parsers/text/input.h"

namespace ratebound {

struct GivenValue {
  std::variant<bool, std::int64_t, double, std::string, Input> value;

  // As it would be typed. An input gives its name.
  [[nodiscard]] std::string text() const;
  // The items of a list in a text, such as "0.9,0.99". Any other value is one item.
  [[nodiscard]] std::vector<GivenValue> split_at(char separator) const;

  // These throw InputError, to which the caller adds the option's name.
  [[nodiscard]] Input input() const;
  [[nodiscard]] double real() const;
  [[nodiscard]] std::uint64_t count(std::uint64_t least,
                                    std::uint64_t most) const;  // It may be written like 1e6.
};

}  // namespace ratebound
