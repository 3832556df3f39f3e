#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "parsers/tables/csv_text.h"
#include "parsers/tables/measure_table.h"
#include "parsers/tables/sample_table.h"
#include "parsers/tables/solution_file.h"
#include "tests/parsers/tables/scratch_file.h"

namespace ratebound {
namespace {

using Names = std::vector<std::string>;

constexpr std::string_view kSolutions =
    "# format: 1\n# job=a, b\n# a remark\n"
    "p:upper,sample,param:k,q,p:lower\n"
    "0.5,7,2,inf,0.25\n"
    "1e-320,3,4,1,0\n";

TEST_CASE("SolutionColumnsComeInAnyOrder") {
  const SolutionFile file = read_bytes(read_solution_file, kSolutions);
  CHECK(file.metadata == std::map<std::string, std::string>{{"format", "1"}, {"job", "a, b"}});
  CHECK(file.indices == std::vector<std::uint64_t>{7, 3});
  CHECK(file.parameters.names == Names{"k"});
  CHECK(file.parameters.row(1)[0] == 4);
  CHECK(file.measures == Names{"p", "q"});
  CHECK(file.solutions.lower(0)[0] == 0.25);
  CHECK(file.solutions.upper(1)[0] == 1e-320);
  CHECK(std::isinf(file.solutions.upper(0)[1]));
}

TEST_CASE("SolutionsServeAsSamples") {
  CHECK(read_bytes(read_sample_table, kSolutions).values == std::vector{2.0, 4.0});
  CHECK(read_bytes(read_sample_table, "Sample,k\n0,5\n").names == Names{"k"});
  check_refused(read_sample_table, "k\ninf\n", "finite");
  check_refused(read_sample_table, "k\n", "no samples");
}

TEST_CASE("AShardMayBeEmpty") {
  const SolutionFile file = read_bytes(read_solution_file, "# n: 1\nsample,a,b\n");
  CHECK(file.measures == Names{"a", "b"});
  CHECK(file.solutions.samples() == 0);
}

TEST_CASE("NoSampleIsDroppedInSilence") {
  check_refused(read_solution_file, "a,b\n1,nan\n", ":2:3: column 'b': expected a number");
  check_refused(read_solution_file, "a,b\n1,2\n3\n",
                ":3:2: column 'b': expected a number, but the cell is empty");
  check_refused(read_solution_file, "a,b\nNA,NA2\n1,2\n", ":2:1: column 'a'");
  check_refused(read_solution_file, "a,b\n\nx,y\n1,2\n", ":3:1: column 'a'");
  check_refused(read_solution_file, "a\noops\n1\n", ":2:1: column 'a'");
  check_refused(read_solution_file, "a,b\n1,2\n#N/A,2\n", ":3:1: column 'a'");
  check_refused(read_solution_file, "a,b\n1\nx,y\n1,2\n", ":2:2: column 'b'");
  check_refused(read_solution_file, "1,2\n3,4\n", "no header");
  check_refused(read_solution_file, "1.5,2.5\n3.5,4.5\n", "no header");
}

TEST_CASE("BadSolutionColumnsAreRefused") {
  check_refused(read_solution_file, "a:lower,a:upper\n2,1\n", "above the upper end");
  check_refused(read_solution_file, "a:lower,b\n1,1\n", "needs a partner 'a:upper'");
  check_refused(read_solution_file, "a:lower,a\n1,1\n", "both exactly and as an interval");
  check_refused(read_solution_file, "a,a\n1,1\n", "two columns");
  check_refused(read_solution_file, ",a\n0.5,1\n", "no name");
  check_refused(read_solution_file, "a,,b\n0,1,2\n", "no name");
  check_refused(read_solution_file, "sample,param:k\n0,1\n", "no column for a measure");
  check_refused(read_solution_file, "sample,a\n0.5,1\n", "whole number");
}

// `notice` is part of the only one, or "" if there must be none.
SolutionFile check_measures(const std::string& bytes, const Names& measures, const std::string& notice) {
  INFO(bytes);
  SolutionFile file = read_bytes(read_solution_file, bytes);
  CHECK(file.measures == measures);
  REQUIRE(file.notices.size() == (notice.empty() ? 0 : 1));
  if (!notice.empty()) CHECK(file.notices[0].find(notice) != std::string::npos);
  return file;
}

TEST_CASE("ARowOfMissingValuesDoesNotPassInSilence") {
  check_refused(read_solution_file, "a\n1\n\"\"\n2\n",
                ":3:1: column 'a': expected a number, but the cell is empty");
  check_refused(read_sample_table, "a\n\"\"\n2\n", "the cell is empty");
  for (const char* bytes : {"a,b\n1,2\n,\n3,4\n5,6\n", "a,b\n1,2\n\"\"\n3,4\n", "a\n1\n\n2\n3\n",
                            "a,b\n1,2\n,\n", ",a\n0,1\n\n2,3\n", "\"a\nb\"\n\n1\n2\n"})
    check_refused(read_solution_file, bytes, "row 3 is blank");
  check_refused(read_solution_file, "a\n\n1\n\n\n\n2\n", "row 4 is blank");
}

TEST_CASE("ABlankRowThatIsNoSampleIsSkipped") {
  for (const char* bytes :
       {"\"\"\na,b\n1,2\n3,4\n\n\n", "a,b\n\n1,2\n\n3,4\n\n", "sample,a,b\n\n0,1,2\n\n\n1,3,4\n"})
    CHECK(check_measures(bytes, {"a", "b"}, "").solutions.lower(1)[0] == 3);
}

TEST_CASE("RowNumbersAreNoMeasure") {
  for (const std::string name : {"", "\"\"", "index", "Unnamed: 0", "Unnamed: 0.1", "Unnamed..0", "level_0",
                                 "__index_level_0__", "X", "X.1", "...1", "Column1", "ID"}) {
    const SolutionFile file = check_measures(name + ",p,q:lower,q:upper\n1,0.5,2,3\n4,0.25,5,6\n", {"p", "q"},
                                             "is skipped as row numbers");
    CHECK(file.solutions.lower(1)[0] == 0.25);
    CHECK(file.solutions.lower(1)[1] == 5);
    CHECK(file.solutions.upper(0)[1] == 3);
  }
  check_measures("p,Unnamed: 0\n0.5,1\n0.5,0\n0.5,1\n", {"p"}, "'Unnamed: 0' is skipped");
  check_measures(",p\n,0.5\n", {"p"}, "");
}

TEST_CASE("AMeasureMayHaveTheNameOfRowNumbers") {
  check_measures("level1,level 2,x1,row2,p\n3,1,1,1,0.5\n0,0,2,2,0.25\n2,1,5,4,0.75\n",
                 {"level1", "level 2", "x1", "row2", "p"}, "");
  check_measures("X,index\n0,1\n0.5,-2\n", {"X", "index"}, "");
  check_measures("'index,p\n0,1\n1,1\n", {"index", "p"}, "");
  check_measures("X,p\n3,1\n2,1\n", {"X", "p"}, "'X' is read as a measure");
  check_measures("X\n1\n2\n", {"X"}, "");
  check_measures("run,p\n1,1\n2,1\n3,1\n4,1\n5,1\n", {"run", "p"}, "");
}

TEST_CASE("OurOwnTablesMeanWhatTheySay") {
  const Names labels{"index", "Unnamed: 0", "param.x", "p.lower", "p.upper"};
  const std::string header = "sample,index,Unnamed: 0,param.x,p.lower,p.upper\n";
  check_measures("# fingerprint: 1\n" + header + "0,0,0,1,2,3\n", labels, "");
  check_measures("# fingerprint: 1\nlevel_0," + header + "0,0,0,0,1,2,3\n", labels, "'level_0' is skipped");
}

TEST_CASE("NamesThatRHasMangledAreRestored") {
  const SolutionFile file = check_measures(
      "\"sample\",\"param.k\",\"P..a..lower\",\"P..a..upper\",\"P..a..lower.1\",\"P..a..upper.1\"\n0,7,1,2,3,"
      "4\n",
      {"P..a.", "P..a..1"}, "'param.k' is read as 'param:k', and 4 more likewise");
  CHECK(file.parameters.names == Names{"k"});
  CHECK(file.parameters.values == std::vector{7.0});
  CHECK(file.solutions.lower(0)[1] == 3);
  CHECK(file.solutions.upper(0)[1] == 4);
  check_measures("param:k,param.x\n1,2\n", {"param.x"}, "");
  check_measures("'param.x,p.lower,t.1,.5x,param.\n1,2,3,4,5\n",
                 {"param.x", "p.lower", "t.1", ".5x", "param."}, "");
  check_measures("p,p.lower,p.upper\n2,1,3\n", {"p", "p.lower", "p.upper"}, "");
}

TEST_CASE("FormulasStayText") {
  CHECK(csv_text("=1+1") == "'=1+1");
  CHECK(csv_text("@a,\"b\"") == "\"'@a,\"\"b\"\"\"");
  CHECK(csv_text("Rel T=104") == "Rel T=104");
  CHECK(unguarded("'up' time") == "'up' time");
}

TEST_CASE("AnyLabelReadsBackAsItself") {
  const Names pieces = {"=1+1", "#",  "sample", "Param:", ":lower", ":upper", "'", "\"", ",",
                        ";",    "\t", "\n",     " ",      "é",      "1",      "-", "|",  "inf"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 1500; ++trial) {
    std::string label;
    for (int count = 0; count <= trial % 4; ++count) label += pieces[random() % pieces.size()];
    INFO(label);
    const std::string exact = csv_header({ColumnRole::kMeasure, label});
    const std::string pair =
        csv_header({ColumnRole::kLower, label}) + "," + csv_header({ColumnRole::kUpper, label});
    CHECK(read_bytes(read_solution_file, exact + "\n1\n").measures == Names{label});
    CHECK(read_bytes(read_solution_file, "# n: 1\nsample," + exact + "\n0,1\n").measures == Names{label});
    CHECK(read_bytes(read_solution_file, pair + "\n1,2\n").measures == Names{label});
    CHECK(read_bytes(read_measure_table, "label,property\n" + csv_text(label) + ",p\n")[0].label == label);
  }
}

}  // namespace
}  // namespace ratebound
