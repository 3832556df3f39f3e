#include <doctest/doctest.h>
#include <zip.h>

#include <map>
#include <sstream>

#include "parsers/tables/distribution_table.h"
#include "parsers/tables/measure_table.h"
#include "tests/parsers/tables/scratch_file.h"

namespace ratebound {
namespace {

using Parts = std::map<std::string, std::string>;

std::string zipped(const Parts& parts) {
  const ScratchFile file("");
  zip_t* archive = zip_open(file.path().c_str(), ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : parts) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
  }
  REQUIRE(zip_close(archive) == 0);
  std::ostringstream bytes;
  bytes << std::ifstream(file.path(), std::ios::binary).rdbuf();
  return bytes.str();
}

// A hidden sheet, a visible one with a horizon, and `rows` in a third called "parameters".
std::string workbook(const std::string& rows, const std::string& calculation = "") {
  return zipped({
      {"xl/workbook.xml", R"(<workbook><sheets><sheet name="Old" state="hidden" r:id="a"/>
          <sheet name="Sheet1" state="visible" r:id="b"/><sheet name="parameters" r:id="c"/></sheets>)" +
                              calculation + "</workbook>"},
      {"xl/_rels/workbook.xml.rels", R"(<Relationships><Relationship Id="c" Target="worksheets/sheet1.xml"/>
          <Relationship Id="b" Target="/xl/worksheets/sheet2.xml"/>
          <Relationship Id="s" Type="x/sharedStrings" Target="sharedStrings.xml"/>
          <Relationship Id="t" Type="x/styles" Target="styles.xml"/></Relationships>)"},
      {"xl/sharedStrings.xml", R"(<sst><si><t>Name</t></si><si><r><t>ty</t></r><r><t>pe</t></r></si>
          <si><t xml:space="preserve">value_x000D_ </t></si><si><t>inverse</t></si><si><t>constant</t></si></sst>)"},
      {"xl/styles.xml",
       R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0&quot; a day&quot;"/>
          <numFmt numFmtId="165" formatCode="dd/mm/yy"/></numFmts>
          <cellXfs><xf numFmtId="164"/><xf numFmtId="16"/><xf numFmtId="165"/></cellXfs></styleSheet>)"},
      {"xl/worksheets/sheet2.xml", R"(<x:worksheet><x:sheetData>
          <x:row><x:c t="inlineStr"><x:is><x:t>failed</x:t></x:is></x:c></x:row>
          <x:row><x:c><x:v>2.5</x:v></x:c></x:row></x:sheetData></x:worksheet>)"},
      {"xl/worksheets/sheet1.xml",
       R"(<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>Rates</v></c></row>
          <row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="s"><v>3</v></c></row>
          <row r="4"><c r="B4" t="str"><v>k</v></c><c r="C4" t="s"><v>4</v></c>)" +
           rows + R"(</row><row r="1048576"><c r="B1048576" s="0"/></row></sheetData></worksheet>)"},
  });
}

void check_quarter(const std::string& cells) {
  const auto parameters = read_bytes(read_distribution_table, workbook(cells));
  REQUIRE(parameters.size() == 1);
  CHECK(parameters[0].distribution.draw(0.5) == 0.25);
}

TEST_CASE("CellsAsExcelWritesThem") {
  check_quarter(
      R"(<c r="D4"><f>2*2</f><v>4</v></c><c r="E4" t="b"><v>1</v></c><c r="H4" t="e"><v>#REF!</v></c>)");
}

TEST_CASE("CellsAsLibreOfficeWritesThem") {
  check_quarter(
      R"(<c r="D4" s="0" t="n"><v>4</v></c><c r="E4" s="0" t="b"><f aca="false">TRUE()</f><v>1</v></c>)");
}

TEST_CASE("AFormulaThatWasNeverCalculatedHasNoValue") {
  const std::string zero = R"(<c r="D4"><f>1/4</f><v>0</v></c>)", on_load = R"(<calcPr fullCalcOnLoad="1"/>)";
  check_refused(read_distribution_table, workbook(zero, on_load),
                "D4]: column 'value': '=1/4' has no stored value");
  CHECK(read_bytes(read_distribution_table, workbook(zero))[0].distribution.draw(0.5) == 0);
  CHECK(read_bytes(read_distribution_table, workbook(R"(<c r="D4"><f>1/4</f><v>0.25</v></c>)", on_load))[0]
            .distribution.draw(0.5) == 0.25);
}

TEST_CASE("NumbersMayBeStoredAsText") {
  check_quarter(R"(<c r="D4" t="inlineStr"><is><t>0,25</t></is></c>)");
}

TEST_CASE("TheFirstVisibleSheetIsTheDefault") {
  const auto rows = read_bytes(read_measure_table, workbook(""));
  REQUIRE(rows.size() == 1);
  CHECK(rows[0].time == 2.5);
  CHECK(rows[0].property->name.ends_with("[Sheet1!A2]"));
}

TEST_CASE("BadCellsAreNamed") {
  const auto check = [](const std::string& cells, const char* message) {
    check_refused(read_distribution_table, workbook(cells), message);
  };
  check("", "[parameters!D4]: column 'value': expected a number");
  check(R"(<c t="e"><v>#DIV/0!</v></c>)", "'#DIV/0!' has no stored value");
  check("<c><f>A1*2</f></c>", "'=A1*2' has no stored value");
  check(R"(<c s="1"><v>45413</v></c>)", "a date");
  check(R"(<c s="2"><v>45413</v></c>)", "a date");
  check(R"(<c t="s"><v>99</v></c>)", "missing string");
  check(R"(<c r="ZZZZZZZZZZZZZZZZ4"><v>1</v></c>)", "XFD");
  check("<c>", "mismatch");
}

