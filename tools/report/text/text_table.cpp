#include "tools/report/text/text_table.h"
#include "parsers/text/text_file.h"

#include <fmt/format.h>
#include <algorithm>

namespace ratebound {

namespace {

bool starts_character(unsigned char byte) { return (byte & 0xC0U) != 0x80U; }

}  // namespace

std::size_t characters_in(std::string_view text) { return std::ranges::count_if(text, starts_character); }

std::vector<std::string> wrap(std::string_view text, std::size_t characters) {
  std::vector<std::string> lines;
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  while (!text.empty()) {
    std::size_t end = 0;
    for (std::size_t taken = 0; end < text.size() && (taken < characters || !starts_character(text[end]));
         ++end)
      taken += starts_character(text[end]) ? 1 : 0;
    if (const std::size_t space = text.rfind(' ', end);
        end < text.size() && space != std::string_view::npos && space > 0)
      end = space;
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ', end)));
  }
  return lines;
}

std::string align(const std::vector<TextRow>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const TextRow& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], characters_in(row[c]));
  }
  std::string text;
  for (const TextRow& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c)
      text.append(widths[c] + 2 - characters_in(row[c]), ' ').append(row[c]);
    text += '\n';
  }
  return text;
}

std::string abridge(std::string_view text, std::size_t characters) {
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (starts_character(text[i])) starts.push_back(i);
  }
  if (starts.size() <= characters || characters < 3) return std::string(text);
  const std::size_t tail = (characters - 1) / 2;
  return fmt::format("{}…{}", text.substr(0, starts[characters - 1 - tail]),
                     text.substr(starts[starts.size() - tail]));
}

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const char byte : valid_utf8(text)) {
    switch (byte) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      case '\t':
      case '\n': escaped += ' '; break;
      default: escaped += byte >= 0 && byte < ' ' ? "\uFFFD" : std::string(1, byte);
    }
    // XML allows neither U+FFFE nor U+FFFF, whose last byte is all that tells them from U+FFFD.
    if (escaped.ends_with("\uFFFE") || escaped.ends_with("\uFFFF")) escaped.back() = '\xBD';
  }
  return escaped;
}

}  // namespace ratebound
