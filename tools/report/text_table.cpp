#include "tools/report/text_table.h"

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

}  // namespace ratebound
