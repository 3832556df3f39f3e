// The commands replace or remove only what they wrote.
#include "tests/tools/commands.h"
#include "tools/job/layouts.h"

namespace ratebound {
namespace {

struct OwnFiles : Workspace {
  const std::string table = write("table.csv", "x,y\n5,1\n1,2\n3,4\n2,8\n");
  const Words run{"run", example("lamp"), "-n", "9", "--out", path("out")};
  const Words solve{"solve", example("lamp"), "-n", "9", "--out", path("out/s.csv")};
  const Words region{"region", table, "--out", path("out")};
  const Words explain{"explain", example("lamp"), "--const", "fail=1,replace=3", "--out", path("out")};

  void check_untouched(const Words& words, const std::string& part) const {
    const auto before = snapshot();
    check_refusal(words, part);
    CHECK((snapshot() == before));
  }
};

TEST_CASE_FIXTURE(OwnFiles, "AUsersFileUnderOneOfOurNamesStopsTheCommand") {
  const Words results{"result.json", "regions.csv", "report.html",    "eta.svg",
                      "bands-2.svg", "facets.svg",  "checkpoint.bin", ".ratebound-results"};
  const std::vector<std::pair<Words, Words>> cases{
      {run, results},
      {run, {"solutions.csv"}},
      {region, results},
      {solve, {"s.csv", "s.csv.checkpoint", ".s.csv.ratebound"}},
      {explain,
       {"chain.dot", "chain.sta", "chain.tra", "chain.lab", "distribution.csv", "distribution.svg"}}};
  for (const auto& [command, names] : cases) {
    for (const std::string& name : names) {
      write("out/" + name, "my own work, of some length\n");
      check_untouched(command, name + " is in the way");
      std::filesystem::remove_all(path("out"));
    }
  }
}

TEST_CASE_FIXTURE(OwnFiles, "OurFilesAreReplacedUnlessTheyWereEdited") {
  for (const Words& command : {run, solve, region, explain}) {
    succeed(command);
    for (const std::string& name : list("out")) {
      if (name.starts_with('.') || has(name, "checkpoint")) continue;
      const std::string written = read("out/" + name);
      std::string edited = written;
      edited[edited.size() / 2] ^= 1;
      write("out/" + name, edited);
      check_untouched(command, name + " is in the way");
      write("out/" + name, written);
    }
    succeed(command);
    std::filesystem::remove_all(path("out"));
  }
}

TEST_CASE_FIXTURE(OwnFiles, "ACopyOfOurFileUnderAnotherOfOurNamesIsTheUsers") {
  succeed(run);
  write("out/boxes-2.svg", read("out/boxes.svg"));
  check_untouched(run, "boxes-2.svg is in the way");
}

TEST_CASE_FIXTURE(OwnFiles, "InputsAreNeverOverwritten") {
  const std::string directions = write("out/regions.csv", "x,y\n1,0\n0,1\n");
  check_untouched({"region", table, "--shape", "pareto", "--scales", "1,1", "--directions", directions,
                   "--out", path("out")},
                  "regions.csv is an input");
  Words words = explain;
  words.insert(words.end(), {"--props", write("out/distribution.csv", "property\nP=? [ F<=1 dark ]\n")});
  check_untouched(words, "distribution.csv is an input");
  succeed({"run", example("lamp"), "--out", path("ours")});
  check_untouched({"region", path("ours/regions.csv"), "--out", path("ours")}, "regions.csv is an input");
}

TEST_CASE_FIXTURE(OwnFiles, "AFolderHoldsTheFilesOfOneRun") {
  succeed(run);
  const std::set<std::string> of_run = list("out");
  succeed({"region", path("out/solutions.csv"), "--out", path("out")});
  CHECK(list("out") == of_run);
  check_untouched({"solve", example("queue"), "--out", path("out/solutions.csv")},
                  "belongs with the result.json");
  check_untouched(region, "holds the solutions of another job");
  std::filesystem::remove(path("out/checkpoint.bin"));
  check_untouched(region, "holds the solutions of another job");

  std::filesystem::remove_all(path("out"));
  succeed(explain);
  CHECK(attempt({"explain", example("lamp"), "--out", path("out")}).status == kExitBadInput);
  CHECK(list("out") == std::set<std::string>{".ratebound-exports", "chain.dot", "chain.lab", "chain.sta"});
}

TEST_CASE_FIXTURE(OwnFiles, "RegionLeavesATableOfSolveOrOfTheUser") {
  const Words into_folder{"solve", example("lamp"), "--out", path("out/solutions.csv")};
  succeed(into_folder);
  const std::string solved = read("out/solutions.csv");
  succeed(region);
  CHECK((read("out/solutions.csv") == solved));
  succeed(into_folder);
  succeed(run);
  write("out/solutions.csv", "mine");
  check_untouched(region, "holds the solutions of another job");
  std::filesystem::remove(path("out/checkpoint.bin"));
  succeed(region);
  CHECK(read("out/solutions.csv") == "mine");
}

TEST_CASE_FIXTURE(OwnFiles, "OnlyOurTemporaryFilesAreCleared") {
  write("out/.result.json.tmp", "mine");
  write("out/.bands-3.svg.ratebound-tmp", "<svg");
  succeed(run);
  CHECK(read("out/.result.json.tmp") == "mine");
  CHECK(!list("out").contains(".bands-3.svg.ratebound-tmp"));
}

TEST_CASE_FIXTURE(OwnFiles, "AnEmptyFileIsFilledAndALinkIsFollowed") {
  write("elsewhere.csv", "");  // As mktemp leaves it.
  std::filesystem::create_directory(path("out"));
  std::filesystem::create_symlink("../elsewhere.csv", path("out/regions.csv"));
  succeed(run);
  succeed(run);
  CHECK(std::filesystem::is_symlink(path("out/regions.csv")));
  CHECK(read("elsewhere.csv").starts_with("rho,"));
}

TEST_CASE_FIXTURE(OwnFiles, "AFileThatAppearsDuringTheWorkSurvives") {
  Destination destination(layout_of(JobKind::kRun, path("out")), {}, {});
  destination.stage(kResultName).write("ours");
  write("out/result.json", "mine");
  CHECK_THROWS_WITH_AS(destination.publish(), doctest::Contains("in the way"), InputError);
  CHECK(read("out/result.json") == "mine");
}

}  // namespace
}  // namespace ratebound
