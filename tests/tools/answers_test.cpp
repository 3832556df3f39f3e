// What `run` and `region` say first, and the exit status of a verdict.
#include <algorithm>
#include <array>

#include "engine/sampling/sampler.h"
#include "tests/tools/commands.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

// Its availability is fix / (fix + fail).
struct AvailableUnit : Workspace {
  std::string model = write("unit.sm",
                            "ctmc const double fail; const double fix = 1; module m up : bool init true;\n"
                            "[] up -> fail : (up'=false); [] !up -> fix : (up'=true); endmodule\n");

  [[nodiscard]] Words run(const std::string& property, const Words& more = {},
                          const std::string& rates = "uniform(0,1)") const {
    Words words{"run", model, "--param", "fail=" + rates, "--prop", property, "--out", path("out")};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }
  [[nodiscard]] Json result(const std::string& folder = "out") const {
    return Json::parse(read(folder + "/result.json"));
  }
};

TEST_CASE("PrintedBoundsAreRoundedOutwardsAndToldApart") {
  const std::array near_one{0.99999991234, 0.99999995, 0.99999999871};
  CHECK(distinct_text(near_one[0], near_one, Rounding::kDown) == "0.999999912");
  CHECK(distinct_text(near_one[2], near_one, Rounding::kUp) == "0.9999999988");
  CHECK(distinct_text(1.23451e-9, {}, Rounding::kUp) == "1.235e-09");
  CHECK(distinct_text(-2.34561, {}, Rounding::kDown) == "-2.346");
  CHECK(distinct_text(9999.9, {}, Rounding::kDown) == "9999");
  CHECK(distinct_text(0.25, {}, Rounding::kUp) == "0.25");
  CHECK(distinct_text(0, {}, Rounding::kDown) == "0");
  CHECK(distinct_text(HUGE_VAL, {}, Rounding::kUp) == "inf");
  CHECK(percent_text(0.96699, Rounding::kDown) == "96.6%");
  CHECK(percent_text(0.999991, Rounding::kDown) == "99.99910%");
  CHECK(percent_text(0.00011, Rounding::kUp) == "0.011%");
  CHECK(count_text(1'002'003) == "1,002,003");
}

TEST_CASE_FIXTURE(AvailableUnit, "TheBoundsComeFirst") {
  const std::string text = succeed(run("S=? [ up ]", {}, "uniform(1e-8,2e-8)")).out;
  CHECK(text.find("0.99999998") < text.find("With 99% confidence"));
  CHECK(text.find("With 99% confidence") < text.find("complexity"));
  CHECK(has(read("out/report.html"), ">0.99999998"));
  CHECK((1 - result()["statistics"][0]["mean"].get<double>()) / 1.5e-8 == doctest::Approx(1).epsilon(0.05));
}

TEST_CASE_FIXTURE(AvailableUnit, "BandsHaveARowForEachRegionAndMeasure") {
  const std::string text =
      succeed(run("P=? [ F<=T !up ]", {"--const", "T=1:30", "--rho", "2,0.4", "--beta", "0.9"})).out;
  CHECK(has(text, "8 of the 30 measures"));
  const std::string bands = read("out/bands.csv");
  CHECK(bands.starts_with("rho,eta:0.9,measure,curve,axis,time,lower,median,upper\n2,0.9"));
  CHECK(std::ranges::count(bands, '\n') == 61);
  CHECK(has(bands, "T=2,1,time,2," + result()["regions"][1]["lower"][1].dump() + ',' +
                       result()["statistics"][1]["median"].dump() + ','));
}

TEST_CASE_FIXTURE(AvailableUnit, "ARequirementThatFailsSaysSo") {
  const std::string text = succeed(run("S<0.4 [ up ]")).out;
  CHECK(
      has(text,
          "holds in 0 of 100 samples; with 99% confidence, for at most 4.6% of the rates"));  // 1 - 0.01^0.01
  CHECK_FALSE(has(text, "at least"));
  CHECK_FALSE(list("out").contains("boxes.svg"));
}

TEST_CASE_FIXTURE(AvailableUnit, "TheVerdictIsTheExitStatus") {
  const auto check = [&](const Words& words, int status, const char* verdict) {
    CHECK(attempt(words).status == status);
    CHECK(result()["verdict"] == verdict);
  };
  check(run("S>0.4 [ up ]", {"--require", "0.95"}), kExitDone, "met");
  check(run("S>0.4 [ up ]", {"--require", "0.95", "-n", "20"}), kExitNotMet, "undecided");
  check(run("S>0.6 [ up ]", {"--require", "0.95"}), kExitNotMet, "not met");
  // Each holds for two thirds or more, but both for only 0.67 - 0.25.
  check(run("S>0.6 [ up ]", {"--prop", "S<0.8 [ up ]", "--require", "0.5", "-n", "2000"}), kExitNotMet,
        "not met");
  CHECK(result()["requirements"][0]["verdict"] == "met");
  CHECK(result()["requirements"][2]["measure"] == "all");

  check_refusal(run("S=? [ up ]", {"--require", "0.95"}), "--require needs a measure that is true or false");
  check_refusal(run("S>0.4 [ up ]", {"--require", "95"}), "such as 0.95");
  check_refusal(run("S>0.4 [ up ]", {"--require", "0.9"}, "1"), "nothing is uncertain");
}

