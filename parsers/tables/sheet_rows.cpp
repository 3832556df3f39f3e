// One worksheet of an xlsx workbook (ECMA-376, SpreadsheetML).
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <pugixml.hpp>
#include <set>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/line_reader.h"
#include "parsers/tables/row_source.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/xml_archive.h"

namespace ratebound {
namespace {

constexpr std::size_t kSheetColumns = 16'384;  // Column XFD.

// The format writes control characters as _x000D_.
std::string unescaped(std::string_view text) {
  constexpr std::size_t kLength = 7;
  std::string result;
  while (!text.empty()) {
    unsigned code = 0;
    const bool escape = text.size() >= kLength && text.starts_with("_x") && text[6] == '_' &&
                        std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6];
    if (!escape) result += text.front();
    if (escape && code != '\r' && code != 0) append_utf8(result, code);
    text.remove_prefix(escape ? kLength : 1);
  }
  return result;
}

// A string is plain, or a list of formatted runs.
std::string string_of(pugi::xml_node node) {
  std::string text = node.child_value("t");
  for (const pugi::xml_node run : node.children("r")) text += run.child_value("t");
  return unescaped(text);
}

// Whether a number format has a day or a year outside its literals and [colours].
bool shows_date(std::string_view format) {
  for (std::size_t i = 0; i < format.size(); ++i) {
    if (std::string_view("dDyY").find(format[i]) != std::string_view::npos) return true;
    if (format[i] == '"' || format[i] == '[') {
      i = std::min(format.find(format[i] == '"' ? '"' : ']', i + 1), format.size());
    } else if (format[i] == '\\' || format[i] == '_' || format[i] == '*') {
      ++i;
    }
  }
  return false;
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
  SheetRows(const std::filesystem::path& path, std::string_view wanted)
      : file_(path.string()), archive_(path) {
    if (!archive_.contains("xl/workbook.xml")) archive_.fail("it is another format; save it as .xlsx or CSV");
    const std::string id = choose_sheet(wanted);
    pugi::xml_document relations;
    archive_.load("xl/_rels/workbook.xml.rels", relations);
    for (const pugi::xml_node relation : relations.document_element().children()) {
      const std::string target = relation.attribute("Target").value();
      const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      const std::string_view type = relation.attribute("Type").value();
      if (id == relation.attribute("Id").value() && !sheet_.first_child()) archive_.load(part, sheet_);
      if (type.ends_with("/sharedStrings") && archive_.contains(part)) load_strings(part);
      if (type.ends_with("/styles") && archive_.contains(part)) load_styles(part);
    }
    if (!sheet_.first_child()) archive_.fail("it lacks the sheet " + in_quotes(sheet_name_));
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

  [[nodiscard]] Source fragment(const Row& row, std::size_t column) const override {
    return make_source(place(row, column), row.cells[column].text);
  }

  [[nodiscard]] std::string place(const Row& row, std::size_t column) const override {
    return fmt::format("{}[{}!{}{}]", file_, sheet_name_, column_letters(column), row.number);
  }

  [[nodiscard]] InputError error(const Row& row, std::size_t column,
                                 const std::string& message) const override {
    return InputError(fmt::format("{}: {}", place(row, column), message));
  }

 private:
  // Returns the id of the relation that leads to the sheet.
  std::string choose_sheet(std::string_view wanted) {
    pugi::xml_document workbook;
    archive_.load("xl/workbook.xml", workbook);
    const pugi::xml_node sheets = workbook.document_element().child("sheets");
    pugi::xml_node chosen = sheets.find_child([&](pugi::xml_node sheet) {
      return lower_case(trimmed(sheet.attribute("name").value())) == lower_case(wanted);
    });
    if (!chosen) {
      chosen = sheets.find_child([](pugi::xml_node sheet) {
        return std::string_view(sheet.attribute("state").as_string("visible")) == "visible";
      });
    }
    if (!chosen) archive_.fail("it has no visible sheet");
    sheet_name_ = chosen.attribute("name").value();
    return chosen.attribute("id").value();
  }

  void load_strings(const std::string& part) {
    if (!strings_.empty()) return;
    pugi::xml_document document;
    archive_.load(part, document);
    for (const pugi::xml_node item : document.document_element().children("si")) {
      strings_.push_back(string_of(item));
    }
  }

  void load_styles(const std::string& part) {
    if (!is_date_style_.empty()) return;
    pugi::xml_document document;
    archive_.load(part, document);
    std::set<unsigned> date_formats = {14, 15, 16, 17, 22};  // The built-in ones.
    for (const pugi::xml_node format : document.document_element().child("numFmts").children("numFmt")) {
      if (shows_date(format.attribute("formatCode").value())) {
        date_formats.insert(format.attribute("numFmtId").as_uint());
      }
    }
    for (const pugi::xml_node style : document.document_element().child("cellXfs").children("xf")) {
      is_date_style_.push_back(date_formats.contains(style.attribute("numFmtId").as_uint()));
    }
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
    if (type == "str" && node.child("v")) return text_cell(unescaped(value));
    if (value.empty()) {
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
  pugi::xml_document sheet_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
  pugi::xml_node next_row_;
  std::size_t row_number_ = 0;
  std::size_t bytes_given_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> open_sheet(const std::filesystem::path& path, std::string_view sheet) {
  return std::make_unique<SheetRows>(path, sheet);
}

}  // namespace ratebound
