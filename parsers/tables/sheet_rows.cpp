// One worksheet of an xlsx workbook (ECMA-376, SpreadsheetML).
#include <fmt/format.h>

#include <unicode/unistr.h>
#include <algorithm>
#include <charconv>
#include <pugixml.hpp>
#include <set>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/date_styles.h"
#include "parsers/tables/row_source.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/xml_archive.h"

namespace ratebound {
namespace {

constexpr std::size_t kSheetColumns = 16'384;  // Column XFD.

// The format writes control characters as _x000D_, and may write any unit of UTF-16 so.
std::string unescaped(std::string text) {
  constexpr std::size_t kLength = 7;
  if (text.find("_x") == std::string::npos) return text;
  icu::UnicodeString units;
  std::size_t done = 0;
  for (std::size_t at = 0; at + kLength <= text.size(); ++at) {
    std::uint16_t unit = 0;
    if (at < done || text.compare(at, 2, "_x") != 0 || text[at + 6] != '_' ||
        std::from_chars(&text[at + 2], &text[at + 6], unit, 16).ptr != &text[at + 6])
      continue;
    units += icu::UnicodeString::fromUTF8(text.substr(done, at - done));
    if (unit != '\r' && unit != 0) units += static_cast<char16_t>(unit);
    done = at + kLength;
  }
  units += icu::UnicodeString::fromUTF8(text.substr(done));
  text.clear();
  return units.toUTF8String(text);
}

// A string is plain, or a list of formatted runs.
std::string string_of(pugi::xml_node node) {
  std::string text = node.child_value("t");
  for (const pugi::xml_node run : node.children("r")) text += run.child_value("t");
  return unescaped(text);
}

std::vector<std::string> strings_of(pugi::xml_node list) {
  std::vector<std::string> strings;
  for (const pugi::xml_node item : list.children("si")) strings.push_back(string_of(item));
  return strings;
}

std::string column_letters(std::size_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26) {
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
  }
  return letters;
}

class SheetRows final : public RowSource {
 public:
  SheetRows(const Input& input, std::string_view wanted) : file_(input.name()), archive_(input) {
    const std::string workbook = workbook_part();
    const std::vector<Relationship> relationships = archive_.relationships(workbook);
    archive_.load(choose_sheet(workbook, relationships, wanted), sheet_);
    const auto load = [&](std::string_view type) {
      pugi::xml_document document;
      const auto found = std::ranges::find(relationships, type, &Relationship::type);
      if (found != relationships.end() && archive_.contains(found->part))
        archive_.load(found->part, document);
      return document;
    };
    strings_ = strings_of(load("sharedStrings").document_element());
    is_date_style_ = date_styles(load("styles").document_element());
  }

  [[nodiscard]] std::string_view delimiters() const override { return {&kNoDelimiter, 1}; }

  void rewind(char /*delimiter*/, bool /*last_time*/) override {
    next_row_ = sheet_.document_element().child("sheetData").child("row");
    row_number_ = 0;
    bytes_given_ = 0;
  }

  bool next(Row& row) override {
    row.cells.clear();
    for (; next_row_ && row.cells.empty(); next_row_ = next_row_.next_sibling("row")) {
      row.number = row_number_ = next_row_.attribute("r").as_ullong(row_number_ + 1);
      std::size_t column = 0;
      for (const pugi::xml_node node : next_row_.children("c")) {
        column = column_of(node, column);
        if (Cell cell = read_cell(node); !cell.text.empty()) store(std::move(cell), row, column);
        ++column;
      }
    }
    return !row.cells.empty();
  }

  [[nodiscard]] std::string place(const Row& row, std::size_t column) const override {
    return fmt::format("{}[{}!{}{}]", file_, sheet_name_, column_letters(column), row.number);
  }

 private:
  [[noreturn]] void refuse_format() const { archive_.fail("it is another format; save it as .xlsx or CSV"); }

  [[nodiscard]] std::string workbook_part() const {
    const std::vector<Relationship> relationships = archive_.relationships("");
    const auto main = std::ranges::find(relationships, "officeDocument", &Relationship::type);
    std::string part = main != relationships.end() ? main->part : "xl/workbook.xml";
    if (!archive_.contains(part) || part.ends_with(".bin")) refuse_format();  // The latter is .xlsb.
    return part;
  }

