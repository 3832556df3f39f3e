#include "tools/report/text_table.h"

#include <algorithm>

namespace ratebound {

std::string align(const std::vector<TextRow>& rows) {
  const auto width = [](const std::string& cell) -> std::size_t {
    return std::ranges::count_if(cell, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
  };
  std::vector<std::size_t> widths(rows.front().size());
  for (const TextRow& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], width(row[c]));
  }
  std::string text;
  for (const TextRow& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c)
      text.append(widths[c] + 2 - width(row[c]), ' ').append(row[c]);
    text += '\n';
  }
  return text;
}

}  // namespace ratebound
