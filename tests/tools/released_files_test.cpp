// The files that version 0.1.0 wrote; see tests/fixtures.
#include <cmath>

#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/tables/solution_file.h"
#include "tests/tools/commands.h"
#include "tools/cluster/checkpoint.h"

namespace ratebound {
namespace {

struct Released : Workspace {
  Released() {
    std::filesystem::copy(RATEBOUND_SOURCE_DIR "/tests/fixtures/0.1.0", path(""),
                          std::filesystem::copy_options::recursive);
    for (const auto& [name, text] : snapshot()) std::filesystem::last_write_time(path(name), written);
  }

  [[nodiscard]] Words job(const std::string& command, const std::string& out, const Words& more = {}) const {
    Words words{command, path("lamp.sm"), "--out", path(out)};
    if (command == "explain") words.insert(words.end(), {"--const", "fail=2,replace=3"});
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  // The file's time does not give the edit away, unless it is delayed.
  void check_edit_survives(const Words& words, const std::string& name, const std::string& edited,
                           std::chrono::minutes delay = {}) const {
    const auto original = snapshot();
    std::filesystem::last_write_time(write(name, edited), written + delay);
    const auto before = snapshot();
    REQUIRE((before != original));
    check_refusal(words, name + " is in the way");
    CHECK((snapshot() == before));
    std::filesystem::remove(path(name));
    if (original.contains(name)) std::filesystem::last_write_time(write(name, original.at(name)), written);
  }

  [[nodiscard]] std::string replaced(const std::string& name, const std::string& old,
                                     const std::string& with) const {
    std::string text = read(name);
    return text.replace(text.rfind(old), old.size(), with);
  }

  // The lamp first fails after an exponential time.
  void check_values(const std::string& name, std::size_t samples) const {
    const SolutionFile table = read_solution_file(path(name));
    REQUIRE(table.solutions.samples() == samples);
    for (std::size_t row = 0; row < samples; ++row)
      CHECK(std::abs(table.solutions.lower(row)[1] / -std::expm1(-table.parameters.row(row)[0]) - 1) <= 1e-6);
  }

  const std::filesystem::file_time_type written = std::filesystem::file_time_type::clock::now();
};

TEST_CASE_FIXTURE(Released, "FingerprintsAreThoseOfTheRelease") {
  CHECK(json_of(job("run", "new"))["fingerprint"] == Json::parse(read("run/result.json"))["fingerprint"]);
}

TEST_CASE_FIXTURE(Released, "ReleasedTablesAndShardsOpenWhole") {
  const Json stored = Json::parse(read("run/result.json"))["regions"][0];
  for (Words words : {Words{"region", path("run/solutions.csv")},
                      {"region", path("solve/whole.csv")},
                      {"region", path("solve/part1.csv"), path("solve/part0.csv")}}) {
    words.insert(words.end(), {"--rho", "2", "--out", path("new")});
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

TEST_CASE_FIXTURE(Released, "AJobKilledUnderTheReleaseResumes") {
  for (const auto& [command, out, table] : {std::tuple("run", "killed", "killed/solutions.csv"),
                                            {"solve", "killed/table.csv", "killed/table.csv"}}) {
    check_refusal(job(command, out, {"-n", "40", "--resume", "--seed", "2"}), "other inputs");
    const Json result = json_of(job(command, out, {"-n", "40", "--resume"}));
    CHECK(has(result["notices"].dump(), "resuming with 2 finished batches"));
    CHECK(has(result["notices"].dump(), "values of version 0.1.0 are kept"));
    CHECK(result["accuracy"][0]["proved"] == false);
    check_values(table, 40);
    succeed(job(command, out, {"-n", "48", "--resume"}));
    check_values(table, 48);
  }
}

TEST_CASE_FIXTURE(Released, "AnotherVersionsCheckpointIsKeptOnlyIfItsValuesHold") {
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

TEST_CASE_FIXTURE(Released, "ReleasedFilesAreReplaced") {
  succeed(job("run", "run", {"--select", "2"}));
  CHECK(!list("run").contains("bands.svg"));
  for (const char* name : {"solve/whole.csv", "solve/part1.csv"}) {
    succeed(job("solve", name, {"-n", "20"}));
    check_values(name, 20);
  }
  succeed(job("explain", "explain"));
  CHECK(has(read("explain/chain.tra"), "0 1 2\n"));
}

TEST_CASE_FIXTURE(Released, "RegionSparesAReleasedRunsSolutions") {
  succeed({"region", path("run/solutions.csv"), "--out", path("run")});
  check_refusal({"region", write("t.csv", "x\n1\n2\n"), "--out", path("run")}, "solutions of another job");
  check_values("run/solutions.csv", 12);
}

TEST_CASE_FIXTURE(Released, "EditedCopiesOfReleasedFilesSurvive") {
  for (const auto& [folder, words] :
       {std::pair("run/", job("run", "run")), {"explain/", job("explain", "explain")}}) {
    for (const std::string& file : list(folder)) {
      const std::string name = folder + file;
      check_edit_survives(words, name, "my own work, of some length\n");
      if (file != "checkpoint.bin") check_edit_survives(words, name, read(name) + "<!-- mine -->\n");
    }
  }
  const Words run = job("run", "run");
  check_edit_survives(run, "run/result.json", replaced("run/result.json", "\"rho\": 2.0", "\"rho\": 3.0"));
  check_edit_survives(run, "run/regions.csv", replaced("run/regions.csv", ",0.", ",1."));
  check_edit_survives(run, "run/solutions.csv", replaced("run/solutions.csv", ",0.", ",0.0"));
  check_edit_survives(run, "run/report.html", replaced("run/report.html", "860px", "900px"));
  check_edit_survives(run, "run/bands.svg", replaced("run/bands.svg", "</text>", "!</text>"));
  check_edit_survives(run, "run/bands-2.svg", read("run/bands.svg"));
  check_edit_survives(run, "run/eta.svg", replaced("run/eta.svg", "</text>", "!</text>"),
                      std::chrono::minutes(1));

  const Words solve = job("solve", "solve/whole.csv");
  check_edit_survives(solve, "solve/whole.csv", "# checked\n" + read("solve/whole.csv"));
  check_edit_survives(solve, "solve/whole.csv", replaced("solve/whole.csv", "By 1", "Soon"));
  check_edit_survives(solve, "solve/whole.csv", replaced("solve/whole.csv", ",0.", ",0.0"));
  check_edit_survives(job("run", "new"), "new/bands.svg", read("run/bands.svg"));
  check_edit_survives(job("explain", "new"), "new/chain.tra", read("explain/chain.tra"));
}

}  // namespace
}  // namespace ratebound
