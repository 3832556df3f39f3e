#include <doctest/doctest.h>

#include "parsers/tables/distribution_table.h"
#include "parsers/tables/measure_table.h"
#include "parsers/tables/sample_table.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/text_file.h"
#include "tests/parsers/tables/scratch_file.h"

namespace ratebound {
namespace {

using namespace std::string_view_literals;

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8U);
  }
  return bytes;
}

std::string decoded(const std::filesystem::path& path) { return read_text_file(path, 1 << 20)->text; }

void check_same_parameter(std::string_view bytes) {
  INFO(std::string(bytes));
  const auto parameters = read_bytes(read_distribution_table, bytes);
  REQUIRE(parameters.size() == 1);
  CHECK(parameters[0].name == "k");
  CHECK(parameters[0].distribution == Distribution(Family::kUniform, {0.5, 1.25}));
}

void check_same_samples(std::string_view bytes) {
  INFO(std::string(bytes));
  const SampleTable table = read_bytes(read_sample_table, bytes);
  CHECK(table.names == std::vector<std::string>{"a", "b"});
  CHECK(table.values == std::vector{0.5, 2.0, -3.0, 1.125});
}

TEST_CASE("EncodingsGiveTheSameText") {
  CHECK(read_bytes(decoded, "\xEF\xBB\xBFé €\n") == "é €\n");
  CHECK(read_bytes(decoded, "\xE9 \x80\n") == "é €\n");
  for (const bool big_endian : {false, true}) {
    CHECK(read_bytes(decoded, utf16(u"\uFEFFé € 𝜆\r\n", big_endian)) == "é € 𝜆\n");
    CHECK(read_bytes(decoded, utf16(u"no mark", big_endian)) == "no mark");
  }
  check_same_parameter(utf16(u"\uFEFFname\ttype\tlb\tub\r\nk\tuniform\t0,5\t1,25\r\n", false));
}

TEST_CASE("LineEndsGiveTheSameText") {
  CHECK(read_bytes(decoded, "a\r\n\r\nb\rc\nd") == "a\n\nb\nc\nd");
  CHECK(read_bytes(decoded, "").empty());
}

TEST_CASE("CharactersAndLineEndsMayStraddleBlocks") {
  std::u16string wide = u"\uFEFF";
  std::string narrow;
  std::string expected;
  for (int i = 0; i < 70'000; ++i) {
    wide += u"𝜆x\r\n";
    narrow += "𝜆x\r\n";
    expected += "𝜆x\n";
  }
  CHECK((read_bytes(decoded, utf16(wide, false)) == expected));
  CHECK((read_bytes(decoded, narrow) == expected));
}

TEST_CASE("WhatIsNoTextIsRefused") {
  check_refused(decoded, "one\ntwo\0 three"sv, ":2: holds a zero byte");
  check_refused(decoded, "\xEF\xBB\xBF\xE9", "marked as UTF-8");
  check_refused(decoded, "é € \xE9", "mixes UTF-8");
  check_refused(decoded, "\xFF\xFE\x41", "middle of a UTF-16");
  check_refused(read_measure_table, "\xD0\xCF\x11\xE0", ".xls");
  CHECK_THROWS_WITH(decoded(ScratchFile("").path() += ".missing"), doctest::Contains("No such file"));
  CHECK_THROWS_WITH(decoded(std::filesystem::temp_directory_path()), doctest::Contains("folder"));
}

TEST_CASE("DelimitersAndDecimalCommasAreDetected") {
  check_same_parameter("name,type,lb,ub\nk,uniform,0.5,1.25");
  check_same_parameter("name;type;lb;ub\nk;uniform;0.5;1.25");
  check_same_parameter("name;type;lb;ub\nk;uniform;0,5;1,25E+00");
  check_same_parameter("\"name\",\"type\",\"lb\",\"ub\"\nk,uniform,\"0,5\",\"1,25\"");
  check_same_samples("a,b\n0.5,2\n-3,1.125\n");
  check_same_samples("a;b\n0,5;2\n-3;1,125\n");
  check_same_samples("a\tb\n0,5\t+2\n\u22123\t1,125\n");
  CHECK(read_bytes(read_sample_table, "a\n0,5\n1,25\n").values == std::vector{0.5, 1.25});
  CHECK(read_bytes(read_measure_table, "failed\n0,5\n")[0].time == 0.5);
}

TEST_CASE("LetterCaseSpacesAndBlankRowsAreIgnored") {
  check_same_parameter("\n Name , TYPE ,Lb,UB,,\n,,,\n\n k ,Uniform, 0.5\u00A0, 1.25 ,\n\n");
  check_same_samples("\na , b,\n\n0.5, 2,\n,,\n-3 ,1.125\n\n");
}

TEST_CASE("TitlesAboveTheHeaderAreSkipped") {
  check_same_parameter("Rates, second try; final\n\nname;type;lb;ub\nk;uniform;0,5;1,25");
  check_same_parameter("sep=;\nname;type;lb;ub\nk;uniform;0,5;1,25");
  check_same_samples("Posterior,\na,b\n0.5,2\n-3,1.125\n");
  check_same_samples("Posterior, thinned\n\na;b\n0,5;2\n-3;1,125\n");
  check_same_samples("2024\n\na,b\n0.5,2\n-3,1.125\n");
  check_same_samples("# a,b\n0.5,2\n-3,1.125\n");
  CHECK(read_bytes(read_sample_table, "Posterior\n\na\n1\n").names[0] == "a");
}

TEST_CASE("BooleansHaveManySpellings") {
  const auto rows = read_bytes(read_measure_table,
                               "property;enabled\na;TRUE\nb;1\nc;Yes\nd;WAHR\ne;\nf;False\ng;0\nh;no\n");
  REQUIRE(rows.size() == 5);
  CHECK(rows.back().property->text == "e");
  check_refused(read_measure_table, "property;enabled\na;maybe", ":2:3: column 'enabled': expected true");
}

TEST_CASE("AmbiguityNamesItsCause") {
  check_refused(read_sample_table, "a;b\n0,5;1.250\n", "'1.250' is ambiguous");
  check_refused(read_sample_table, "a\tb\n1,250\t2\n", "decimals or thousands");
  check_refused(read_sample_table, "a;b\n1.250,5;2\n", "thousands separators");
  check_refused(read_sample_table, "a,b\n0,5,2,5\n", "the row has 4 cells, but the header has 2");
  check_refused(read_measure_table, "label,property\n\"a,b\nc,d\n", "never closed");
}

TEST_CASE("OversizedTablesAreRefused") {
  const ScratchFile file("property\n");
  std::filesystem::resize_file(file.path(), kMaxSettingsTableBytes + 1);
  CHECK_THROWS_AS((void)read_measure_table(file.path()), LimitError);
  CHECK_THROWS_AS(read_bytes(read_sample_table, std::string(kMaxColumns, ',')), LimitError);
}

}  // namespace
}  // namespace ratebound