TEST_CASE_FIXTURE(AvailableUnit, "TheTableKeepsWhatTheAnswersNeed") {
  succeed(run("S>0.51 [ up ]", {"--prop", "S=? [ up ]", "--const", "fix=1,2", "--require", "0.9"}));
  succeed({"region", path("out/solutions.csv"), "--require", "0.9", "--out", path("again")});
  for (const char* field : {"requirements", "comparisons", "statistics", "regions", "verdict", "looks"})
    CHECK(result("again").at(field) == result().at(field));
  const Json comparison = result()["comparisons"][1];
  CHECK(comparison["measure"] == "S=? [ up ]");
  CHECK(comparison["variant"] == "fix=2");
  CHECK(comparison["greater"] == result()["samples"]);
}

TEST_CASE_FIXTURE(Workspace, "AWantedEtaGivesOneBoxAndChoosesN") {
  const Json result =
      json_of({"run", example("sir2"), "--eta", "0.95", "--validate", "400", "--out", path("out")});
  CHECK(result["samples"] == 259);
  CHECK(result["pilot_samples"] == 64);
  REQUIRE(result["regions"].size() == 1);
  CHECK(result["regions"][0]["bounds"] == Json::parse(R"([{"beta": 0.99, "eta": 0.95}])"));
  CHECK(result["regions"][0]["observed"] >= 0.95);
  CHECK(read("out/bands.csv").starts_with("rho,eta:0.99,measure,"));

  const Json again = json_of({"region", path("out/solutions.csv"), "--eta", "0.9", "--out", path("again")});
  CHECK(again["samples"] == 259 - 48);
  CHECK(again["pilot_samples"] == 48);
  check_refusal({"region", path("out/solutions.csv"), "--eta", "0.99", "--out", path("again")},
                "at least 459 samples");

  const std::string text =
      succeed({"run", example("sir2"), "--eta", "0.9", "--side", "upper", "--out", path("out")}).out;
  CHECK(has(text, "lie at or below these bounds with probability at least 90%."));
  CHECK_FALSE(has(text, "lower bound"));
  check_refusal({"run", example("sir2"), "--side", "upper"}, "--side needs --eta X");
}

TEST_CASE_FIXTURE(Workspace, "GivenDrawsLendTheirLastRowsAsPilots") {
  std::string draws = "fail,replace\n";
  for (std::uint64_t i = 0; i < 100; ++i)
    draws += std::to_string(1 + uniform_draw(1, Stream::kMain, i, "fail")) + ",3\n";
  const Json result = json_of(
      {"run", example("lamp"), "--samples", write("draws.csv", draws), "--eta", "0.9", "--out", path("out")});
  CHECK(result["samples"] == 68);
}

TEST_CASE_FIXTURE(Workspace, "SensitivityNamesTheRateToMeasure") {
  const Words job{
      "sensitivity", example("lamp"), "--param", "fail=uniform(0.5,2)", "--param", "replace=uniform(2.9,3.1)",
      "--out",       path("out")};
  CHECK(has(succeed(job).out, "fail explains most of the variance of 'Dark after half a year'"));
  const Json result = Json::parse(read("out/result.json"));
  CHECK(result["solves"] == 4000);
  CHECK(result["indices"][3]["parameter"] == "replace");
  CHECK(result["indices"][3]["total"] < 1e-9);  // Whether it was ever dark does not depend on that.
  CHECK(has(read("out/report.html"), "<svg"));

  const std::string indices = read("out/indices.csv");
  Words resumed = job;
  resumed.insert(resumed.end(), {"--resume", "--threads", "1"});
  CHECK(has(succeed(resumed).err, "resuming with 500 finished batches"));
  CHECK(read("out/indices.csv") == indices);
  resumed = job;
  resumed.back() = path("alone.csv");
  succeed(resumed);
  CHECK(read("alone.csv") == indices);

  check_refusal({"run", example("lamp"), "--out", path("out")}, "--out");
  check_refusal({"sensitivity", example("lamp"), "--samples", "draws.csv"}, "independent parameters");
  check_refusal({"sensitivity", example("lamp"), "--const", "fail=1,replace=3", "--out", path("none")},
                "nothing is uncertain");
}

TEST_CASE("of many requirements, one that fails is named first") {
  const Workspace folder;
  Words words{"run", example("lamp"), "--param",         "fail=uniform(1,2)", "--const", "replace=3", "-n",
              "20",  "--out",         folder.path("out")};
  for (int i = 1; i <= 30; ++i)
    words.insert(words.end(), {"--prop", "\"r" + std::to_string(i) + (i == 5 ? "\": P<0.01" : "\": P>0.01") +
                                             " [ F<=1 dark ]"});
  CHECK(succeed(words).out.starts_with("r5 holds in 0 of 20 samples"));
}

}  // namespace
}  // namespace ratebound
