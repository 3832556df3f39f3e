#include <doctest/doctest.h>

#include "parsers/tables/distribution_table.h"
#include "parsers/tables/measure_table.h"
#include "parsers/tables/sample_file.h"
#include "parsers/tables/sample_table.h"
#include "parsers/tables/table_limits.h"
#include "parsers/text/text_file.h"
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
  check_refused(decoded, "\xEF\xBB\xBF\xE9", ":1: is not in the encoding of the rest");
  check_refused(decoded, "é € \xE9", ":1: is not in the encoding of the rest");
  check_refused(decoded, "\xFF\xFE\x41", ":1: is not in the encoding of the rest");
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
  CHECK(read_bytes(read_sample_table, "sep=,\na\n1\n").names[0] == "a");
  check_same_samples("Posterior,\na,b\n0.5,2\n-3,1.125\n");
  check_same_samples("Posterior, thinned\n\na;b\n0,5;2\n-3;1,125\n");
  check_same_samples("2024\n\na,b\n0.5,2\n-3,1.125\n");
  check_same_samples("# a,b\n0.5,2\n-3,1.125\n");
  CHECK(read_bytes(read_sample_table, "Posterior\n\na\n1\n").names[0] == "a");
}

TEST_CASE("DrawsAreReadAsStatisticsProgramsSaveThem") {
  check_same_samples(",a,b\n0,0.5,2\n1,-3,1.125\n");
  check_same_samples(",a,b\nfirst,0.5,2\n7,-3,1.125\n");
  check_same_samples("\"\",\"a\",\"b\"\n\"1\",0.5,2\n\"2\",-3,1.125\n");
  check_same_samples("\"a\" \"b\"\n\"7\" 0.5 2\n\"draw 9\" -3 1.125\n");
  check_same_samples("a\tb\nx\t0.5\t2\ny\t-3\t1.125\n");
  check_same_samples("a,b\n1,0.5,2\n2,-3,1.125\n");
  check_same_samples("# from a model\n# a b\n  0.5 \t 2\n -3   1.125 \n");
  check_same_samples("a,b,\"\"\n0.5,2,1\n-3,1.125,2\n");
  check_same_samples("a\tb\t\nx\t0.5\t2\t\ny\t-3\t1.125\t\n");
  check_refused(read_sample_table, "a\tb\n\"1\"\t0.5\t\n", "the cell is empty");
  check_refused(read_sample_table, ",a,b\nx,NA,NA\n1,2,3\n", ":2:3: column 'a'");
  check_same_samples("#a,b\n0.5,2\n-3,1.125\n");
  check_same_samples("# x = 1,\"\na,b\n# 1, 2, 3\n0.5,2\n#\n# x,\"y\na,b\n-3,1.125\n#  Elapsed: 1 s\n");
  CHECK(read_bytes(read_sample_table, "\"a\"\n\"1\" 0.5\n").values == std::vector{0.5});
  check_refused(read_sample_table, "a,b\n1,2\n#N/A,2\n", ":3:1: column 'a'");
  check_refused(read_sample_table, "a,b\n1,5,2\n3,5,2\n", "row name");
  check_refused(read_sample_table, "a\n1 000\n2 000\n", "thousands");
}

TEST_CASE("OnlyStansDrawsAreDraws") {
  const auto draws_of = [](const std::string& text) { return read_bytes(read_sample_table, text).values; };
  const std::string
      settings = "# method = sample (Default)\n#   num_warmup = 3\n#   save_warmup = true\n#   thin = 2\n",
      adapted = "k\n9\n8\n# Adaptation terminated\n# Step size = 0.8\n1\n2\n#  Elapsed Time: 1 seconds\n";
  CHECK(draws_of(settings + adapted) == std::vector{1.0, 2.0});
  CHECK(draws_of(adapted) == std::vector{1.0, 2.0});
  CHECK(draws_of(settings + "k\n9\n8\n1\n2\n") == std::vector{1.0, 2.0});
  CHECK(draws_of(settings + adapted + settings + adapted) == std::vector{1.0, 2.0, 1.0, 2.0});
  CHECK(draws_of("# method = sample\n# num_warmup = 2\n# save_warmup = 0 (Default)\nk\n1\n2\n") ==
        std::vector{1.0, 2.0});
  CHECK(draws_of("# method = variational\nk\n# Stepsize adaptation complete.\n9\n1\n2\n") ==
        std::vector{1.0, 2.0});
  check_refused(read_sample_table, "# method = optimize\nk\n1\n", "holds no draws");
}

TEST_CASE("IndexedColumnsNameConstants") {
  CHECK(read_bytes(read_sample_table,
                   "k.1,\"q[1,2]\",r.2.3,\"('posterior', 'mu')\",\"('posterior', 'v[0]', 0)\"\n1,2,3,4,5\n")
            .names == std::vector<std::string>{"k_1", "q_1_2", "r_2_3", "mu", "v_0"});
}

TEST_CASE("ALabelMayStartWithAHash") {
  const auto read = [](const std::filesystem::path& path) { return SampleFile(path).read({"a"}).table; };
  CHECK(read_bytes(read, "unit,a\n#1,1\n#2,2\n# a remark\nA3,3\n").values == std::vector{1.0, 2.0, 3.0});
  CHECK(read_bytes(read, "unit,a\n#1,1\n#2,2\n").values == std::vector{1.0, 2.0});
  CHECK(read_bytes(read, "a,b\n1,7\n#2,7\n3,7\n").samples == 2);
  check_refused(read, "unit,a\nA1,1\n# A2,2\n", ":3:1: column 'unit': this may be a comment");
}

