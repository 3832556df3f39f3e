// The files that released versions wrote; see tests/fixtures.
#include <cmath>

#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/tables/solution_file.h"
#include "tests/tools/commands.h"
#include "tools/store/checkpoint.h"

namespace ratebound {
namespace {

struct Released : Workspace {
  explicit Released(const std::string& version) {
    std::filesystem::copy(RATEBOUND_SOURCE_DIR "/tests/fixtures/" + version, path(""),
                          std::filesystem::copy_options::recursive);
  }

  [[nodiscard]] Words job(const std::string& command, const std::string& out, const Words& more = {}) const {
    Words words{command, path("lamp.sm"), "--out", path(out)};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  // The lamp first fails after an exponential time.
  void check_values(const std::string& name, std::size_t samples) const {
    const SolutionFile table = read_solution_file(path(name));
    REQUIRE(table.solutions.samples() == samples);
    for (std::size_t row = 0; row < samples; ++row)
      CHECK(std::abs(table.solutions.lower(row)[1] / -std::expm1(-table.parameters.row(row)[0]) - 1) <= 1e-6);
  }
};

struct FirstRelease : Released {
  static constexpr const char* kVersion = "0.1.0";
  FirstRelease() : Released(kVersion) {}
};

struct SecondRelease : Released {
  static constexpr const char* kVersion = "0.2.0";
  SecondRelease() : Released(kVersion) {}
};

TEST_CASE_TEMPLATE("FingerprintsAreThoseOfTheRelease", Release, FirstRelease, SecondRelease) {
  const Release files;
  CHECK(json_of(files.job("run", "new"))["fingerprint"] ==
        Json::parse(files.read("run/result.json"))["fingerprint"]);
}

TEST_CASE_TEMPLATE("ReleasedTablesAndShardsOpenWhole", Release, FirstRelease, SecondRelease) {
  const Release files;
  const Json stored = Json::parse(files.read("run/result.json"))["regions"][0];
  for (Words words : {Words{"region", files.path("run/solutions.csv")},
                      {"region", files.path("solve/whole.csv")},
                      {"region", files.path("solve/part1.csv"), files.path("solve/part0.csv")}}) {
    words.insert(words.end(), {"--rho", "2", "--out", files.path("new")});
    const Json result = json_of(words);
    CHECK(result["samples"] == 12);
    for (const char* side : {"lower", "upper"}) {
      for (std::size_t r = 0; r < 4; ++r) {
        CHECK(result["regions"][0][side][r].get<double>() ==
              doctest::Approx(stored[side][r].get<double>()).epsilon(1e-5));
      }
    }
  }
}

TEST_CASE_TEMPLATE("AJobKilledUnderTheReleaseResumes", Release, FirstRelease, SecondRelease) {
  const Release files;
  for (const auto& [command, out, table] : {std::tuple("run", "killed", "killed/solutions.csv"),
                                            {"solve", "killed/table.csv", "killed/table.csv"}}) {
    check_refusal(files.job(command, out, {"-n", "40", "--resume", "--seed", "2"}), "other inputs");
    const Json result = json_of(files.job(command, out, {"-n", "40", "--resume"}));
    CHECK(has(result["notices"].dump(), "resuming with 2 finished batches"));
    CHECK(has(result["notices"].dump(), std::string("values of version ") + Release::kVersion + " are kept"));
    CHECK(result["accuracy"][0]["proved"] == false);
    files.check_values(table, 40);
    succeed(files.job(command, out, {"-n", "48", "--resume"}));
    files.check_values(table, 48);
  }
}

TEST_CASE_FIXTURE(SecondRelease, "AnotherVersionsCheckpointIsKeptOnlyIfItsValuesHold") {
  const std::string key = Json::parse(read("run/result.json"))["fingerprint"].get<std::string>() + " 0";
  const Problem problem = load_problem({.model = path("lamp.sm")}).problem;
  const SamplingPlan plan{.distributions = read_distribution_table(path("parameters.csv")), .samples = 16};
  for (const double factor : {1., 1.001}) {
    {
      LockedFile file(path("other/checkpoint.bin"), {});
      Checkpoint checkpoint(file, {.job = key, .version = "7.7"});
      const auto scaled = [&](const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
        execute_on_threads(workload, solver, [&](SolvedBatch solved) {
          for (SolutionVector& solution : solved.solutions) solution[1].value *= factor;
          sink(solved);
        });
      };
      static_cast<void>(solve_samples(problem, plan, {.executor = checkpoint.around(scaled)}));
    }
    CHECK(has(succeed(job("run", "other", {"-n", "16", "--resume"})).err,
              factor == 1 ? "values of version 7.7 are kept" : "version 7.7 gave other values"));
    check_values("other/solutions.csv", 16);
  }
}

TEST_CASE_FIXTURE(SecondRelease, "FilesWithTheirChecksumsAreReplaced") {
  succeed(job("run", "run", {"-n", "20", "--resume"}));
  check_values("run/solutions.csv", 20);
  succeed(job("solve", "solve/whole.csv", {"-n", "20"}));
  check_values("solve/whole.csv", 20);
}

TEST_CASE_FIXTURE(FirstRelease, "FilesWithoutChecksumsAreSpared") {
  const auto before = snapshot();
  check_refusal(job("run", "run"), "is in the way");
  check_refusal(job("solve", "solve/whole.csv"), "is in the way");
  CHECK((snapshot() == before));
  std::filesystem::create_directory(path("new"));
  std::filesystem::copy(path("run/checkpoint.bin"), path("new"));
  CHECK(has(succeed(job("run", "new", {"-n", "20", "--resume"})).err, "resuming with 2 finished batches"));
}

}  // namespace
}  // namespace ratebound