std::string relationship(const std::string& type, const std::string& target) {
  return R"(<Relationship Id=")" + type + R"(" Type="x/)" + type + R"(" Target=")" + target + R"("/>)";
}

std::string inline_cell(const std::string& text) {
  return R"(<c t="inlineStr"><is><t>)" + text + "</t></is></c>";
}

// A table of one horizon and its label, in a workbook whose first sheet is a chart.
struct Package {
  std::string target = "sheet.xml";
  std::string sheet_part = "book/sheet.xml";
  std::string horizon = "<c><v>2.125</v></c>";
  std::string label;
  unsigned format = 0;
  std::string format_code;

  [[nodiscard]] std::string bytes() const {
    const std::string id = "numFmtId=\"" + std::to_string(format) + '"';
    const std::string definition =
        format_code.empty() ? "" : "<numFmt " + id + " formatCode='" + format_code + "'/>";
    return zipped({
        {"_rels/.rels",
         "<Relationships>" + relationship("officeDocument", "/book/main.xml") + "</Relationships>"},
        {"book/main.xml", R"(<workbook><sheets><sheet name="Chart" r:id="chartsheet"/>
            <sheet name="Data" r:id="worksheet"/></sheets></workbook>)"},
        {"book/_rels/main.xml.rels", "<Relationships>" + relationship("chartsheet", "chart.xml") +
                                         relationship("worksheet", target) +
                                         relationship("styles", "../styles.xml") + "</Relationships>"},
        {"styles.xml",
         "<styleSheet><numFmts>" + definition + "</numFmts><cellXfs><xf " + id + "/></cellXfs></styleSheet>"},
        {sheet_part, "<worksheet><sheetData><row>" + inline_cell("failed") + inline_cell("label") +
                         "</row><row>" + horizon + inline_cell(label) + "</row></sheetData></worksheet>"},
    });
  }

  [[nodiscard]] MeasureRow row() const { return read_bytes(read_measure_table, bytes()).at(0); }
};

TEST_CASE("PartsAreFoundThroughRelationships") {
  for (const char* target :
       {"sheet.xml", "./sheet.xml", "../book/x/../Sheet.XML", "/book/sheet.xml", "..\\book\\sheet.xml"}) {
    CHECK(Package{.target = target}.row().time == 2.125);
  }
  for (const char* part : {"book/my sheet.xml", "book/my%20sheet.xml", "/book\\my sheet.xml"}) {
    CHECK(Package{.target = "my%20sheet.xml", .sheet_part = part}.row().time == 2.125);
  }
  check_refused(read_measure_table, Package{.target = "other.xml"}.bytes(), "it has no part book/other.xml");
  const std::string root =
      "<Relationships>" + relationship("officeDocument", "word/document.xml") + "</Relationships>";
  check_refused(read_measure_table, zipped({{"_rels/.rels", root}, {"word/document.xml", "<document/>"}}),
                "another format");
}

TEST_CASE("DatesAndTimesAreNoNumbers") {
  for (const unsigned format : {14, 18, 21, 22, 27, 36, 45, 47, 50, 56, 58, 71, 81}) {
    check_refused(read_measure_table, Package{.format = format}.bytes(), "a date or a time");
  }
  for (const char* code : {"h:mm", "[h]", "[$-409]MM:SS.0", "mmm"}) {
    check_refused(read_measure_table, Package{.format = 164, .format_code = code}.bytes(),
                  "a date or a time");
  }
  for (const unsigned format : {0, 4, 11, 13, 37, 44, 48, 49, 59, 70})
    CHECK(Package{.format = format}.row().time == 2.125);
  for (const char* code : {"General", "0.00E+00", "0.0\" hours\"", "0\\h", "[Magenta]0", "[$USD] 0"}) {
    CHECK(Package{.format = 56, .format_code = code}.row().time == 2.125);
  }
}

TEST_CASE("OnlyTextCanHideThousands") {
  CHECK(Package{}.row().time == 2.125);
  check_refused(read_measure_table, Package{.horizon = inline_cell("2.125")}.bytes(), "thousands");
}

TEST_CASE("TextIsAlwaysValidUtf8") {
  for (const char* face : {"\U0001F600", "_xD83D__xDE00_", "&#x1F600;"}) {
    CHECK(Package{.label = std::string("é") + face + "z"}.row().label == "é\U0001F600z");
  }
  for (const char* broken : {"_xD83D_", "_xDE00_", "\xFF", "\xC3"}) {
    CHECK(Package{.label = std::string("a") + broken + "z"}.row().label == "a\uFFFDz");
  }
  // XML forbids half of a pair. Unicode replaces each of its three bytes.
  CHECK(Package{.label = "a&#xD83D;z"}.row().label == "a\uFFFD\uFFFD\uFFFDz");
  check_refused(read_measure_table, Package{.horizon = "<c t='e'><v>\xFF</v></c>"}.bytes(),
                "'\uFFFD' has no");
}

TEST_CASE("BadArchivesAreRefused") {
  check_refused(read_measure_table, workbook("").substr(0, 200), "cannot be read as an xlsx workbook");
  check_refused(read_measure_table, zipped({{"content.xml", "<a/>"}}), "another format");
}

TEST_CASE("AnOversizedPartIsRefusedUnread") {
  std::string bytes = zipped({{"xl/workbook.xml", std::string(1000, ' ')}});
  const std::size_t size_field = bytes.find("PK\1\2") + 24;  // In the central directory, little-endian.
  bytes[size_field + 3] = 0x40;
  CHECK_THROWS_AS(read_bytes(read_measure_table, bytes), LimitError);
  bytes[size_field + 3] = bytes[size_field + 1] = 0;
  check_refused(read_measure_table, bytes, "damaged");
}

}  // namespace
}  // namespace ratebound
