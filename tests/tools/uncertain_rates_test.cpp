// How constants become uncertain on the command line, and what the output then says.
#include "engine/sampling/sampler.h"
#include "tests/tools/commands.h"

namespace ratebound {
namespace {

// Its availability is 1 / (1 + fail * hours).
struct RepairableUnit : Workspace {
  std::string model =
      write("unit.sm",
            "ctmc const double fail = 1; const double hours = 0.25; const double fix = 1/hours;\n"
            "const double drift = -2; const double idle = 1; const int crews = 1; formula twice = 2*fail;\n"
            "module m up : bool init true;\n"
            "[] up -> -fail*drift/2 : (up'=false); [] !up -> crews*fix : (up'=true); endmodule\n");

  [[nodiscard]] Words run(const Words& more) const {
    Words words{"run", model, "--prop", "S=? [ up ]", "--out", path("out")};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  // A slow random walk.
  [[nodiscard]] std::string write_chain() const {
    std::string text = "fail\n";
    double value = 0;
    for (std::size_t i = 0; i < 2000; ++i) {
      value = 0.8 * value + uniform_draw(1, Stream::kMain, i, "step");
      text += std::to_string(value) + '\n';
    }
    return write("chain.csv", text);
  }
};

TEST_CASE_FIXTURE(RepairableUnit, "OptionsRowsAndColumnsOverrideTheModel") {
  write("parameters.csv", "name,type,value\nhours,constant,2\nfail,constant,9\n");
  const std::string draws = write("draws.csv", "fail,lp,chain\n1,0,a\n2,0,a\n");
  const Json result = json_of(run({"--samples", draws, "--param", "drift=-4", "--rho", "2"}));
  CHECK(result["regions"][0]["lower"][0].get<double>() == doctest::Approx(1.0 / 9));
  CHECK(result["regions"][0]["upper"][0].get<double>() == doctest::Approx(1.0 / 5));
  CHECK(result["distributions"][0]["distribution"] == "given draws");
  CHECK(result["distributions"][0]["p95"].get<double>() == doctest::Approx(1.95));
  CHECK(has(result["notices"].dump(), "columns 'lp', 'chain'"));
}

TEST_CASE_FIXTURE(RepairableUnit, "VaryTakesWhatHasNoDistribution") {
  const Words words = run({"--vary", "20%", "--param", "fail=lognormal(median=3, ef=2)"});
  const Json result = json_of(words);
  CHECK(result["varied"] == Json::array({"hours", "drift"}));
  CHECK(result["distributions"][0]["p95"].get<double>() == doctest::Approx(6));
  CHECK(result["distributions"][1]["distribution"] == "uniform(0.2, 0.3)");
  CHECK(result["distributions"][2]["distribution"] == "uniform(-2.4, -1.6)");
  const std::string text = succeed(words).out;
  CHECK(has(text, "--vary: hours, drift"));
  CHECK(has(text, "0.295"));
}

TEST_CASE_FIXTURE(RepairableUnit, "ANameThatCannotBeUncertainIsExplained") {
  check_refusal(run({"--param", "crews=uniform(1,2)"}), "const double");
  check_refusal(run({"--param", "twice=uniform(1,2)"}), "a formula");
  check_refusal(run({"--param", "idle=uniform(1,2)"}), "reads 'idle'");
  check_refusal(run({"--param", "huors=uniform(1,2)"}), "did you mean 'hours'");
  check_refusal(run({"--samples", write("draws.csv", "lp,Fail\n0,1\n0,2\n")}), "did you mean 'fail'");
  check_refusal(run({"--thin", "2"}), "--samples");
}

TEST_CASE_FIXTURE(RepairableUnit, "ABrokenDefaultTableMattersOnlyIfItIsNeeded") {
  write("parameters.csv", "no table\n");
  check_refusal(run({"--vary", "10%"}), "--params none leaves it out");
  check_refusal(run({"--param", "fail=uniform(1,2)"}), "no header");
  CHECK_FALSE(has(succeed(run({"--vary", "10%", "--params", "none"})).err, "cannot be read"));
  CHECK(has(succeed(run({"--param", "fail=uniform(1,2)", "--const", "hours=1,drift=-2"})).err,
            "cannot be read"));
  model =
      write("open.sm",
            "ctmc const double a; const double b; module m up : bool; [] true -> a*b : (up'=!up); endmodule");
  check_refusal(run({}), "no header");
  std::filesystem::remove(path("parameters.csv"));
  check_refusal(run({}), "'a', 'b' have no distribution");
}

TEST_CASE_FIXTURE(RepairableUnit, "ACurveOverAConstantKeepsItsAxisInTheTable") {
  succeed(run({"--vary", "10%", "--const", "crews=1:4"}));
  succeed({"region", path("out/solutions.csv"), "--out", path("again")});
  for (const char* figure : {"out/bands.svg", "again/bands.svg"}) CHECK(has(read(figure), ">crews</text>"));
}

TEST_CASE_FIXTURE(RepairableUnit, "WithoutUncertaintyThereIsNoGuarantee") {
  succeed(run({"--vary", "10%"}));
  for (const Words& more : {Words{}, {"--param", "fail=1", "--validate", "9"}}) {
    const std::string text = succeed(run(more)).out;
    const Json result = Json::parse(read("out/result.json"));
    CHECK(result["regions"].empty());
    CHECK(result["results"][0]["value"].get<double>() == doctest::Approx(0.8));
    for (const std::string& output : {text, result.dump(), read("out/report.html")}) {
      CHECK(has(output, "--vary"));
      CHECK_FALSE(has(output, "confidence"));
    }
    CHECK_FALSE(list("out").contains("regions.csv"));
    CHECK_FALSE(list("out").contains("eta.svg"));
  }
}

TEST_CASE_FIXTURE(RepairableUnit, "DependentDrawsAreThinnedBeforeAGuarantee") {
  const std::string chain = write_chain();
  const Json direct = json_of(run({"--samples", chain}));
  const int thin = direct["options"]["thin"];
  CHECK(thin >= 10);
  CHECK(direct["samples"] == (2000 + thin - 1) / thin);
  CHECK(has(direct["notices"].dump(), "so one row in " + std::to_string(thin) + " is kept"));
  CHECK_FALSE(direct.contains("dependence"));

  Words merge{"region", "--out", path("merged")};
  for (const std::string shard : {"0", "1"}) {
    succeed({"solve", model, "--prop", "S=? [ up ]", "--samples", chain, "--shard", shard + "/2", "--out",
             merge.emplace_back(path(shard + ".csv"))});
  }
  const Json merged = json_of(merge);
  CHECK(merged["samples"] == direct["samples"]);
  CHECK(merged["regions"] == direct["regions"]);
}

TEST_CASE_FIXTURE(RepairableUnit, "DrawsThatFailUnderTheUsersOwnThinningGiveNoGuarantee") {
  const Outcome outcome = attempt(
      run({"--samples", write_chain(), "--thin", "2", "--prop", "S>0.01 [ up ]", "--require", "0.5"}));
  CHECK(outcome.status == kExitNotMet);
  CHECK(has(outcome.out, "holds in 1,000 of 1,000 samples.\n"));
  CHECK_FALSE(has(outcome.out, "confidence"));
  for (const std::string name : {"result.json", "report.html", "boxes.svg", "solutions.csv"})
    CHECK(has(read("out/" + name), "not independent"));
  const Json again = Json::parse(
      attempt({"region", path("out/solutions.csv"), "--require", "0.5", "--json", "--out", path("again")})
          .out);
  for (const Json& result : {Json::parse(read("out/result.json")), again}) {
    CHECK(result["verdict"] == "undecided");
    CHECK(result["requirements"][0]["bounds"][0]["lower"] == 0);
    for (const Json& region : result["regions"]) CHECK(region["bounds"][0]["eta"] == 0);
  }
}

TEST_CASE_FIXTURE(RepairableUnit, "WhatThinningCannotMendIsRefused") {
  check_refusal(run({"--samples", write("w.csv", "fail,weight\n1,0.1\n2,0.9\n")}), "'weight' weights them");
  std::string grid = "fail\n";
  for (int i = 1; i <= 500; ++i) grid += std::to_string(i) + '\n';
  check_refusal(run({"--samples", write("grid.csv", grid)}), "not sorted and not a grid; --thin 1");
  succeed({"solve", model, "--prop", "S=? [ up ]", "--samples", path("grid.csv"), "--out",
           path("grid-solved.csv")});
  check_refusal({"region", path("grid-solved.csv"), "--out", path("again")}, "not sorted and not a grid");
}

TEST_CASE_FIXTURE(RepairableUnit, "EachChainMayHaveAFile") {
  const Words first{"--samples", write("1.csv", "lp,fail\n0,1\n0,3\n")};
  Words both = first;
  both.insert(both.end(), {"--samples", write("2.csv", "fail,lp\n2,0\n")});
  CHECK(json_of(run(both))["samples"] == 3);
  CHECK(has(read("out/solutions.csv"), "\n2,2,"));
  write("2.csv", "hours\n2\n");
  check_refusal(run(both), "1.csv: there is no column 'hours'");
}

TEST_CASE_FIXTURE(RepairableUnit, "ASpareRowIsHarmlessOnlyIfNoRateKeepsItsOwnValue") {
  write("parameters.csv", "name,type,lb,ub\nFail,uniform,2,3\nhours,uniform,1,2\n");
  check_refusal(run({}), "parameters.csv:2:1: the model has no parameter 'Fail'; did you mean 'fail'?");
  check_refusal(run({"--vary", "10%"}), "did you mean 'fail'?");
  write("parameters.csv", "name,type,lb,ub\nlambda,uniform,2,3\nhours,uniform,1,2\n");
  check_refusal(run({"--const", "drift=-2"}), "may be meant for 'fail'");
  CHECK(has(succeed(run({"--const", "drift=-2,fail=1"})).err,
            "ignored, since the model has no parameter 'lambda'"));
  write("parameters.csv", "name,type,lb,ub\ncrews,uniform,1,2\nhours,uniform,1,2\n");
  check_refusal(run({}), "'crews' is of type int");
  check_refusal(run({"--params", "none", "--samples", write("draws.csv", "hours,fial\n1,2\n2,1\n")}),
                "did you mean 'fail'?");
}

TEST_CASE_FIXTURE(RepairableUnit, "AComparedModelMayLackARateButNotRenameIt") {
  const auto other = [&](const std::string& constants, const std::string& rate) {
    return write("other.sm", "ctmc " + constants + " module m up : bool init true; [] up -> " + rate +
                                 " : (up'=false); [] !up -> 4 : (up'=true); endmodule");
  };
  const Words uncertain{"--param", "fail=uniform(2,3)", "--against",
                        other("const double breaks = 1;", "breaks")};
  check_refusal(run(uncertain), "would keep 'breaks' at its own value");
  other("", "1");
  CHECK(has(succeed(run(uncertain)).err, "other.sm has no constant 'fail'"));
}

TEST_CASE_FIXTURE(RepairableUnit, "VaryKeepsAProbabilityOne") {
  const auto covered = [&](const std::string& name, const std::string& coverage) {
    return write(name,
                 "ctmc const double c = " + coverage +
                     "; const double k = 0.9; const double missed = 1 - c; module m up : bool init true;"
                     "[] up -> missed*k : (up'=false) + c*k : true; [] !up -> 1 : (up'=true); endmodule");
  };
  model = covered("first.sm", "0.9");
  const Json result =
      json_of(run({"--vary", "20%", "--against", covered("second.sm", "0.99"), "--rho", "2"}));
  CHECK(result["distributions"][0]["distribution"] == "uniform(0.88, 0.92)");
  CHECK(result["distributions"][1]["distribution"] == "uniform(0.72, 1.08)");
  // The second's 1 - c lies within 20% of 0.01.
  CHECK(result["regions"][0]["lower"][1].get<double>() > 1 / (1 + 0.012 * 1.08));
  CHECK(result["regions"][0]["upper"][1].get<double>() < 1 / (1 + 0.008 * 0.72));
}

TEST_CASE_FIXTURE(RepairableUnit, "ALognormalThatLooksLikeAMeanNeedsItsNames") {
  check_refusal(run({"--param", "fail=lognormal(3e-5, 3)"}), "lognormal(mean=3e-05, ef=3)");
  check_refusal(run({"--param", "fail=lognormal(3e-5, 0.5)"}), "Name the arguments");
  succeed(run({"--param", "fail=lognormal(mu=3e-5, sigma=3)"}));
  succeed(run({"--param", "fail=lognormal(-10, 3)"}));
}

TEST_CASE_FIXTURE(Workspace, "AVerdictOnAnEstimateSaysSo") {
  const std::string tree = write("worn.dft", "toplevel T; param s; T scale=s shape=2;"),
                    requirement = R"(T>=1 [ F "failed" ])";
  CHECK(has(succeed({"check", tree, "--const", "s=9", "--prop", requirement}).out, "true (estimated)"));
  const Words run{"run",       tree,        "--param", "s=uniform(5,9)", "--prop",
                  requirement, "--require", "0.5",     "--out",          path("out")},
      region{"region", path("out/solutions.csv"), "--require", "0.5", "--out", path("again")};
  for (const Words& words : {run, region}) {
    CHECK(has(succeed(words).out, "is estimated, not proved"));
    CHECK(has(read(words.back().substr(path("").size()) + "/report.html"), "is estimated, not proved"));
    CHECK(json_of(words)["requirements"][0]["proved"] == false);
  }
}

TEST_CASE_FIXTURE(Workspace, "InitialProbabilitiesMustAddUpToOne") {
  const std::string model =
      write("m.sm", "ctmc module m n : [0..2]; [] false -> 1 : true; endmodule init true endinit");
  const auto mean_under = [&](const std::string& table) {
    return Words{"check", model, "--prop", "P=? [ F n=0 ]", "--initial", write("start.csv", table)};
  };
  check_refusal(mean_under("n,weight\n0,0.4\n1,0.2\n"), "add up to 0.6");
  CHECK(json_of(mean_under("n,weight\n0,4\n1,2\n"))["results"][0]["value"].get<double>() ==
        doctest::Approx(2. / 3));
  CHECK(json_of(mean_under("n,weight\n0,0.333\n1,0.333\n2,0.333\n"))["results"][0]["value"].get<double>() ==
        doctest::Approx(1. / 3));
}

}  // namespace
}  // namespace ratebound
