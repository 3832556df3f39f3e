#include "tools/job/option_value.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "engine/model/errors.h"
#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

std::optional<double> number_in(const GivenValue& given) {
  if (const auto* number = std::get_if<double>(&given.value)) return *number;
  const std::string text = given.text();
  return text.find(',') == std::string::npos ? parse_number(text) : std::nullopt;
}

}  // namespace

std::string GivenValue::text() const {
  if (const auto* held = std::get_if<Input>(&value)) return held->name();
  if (const auto* words = std::get_if<std::string>(&value)) return *words;
  if (const auto* truth = std::get_if<bool>(&value)) return fmt::to_string(*truth);
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return fmt::to_string(*integer);
  const std::string digits = fmt::to_string(std::get<double>(value));
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

std::vector<GivenValue> GivenValue::split_at(char separator) const {
  const auto* words = std::get_if<std::string>(&value);
  if (words == nullptr) return {*this};
  std::vector<GivenValue> items;
  for (std::size_t begin = 0, end = 0; end != std::string::npos; begin = end + 1)
    items.push_back({words->substr(begin, (end = words->find(separator, begin)) - begin)});
  return items;
}

Input GivenValue::input() const {
  if (text().empty()) throw InputError("the value is empty");
  return std::holds_alternative<Input>(value) ? std::get<Input>(value) : Input(text());
}

double GivenValue::real() const {
  const double number = number_in(*this).value_or(NAN);
  if (!std::isfinite(number))
    throw InputError(fmt::format("expected a finite number, but found '{}'", text()));
  return number;
}

std::uint64_t GivenValue::count(std::uint64_t least, std::uint64_t most) const {
  const std::string digits = text();
  std::uint64_t whole = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), whole);
  bool is_whole = error == std::errc() && end == digits.data() + digits.size();
  if (const double number = number_in(*this).value_or(-1); !is_whole && number >= 0 && number < 0x1p53) {
    whole = static_cast<std::uint64_t>(number);
    is_whole = number == std::floor(number);
  }
  if (!is_whole || whole < least || whole > most)
    throw InputError(
        fmt::format("expected a whole number from {} to {}, but found '{}'", least, most, digits));
  return whole;
}

}  // namespace ratebound
