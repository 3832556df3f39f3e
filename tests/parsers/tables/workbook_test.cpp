#include <doctest/doctest.h>
#include <zip.h>

#include <map>
#include <sstream>

#include "parsers/tables/distribution_table.h"
#include "parsers/tables/measure_table.h"
#include "tests/parsers/tables/scratch_file.h"

namespace ratebound {
namespace {

std::string zipped(const std::map<std::string, std::string>& parts) {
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
std::string workbook(const std::string& rows) {
  return zipped({
      {"xl/workbook.xml", R"(<workbook><sheets><sheet name="Old" state="hidden" r:id="a"/>
          <sheet name="Sheet1" state="visible" r:id="b"/><sheet name="parameters" r:id="c"/></sheets></workbook>)"},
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
