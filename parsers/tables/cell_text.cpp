#include "parsers/tables/cell_text.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace ratebound {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";
constexpr std::string_view kMinusSign = "\u2212";

bool is_space(char byte) { return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r'; }

bool is_visible_ascii(unsigned char byte) { return byte > ' ' && byte < 0x7F; }

bool read_plain_number(std::string_view text, double& value) {
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  return result.ec == std::errc() && result.ptr == end;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  if (!text.empty() && is_visible_ascii(text.front()) && is_visible_ascii(text.back())) return text;
  while (!text.empty() && (is_space(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_space(text.front()) ? 1 : kNoBreakSpace.size());
  }
  while (!text.empty() && (is_space(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_space(text.back()) ? 1 : kNoBreakSpace.size());
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;  // Keeps a character whole.
  std::string result = "'";
  for (const unsigned char byte : text.substr(0, length))
    result += byte < ' ' ? ' ' : static_cast<char>(byte);
  return result + (length < text.size() ? "...'" : "'");
}

std::optional<double> parse_number(std::string_view text) {
  double value = 0;
  if (read_plain_number(text, value)) return value;
  std::string plain(trimmed(text));
  if (const auto at = plain.find(kMinusSign); at != std::string::npos) {
    plain.erase(at, kMinusSign.size() - 1)[at] = '-';
  }
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::ranges::replace(plain, ',', '.');
  return read_plain_number(plain, value) ? std::optional(value) : std::nullopt;
}

std::optional<bool> parse_boolean(std::string_view text) {
  static constexpr auto kTrue = std::to_array<std::string_view>(
      {"true", "t", "yes", "y", "on", "wahr", "ja", "vrai", "oui", "waar", "verdadero", "vero"});
  static constexpr auto kFalse = std::to_array<std::string_view>(
      {"false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "onwaar", "nee", "falso"});
  const std::string word = lower_case(trimmed(text));
  if (std::ranges::count(kTrue, word) > 0 || parse_number(word) == 1.0) return true;
  if (std::ranges::count(kFalse, word) > 0 || parse_number(word) == 0.0) return false;
  return std::nullopt;
}

}  // namespace ratebound
