// Lists in text. fmt::join does the same, but compiles all of fmt's formatting into each unit that uses it.
#pragma once

#include <fmt/core.h>

#include <iterator>
#include <string>
#include <string_view>

namespace ratebound {

template <class Range>
[[nodiscard]] std::string join_text(const Range& items, std::string_view separator) {
  std::string text;
  std::string_view before;
  for (const auto& item : items) {
    fmt::format_to(std::back_inserter(text), "{}{}", before, item);
    before = separator;
  }
  return text;
}

}  // namespace ratebound
