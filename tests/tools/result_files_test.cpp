#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "tests/workspace.h"
#include "tools/cli/console.h"
#include "tools/store/checksum.h"
#include "tools/store/shards.h"
#include "tools/store/solutions_csv.h"
#include "tools/store/staged_file.h"

namespace ratebound {
namespace {

SolvedSamples awkward_samples() {
  return {.measures = {"=1+1", "a, \"b\"", "sample"},
          .horizons = {Horizon{"key\nof a curve", 0.1, Trend::kNonIncreasing, true}, std::nullopt,
                       Horizon{"other", 1e21, Trend::kUnknown, false}},
          .indices = {0, 1},
          .parameters = {{"rate"}, 2, {0.1 + 0.2, 1e-300}},
          .solutions = SolutionTable::from_rows(3, {1.0 / 3, HUGE_VAL, 0, 5e-324, -2.5, 1e22})};
}

SolvedSamples read_solutions(const Input& table) { return merge_solutions({&table, 1}).samples; }

void save(const std::string& path, const SolvedSamples& samples) {
  StagedFile file(path);
  write_solutions([&](std::string_view text) { file.write(text); }, samples,
                  {7, "abc", samples.indices.size()});
  file.publish();
}

TEST_CASE_FIXTURE(Workspace, "SolutionsReadBackExactly") {
  const SolvedSamples written = awkward_samples();
  save(path("first.csv"), written);
  const SolvedSamples back = read_solutions(path("first.csv"));
  CHECK(back.measures == written.measures);
  CHECK(back.parameters.values == written.parameters.values);
  for (std::size_t i = 0; i < 2; ++i)
    CHECK(std::ranges::equal(back.solutions.lower(i), written.solutions.lower(i)));
  CHECK(back.horizons[0].value_or(Horizon{}).trend == Trend::kNonIncreasing);
  save(path("second.csv"), back);
  CHECK(read("second.csv") == read("first.csv"));
}

TEST_CASE_FIXTURE(Workspace, "ATableOfManyBlocksKeepsItsRowsInOrder") {
  constexpr std::size_t kRows = 40'003;
  std::vector<double> values(kRows);
  SolvedSamples written{.measures = {"longest"}, .horizons = {std::nullopt}, .parameters = {{}, kRows, {}}};
  for (std::size_t i = 0; i < kRows; ++i) {
    written.indices.push_back(i);
    values[i] = -1.7976931348623157e308 / static_cast<double>(1 + i);
  }
  written.solutions = SolutionTable::from_rows(1, values);
  save(path("long.csv"), written);
  const SolvedSamples back = read_solutions(path("long.csv"));
  REQUIRE(back.indices == written.indices);
  std::size_t right = 0;
  for (std::size_t i = 0; i < kRows; ++i) right += back.solutions.lower(i)[0] == values[i] ? 1 : 0;
  CHECK(right == kRows);
}

TEST_CASE_FIXTURE(Workspace, "ATableThatLostOrRepeatsRowsIsRefused") {
  SolvedSamples samples = awkward_samples();
  samples.indices = {0, 0};
  save(path("twice.csv"), samples);
  CHECK_THROWS_WITH_AS((void)read_solutions(path("twice.csv")), doctest::Contains("0 is repeated"),
                       InputError);
  const std::string text = read("twice.csv");
  const std::string cut = write("cut.csv", text.substr(0, text.rfind("\n0,") + 1));
  CHECK_THROWS_WITH_AS((void)read_solutions(cut), doctest::Contains("n = 2"), InputError);
}

TEST_CASE_FIXTURE(Workspace, "HorizonsAreDroppedOnceTheColumnsChange") {
  save(path("table.csv"), awkward_samples());
  std::string text = read("table.csv");
  text.replace(text.find("1+1"), 3, "2+2");
  CHECK_FALSE(read_solutions(write("table.csv", text)).horizons[0].has_value());
}

TEST_CASE_FIXTURE(Workspace, "AnUnpublishedFileLeavesNoTrace") {
  StagedFile(write("result", "good")).write("half");
  CHECK(read("result") == "good");
  CHECK(list("") == std::set<std::string>{"result"});
}

TEST_CASE_FIXTURE(Workspace, "ChecksumIsCrc64Xz") {
  CHECK(checksum("123456789") == "995dc9bbdf1939fa");  // The algorithm's published check value.
  const std::string text(200'000, 'x');
  CHECK(file_checksum(write("long", text)) == checksum(text));
}

TEST_CASE("ALongStepShowsWhatItIsAt") {
  std::ostringstream out, log;
  Console console(out, log, false);
  console.activity({"exploring", 5000, 0, "states"});
  console.beat(1);
  CHECK(log.str().empty());
  console.beat(5);
  console.beat(6);
  console.progress(0, 16);
  console.activity({"stepping through time", 1, 4});
  console.beat(40);
  console.set_quiet(true);
  console.beat(100);
  CHECK(log.str() ==
        "progress: exploring, 5000 states, after 5 s\nprogress: 0/16 samples; stepping through time, 25%, "
        "after 40 s\n");
}

TEST_CASE("ALongPassGivesTheTimeThatRemains") {
  std::ostringstream out, log;
  Console console(out, log, false);
  console.activity({"stepping through time", 1, 10'003});
  console.beat(1);
  console.activity({"stepping through time", 3, 10'003});
  console.beat(5);
  CHECK(log.str() == "progress: stepping through time, 0.03%, after 5 s; about 5 h 33 min left\n");
}

TEST_CASE("ProgressExtrapolatesTheTimeRemaining") {
  CHECK(progress_line(0, 8, 0) == "[--------------------]   0%  0/8 samples");
  CHECK(progress_line(200, 800, 25) == "[#####---------------]  25%  200/800 samples, 1 min 15 s left");
}

}  // namespace
}  // namespace ratebound
