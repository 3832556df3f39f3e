#include "parsers/tables/decimal_marks.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

std::string two_readings(std::string_view number, char mark) {
  std::string whole(trimmed(number));
  std::erase(whole, mark);
  return fmt::format("{} is ambiguous: the {} may mark decimals or thousands; write {} or {}0",
                     in_quotes(number), mark == '.' ? "point" : "comma", whole, trimmed(number));
}

}  // namespace

bool could_group_thousands(std::string_view number) {
  number = trimmed(number);
  number.remove_prefix(std::min(number.find_first_of("0123456789.,"), number.size()));  // The sign.
  const std::size_t mark = number.find_first_of(".,");
  return mark >= 1 && mark <= 3 && number.size() == mark + 4 && number.front() != '0' &&
         number.find_first_of("eE") == std::string_view::npos;
}

DecimalMarks::DecimalMarks(char delimiter) : implied_(delimiter == ',' ? '.' : '\0') {}

std::optional<DecimalMarks::Objection> DecimalMarks::add(std::string_view number, std::size_t row) {
  const auto* const mark = std::ranges::find_if(number, [](char byte) { return byte == '.' || byte == ','; });
  if (mark == number.end()) return std::nullopt;
  const bool is_first = mark_ == '\0';
  if (is_first) {
    mark_ = *mark;
    first_row_ = row;
  } else if (*mark != mark_) {
    return Objection{
        fmt::format("{} is ambiguous, since row {} has '{}' in a number; use one decimal mark and "
                    "no thousands separators",
                    in_quotes(number), first_row_, mark_),
        true};
  }
  settled_ = settled_ || mark_ == implied_ || !could_group_thousands(number);
  if (settled_ || !is_first) return std::nullopt;
  return Objection{two_readings(number, mark_)};
}

}  // namespace ratebound
