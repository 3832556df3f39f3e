#include "tools/report/text/answer_parts.h"

#include <fmt/format.h>

#include <algorithm>

namespace ratebound {
namespace {

constexpr std::size_t kCharactersOnAPhone = 48;

std::string paragraphs(std::span<const Sentence> sentences) {
  std::string html;
  for (const auto& [text, tone] : sentences)
    html += fmt::format("<p{}>{}</p>\n", tone.empty() ? "" : fmt::format(R"( class="{}")", tone),
                        escape_xml(text));
  return html;
}

// Headings can wrap, so they do not count.
std::size_t width_of(std::span<const TextRow> rows) {
  std::size_t width = 0;
  for (std::size_t c = 0; c < rows[0].size(); ++c) {
    std::size_t widest = 0;
    for (const TextRow& row : rows.subspan(1)) widest = std::max(widest, characters_in(row[c]));
    width += widest + 2;
  }
  return width;
}

// A narrow screen stacks the cells of a broad table, so each carries its heading.
std::string table_html(std::span<const TextRow> rows) {
  if (rows.empty()) return "";
  const bool is_broad = width_of(rows) > kCharactersOnAPhone;
  std::string html = fmt::format("<div class=\"table{}\" style=\"--columns: {}\"><table>\n<tr>",
                                 is_broad ? " broad" : "", rows[0].size() <= 5 ? rows[0].size() - 1 : 3);
  for (const std::string& cell : rows[0]) html += fmt::format("<th>{}</th>", escape_xml(cell));
  for (const TextRow& row : rows.subspan(1)) {
    html += "</tr>\n<tr>";
    for (std::size_t c = 0; c < row.size(); ++c)
      html += fmt::format("<td{}>{}</td>",
                          is_broad ? fmt::format(R"( data-heading="{}")", escape_xml(rows[0][c])) : "",
                          escape_xml(row[c]));
  }
  return html + "</tr>\n</table></div>\n";
}

}  // namespace

std::string parts_text(std::span<const AnswerPart> parts) {
  std::string text;
  for (const AnswerPart& part : parts) {
    for (const Sentence& sentence : part.before) text += sentence.text + '\n';
    if (!part.table.empty()) text += align(part.table);
    for (const Sentence& sentence : part.after) text += sentence.text + '\n';
    text += '\n';
  }
  return text;
}

std::string parts_html(std::span<const AnswerPart> parts) {
  std::string html;
  for (const auto& [heading, before, table, after] : parts)
    html += fmt::format("<h2>{}</h2>\n{}{}{}", escape_xml(heading), paragraphs(before), table_html(table),
                        paragraphs(after));
  return html;
}

}  // namespace ratebound
