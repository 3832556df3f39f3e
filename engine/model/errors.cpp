#include "engine/model/errors.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

namespace ratebound {
namespace {

constexpr std::size_t kExcerptRadius = 70;  // Generated files have lines of megabytes.

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

std::size_t line_start(std::string_view text, std::size_t offset) {
  return text.substr(0, offset).rfind('\n') + 1;  // npos + 1 is 0.
}

std::string excerpt(const Location& where) {
  const std::string_view text = where.source->text;
  const std::size_t offset = std::min(where.offset, text.size());
  std::size_t begin = std::max(line_start(text, offset), offset - std::min(offset, kExcerptRadius));
  std::size_t end = std::min({text.find('\n', offset), text.size(), offset + kExcerptRadius});
  while (begin < offset && continues_character(text[begin])) ++begin;
  while (end > offset && end < text.size() && continues_character(text[end])) --end;
  std::string line(text.substr(begin, end - begin));
  std::ranges::replace_if(
      line, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  const std::string indent(characters(text.substr(begin, offset - begin)), ' ');
  return fmt::format("  {}\n  {}^", line, indent);
}

}  // namespace

Source make_source(std::string name, std::string text) {
  return std::make_shared<const SourceText>(SourceText{std::move(name), std::move(text)});
}

std::string to_string(const Location& where) {
  if (!where.source) return "";
  const SourceText& source = *where.source;
  const std::string_view before = std::string_view(source.text).substr(0, where.offset);
  const std::size_t lines = std::ranges::count(before, '\n');
  const std::size_t column = characters(before.substr(line_start(before, before.size())));
  return fmt::format("{}:{}:{}", source.name, source.first_line + lines,
                     column + (lines == 0 ? source.first_column : 1));
}

InputError::InputError(const Location& where, const std::string& message)
    : std::runtime_error(where.source ? fmt::format("{}: {}\n{}", to_string(where), message, excerpt(where))
                                      : message) {}

}  // namespace ratebound