TEST_CASE("UnusedColumnsOfDrawsMayHoldAnything") {
  const auto read = [](const std::filesystem::path& path) { return SampleFile(path).read({"a"}); };
  const GivenDraws draws =
      read_bytes(read, "run,a,x,x,lp\nfirst,1,,NA,5\nfirst,2,\"1,5\",inf,6\nlast,3,,,7\n");
  CHECK(draws.table.names == std::vector<std::string>{"a", "lp"});
  CHECK(draws.table.values == std::vector{1.0, 5.0, 2.0, 6.0, 3.0, 7.0});
  CHECK_FALSE(draws.weight_column);
  CHECK(read_bytes(read, "a,.log_weight\n1,0\n2,-1\n").weight_column == ".log_weight");
  CHECK_FALSE(read_bytes(read, "a,weight\n1,1\n2,1\n").weight_column);
  CHECK(read_bytes(read, "a;b\n2.125;1.5\n").table.values[0] == 2.125);
  check_refused(read, "a,b\n1,2\nNA,2\n", ":3:1: column 'a'");
  check_refused(read, "a,a\n1,2\n", "two columns");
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

TEST_CASE("ThousandsAreNeverReadAsDecimals") {
  for (const char* bytes :
       {"a;b\n2.000;10.000\n", "a;b\n\"2.000\";7\n", "a\tb\n2.000\t7\n", "a|b\n7|-2.500\n",
        "a\n2.000\n10.000\n", "a\n2,000\n", "a,b\n\"2,000\",7\n", "a\tb\n\u22122,000\t7\n",
        "a;b\n2.000;0,5\n", "a;b\n2,000;0.5\n", "a;b\n2.000.000;7\n", "a;b\n2 000;7\n", "a;b\n2\u202F000;7\n",
        "a;b\n2'000;7\n"}) {
    INFO(std::string(bytes));
    check_refused(read_sample_table, std::string("\n") + bytes, "thousands");
  }
  check_refused(read_distribution_table, "name;type;lb;ub\nk;uniform;2,000;10,000\n", "'2,000' is ambiguous");
  check_refused(read_distribution_table, "name;type;lb;ub\nk;uniform;2.000;10.000\n",
                ":2:11: column 'lb': '2.000' is ambiguous: the point may mark decimals or thousands; "
                "write 2000 or 2.0000");
  check_refused(read_distribution_table, "name,type,value,note\nk,constant,2,000\n", "'2,000' is two cells");
}

TEST_CASE("ATableMayShowThatItsMarkIsDecimal") {
  for (const char* bytes : {"a,b\n2.125,7\n", "a,b\n\"2.125\",7\n", "a;b\n2,125;0,5\n",
                            "a;b\n2.125;7\n0.125;7\n", "a;b\n2.125;1.5\n", "a\tb\n2.125\t1234.500\n",
                            "a\n2.125\n1.000e3\n", "a\n2.1250\n", "a,b\n\"2,125\",\"0,5\"\n"}) {
    INFO(std::string(bytes));
    CHECK(read_bytes(read_sample_table, bytes).values[0] == 2.125);
  }
  CHECK(read_bytes(read_distribution_table, "name,type,lb,ub\nk,uniform,2,500\n")[0].distribution ==
        Distribution(Family::kUniform, {2, 500}));
}

std::string repeated(std::string_view text, std::size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

TEST_CASE("MessagesNameTheLimitThatWasReached") {
  for (const char* title : {"# a remark\n", "A title\n"}) {
    check_same_samples(repeated(title, kMaxRowsAboveHeader) + "a;b\n0,5;2\n-3;1,125\n");
    check_same_parameter(repeated(title, kMaxRowsAboveHeader) + "name,type,lb,ub\nk,uniform,0.5,1.25\n");
    const std::string titles = repeated(title, kMaxRowsAboveHeader + 1);
    check_refused(read_sample_table, titles + "a,b\n1,2\n", "limit of 1000 rows");
    check_refused(read_measure_table, titles + "property\np\n", "limit of 1000 rows");
  }
  const auto with_label = [](std::size_t lines) {
    return "property,label\np,\"" + repeated("a\n", lines - 1) + "a\"\n";
  };
  CHECK(read_bytes(read_measure_table, with_label(kMaxLinesInCell)).size() == 1);
  check_refused(read_measure_table, with_label(kMaxLinesInCell + 1), "limit of 100 lines");
  check_refused(read_sample_table, "a,\"" + repeated("b\n", kMaxLinesInCell) + "b\"\n1,2\n",
                "limit of 100 lines");
}

TEST_CASE("OversizedTablesAreRefused") {
  const ScratchFile file("property\n");
  std::filesystem::resize_file(file.path(), kMaxSettingsTableBytes + 1);
  CHECK_THROWS_AS((void)read_measure_table(file.path()), LimitError);
  CHECK_THROWS_AS(read_bytes(read_sample_table, std::string(kMaxColumns, ',')), LimitError);
}

}  // namespace
}  // namespace ratebound