  // Returns the sheet's part.
  std::string choose_sheet(const std::string& part, const std::vector<Relationship>& relationships,
                           std::string_view wanted) {
    pugi::xml_document workbook;
    archive_.load(part, workbook);
    const pugi::xml_node sheets = workbook.child("workbook").child("sheets");
    if (!sheets) refuse_format();
    awaits_calculation_ = workbook.child("workbook").child("calcPr").attribute("fullCalcOnLoad").as_bool();
    std::set<std::string_view> charts;
    for (const Relationship& relationship : relationships) {
      if (relationship.type == "chartsheet") charts.insert(relationship.id);
    }
    pugi::xml_node chosen = sheets.find_child([&](pugi::xml_node sheet) {
      return lower_case(trimmed(sheet.attribute("name").value())) == lower_case(wanted);
    });
    if (!chosen) {
      chosen = sheets.find_child([&](pugi::xml_node sheet) {
        return std::string_view(sheet.attribute("state").as_string("visible")) == "visible" &&
               !charts.contains(sheet.attribute("id").value());
      });
    }
    if (!chosen) archive_.fail("it has no visible sheet");
    sheet_name_ = unescaped(chosen.attribute("name").value());
    const auto found = std::ranges::find(relationships, chosen.attribute("id").value(), &Relationship::id);
    if (found == relationships.end()) archive_.fail("it lacks the sheet " + in_quotes(sheet_name_));
    return found->part;
  }

  // A cell without a reference such as "B7" follows the one before it.
  [[nodiscard]] std::size_t column_of(pugi::xml_node cell, std::size_t following) const {
    std::size_t number = 0;
    for (const char letter : std::string_view(cell.attribute("r").value())) {
      if (letter < 'A' || letter > 'Z' || number > kSheetColumns) break;
      number = number * 26 + (letter - 'A' + 1);
    }
    const std::size_t column = number == 0 ? following : number - 1;
    if (column >= kSheetColumns) archive_.fail(fmt::format("row {} goes beyond column XFD", row_number_));
    return column;
  }

  [[nodiscard]] Cell read_cell(pugi::xml_node node) const {
    const auto text_cell = [](std::string_view text) { return Cell{.text = std::string(trimmed(text))}; };
    const std::string_view type = node.attribute("t").value();
    const std::string value = node.child_value("v");
    if (type == "inlineStr") return text_cell(string_of(node.child("is")));
    const bool is_placeholder = awaits_calculation_ && node.child("f") && (value.empty() || value == "0");
    if (type == "str" && node.child("v") && !is_placeholder) return text_cell(unescaped(value));
    if (value.empty() || is_placeholder) {
      if (!node.child("f")) return {};
      return {.text = fmt::format("={}", node.child_value("f")), .kind = Cell::Kind::kNoValue};
    }
    if (type == "s") {
      const std::size_t index = node.child("v").text().as_ullong();
      if (index >= strings_.size()) archive_.fail(fmt::format("row {} names a missing string", row_number_));
      return text_cell(strings_[index]);
    }
    if (type == "b") return text_cell(parse_boolean(value) == true ? "TRUE" : "FALSE");
    if (type == "e") return {.text = value, .kind = Cell::Kind::kNoValue};
    const std::size_t style = node.attribute("s").as_uint();
    const bool date = type == "d" || (style < is_date_style_.size() && is_date_style_[style]);
    return {.text = value, .kind = date ? Cell::Kind::kDate : Cell::Kind::kNumber};
  }

  // Shared strings and far columns let a small file stand for a huge table, so the size is counted here too.
  void store(Cell cell, Row& row, std::size_t column) {
    const std::size_t width = std::max(row.cells.size(), column + 1);
    bytes_given_ += cell.text.size() + width - row.cells.size();
    if (bytes_given_ > kMaxWorkbookBytes) {
      throw LimitError(
          fmt::format("{}: the sheet's cells exceed the limit of {} bytes", file_, kMaxWorkbookBytes));
    }
    row.cells.resize(width);
    row.cells[column] = std::move(cell);
  }

  std::string file_;
  XmlArchive archive_;
  std::string sheet_name_;
  // A library that cannot calculate, such as XlsxWriter, stores 0 for each formula and asks for
  // that on loading.
  bool awaits_calculation_ = false;
  pugi::xml_document sheet_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
  pugi::xml_node next_row_;
  std::size_t row_number_ = 0;
  std::size_t bytes_given_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> open_sheet(const Input& input, std::string_view sheet) {
  return std::make_unique<SheetRows>(input, sheet);
}

}  // namespace ratebound
