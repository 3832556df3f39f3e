// The commands end to end, on the examples in models/.
#include <sys/resource.h>

#include <cmath>
#include <csignal>

#include "tests/tools/commands.h"
#include "tools/job/options.h"

namespace ratebound {
namespace {

std::string rows_of(const std::string& table) { return table.substr(table.find("\nsample,")); }

TEST_CASE_FIXTURE(Workspace, "EveryExampleRunsWithoutNotices") {
  for (const auto& entry : std::filesystem::directory_iterator(RATEBOUND_SOURCE_DIR "/models")) {
    if (!std::filesystem::exists(entry.path() / "parameters.csv")) continue;
    const std::string name = entry.path().filename();
    Words words{"run", example(name), "-n", "20", "--out", path(name)};
    if (name == "town")
      words = {"forecast", example(name), "--show", "I",  "--times", "30",
               "--rho",    "2",           "-n",     "20", "--out",   path(name)};
    if (name == "backlog" || name == "datacentre") words.insert(words.end(), {"--precision", "0.5"});
    succeed(words);
    const Json result = Json::parse(read(name + "/result.json"));
    CHECK(result.at("notices").empty());  // Standard error may hold progress lines, on a slow machine.
    CHECK(result["samples"] == 20);
    CHECK(result["inputs"].size() == (std::filesystem::exists(entry.path() / "properties.csv") ? 3 : 2));
    CHECK(result["regions"][0]["lower"].size() == result["measures"].size());
    CHECK(list(name).contains("regions.csv"));
  }
}

TEST_CASE_FIXTURE(Workspace, "SolutionsDependOnTheSeedButNotOnThreadsOrN") {
  const auto solutions = [&](const std::string& n, const std::string& threads, const std::string& seed) {
    succeed({"solve", example("sir"), "-n", n, "--threads", threads, "--seed", seed, "--out", path("s.csv")});
    return read("s.csv");
  };
  const std::string first = solutions("100", "1", "5");
  CHECK(solutions("100", "2", "5") == first);
  CHECK(rows_of(solutions("200", "2", "5")).starts_with(rows_of(first)));
  CHECK(rows_of(solutions("100", "2", "6")) != rows_of(first));
}

TEST_CASE_FIXTURE(Workspace, "RegionRepeatsTheSecondHalfOfRun") {
  succeed({"run", example("repairable"), "--out", path("run")});
  succeed({"region", path("run/solutions.csv"), "--lp", "glpk", "--out", path("region")});
  CHECK(read("region/regions.csv") == read("run/regions.csv"));
  CHECK(read("region/bands.svg") == read("run/bands.svg"));
}

TEST_CASE_FIXTURE(Workspace, "RegionTakesAForeignTableAndKeepsTheOrderOfRho") {
  const std::string table = write("t.csv", "x\n5\n1\n3\n2\ninf\n");
  const Json regions = json_of({"region", table, "--rho", "0.7,2", "--out", path("out")})["regions"];
  CHECK(regions[0]["lower"][0] == 2);
  CHECK(regions[0]["upper"][0] == 5);
  CHECK(regions[1]["upper"][0] == "inf");
}

TEST_CASE_FIXTURE(Workspace, "RegionSaysThatItLeavesOutRowNumbers") {
  const Json result =
      json_of({"region", write("t.csv", "index,p\n0,0.5\n1,0.7\n2,0.6\n"), "--out", path("out")});
  CHECK(result["measures"] == Json{"p"});
  CHECK(result["notices"][0].get<std::string>().find("'index'") != std::string::npos);
}

TEST_CASE_FIXTURE(Workspace, "FiguresOfAnEarlierRunAreRemoved") {
  succeed({"run", example("repairable"), "--out", path("")});
  write("mine.svg", "");
  succeed({"run", example("queue"), "--out", path("")});
  CHECK(list("") == std::set<std::string>{".ratebound-results", "bands.csv", "boxes.svg", "checkpoint.bin",
                                          "eta.svg", "mine.svg", "regions.csv", "report.html", "result.json",
                                          "solutions.csv"});
}

TEST_CASE_FIXTURE(Workspace, "AFailedWriteKeepsTheEarlierResult") {
  succeed({"run", example("queue"), "-n", "10", "--out", path("")});
  const auto state = [&] { return std::pair(list(""), read("solutions.csv") + read("result.json")); };
  const auto before = state();

  // The new solutions.csv fits under this limit, and the other files do not. Threads decide which of
  // them fails first.
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{4000, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const Outcome outcome = attempt({"run", example("queue"), "-n", "12", "--out", path("")});
  setrlimit(RLIMIT_FSIZE, &usual);
  CHECK(outcome.status == kExitLimit);
  CHECK(has(outcome.err, "cannot write " + path("")));
  CHECK_FALSE(has(outcome.err, "solutions.csv"));
  CHECK((state() == before));
}

TEST_CASE("CheckAndInfoAgreeWithTheBirthDeathFormula") {
  // At arrival = service, the weights of 0, 1, 2, ... callers are 1, 1, 1/2, 1/4, ...
  const double full = std::pow(0.5, 11) / (3 - std::pow(0.5, 11));
  const Json results = json_of({"check", "--prop", "S=? [ \"full\" ]", "--prop", "S<0.5 [ \"full\" ]",
                                example("queue"), "--const", "arrival=1,service=1"})["results"];
  CHECK(std::abs(results[0]["value"].get<double>() - full) <= 1e-6 * full);
  CHECK(results[1]["value"] == true);
  const Json info = json_of({"info", example("queue")});
  CHECK(info["states"] == 13);
  CHECK(info["transitions"] == 24);
  CHECK(info["parameters"] == Json{"arrival", "service"});
}

TEST_CASE_FIXTURE(Workspace, "TheMethodsThatRanAreListed") {
  const Words job{"run", example("sir"), "-n", "16", "--out", path("out"), "--verbose"};
  CHECK(succeed(job).out.find("uniformisation") != std::string::npos);
  const Json methods =
      json_of({"check", example("lamp"), "--const", "fail=1,replace=3", "--method", "textbook"})["methods"];
  CHECK(methods[0]["method"] == "textbook");
  CHECK(methods[0]["stop"] == "done");
  CHECK(methods[0]["steps"] > 0);
}

TEST_CASE("BoundIsPrintedRoundedDown") {
  // For n = 1 and d = 0 the polynomial is t - (1 - beta).
  CHECK(has(succeed({"bound", "-n", "1", "--complexity", "0", "--beta", "0.87651"}).out, "0.1234\n"));
  const Json bounds =
      json_of({"bound", "-n", "1e0", "--complexity", "0", "--beta", "0.75", "--beta", "0.5"})["bounds"];
  CHECK(bounds[1]["eta"].get<double>() == doctest::Approx(0.5));
}

TEST_CASE_FIXTURE(Workspace, "OptionsOverrideTheTableOfDistributions") {
  const Json result = json_of({"run", example("queue"), "--const", "arrival=0.3", "--param",
                               "service=uniform(1,2)", "--out", path("")});
  CHECK(result["parameters"] == Json{"service"});
  CHECK(result["options"]["param"] == Json{"service=uniform(1, 2)"});
  const std::string table = write("p.csv", "name,type,lb,ub\narrival,uniform,1,2\nservise,uniform,1,2\n");
  const Outcome outcome =
      succeed({"run", example("queue"), "--params", table, "--const", "service=1", "--out", path("")});
  CHECK(has(outcome.err, "p.csv:3"));
}

TEST_CASE_FIXTURE(Workspace, "BadOptionsExitWithTwoAndWriteNothing") {
  const auto refuse = [&](const std::string& option, const std::string& value, const std::string& part) {
    check_refusal({"run", example("queue"), "--out", path("out"), option, value}, part);
  };
  for (const char* beta : {"0", "1", "nan", "0.9,", "0.9,,0.5", "high"}) refuse("--beta", beta, "--beta");
  for (const char* n : {"0", "-5", "2.5", "99999999999999999999"}) refuse("-n", n, "-n");
  refuse("--rho", "0", "--rho");
  refuse("--epsilon", "0", "--epsilon");
  refuse("--floor", "-1", "--floor");
  refuse("--method", "fast", "auto or textbook");
  refuse("--seeds", "1", "did you mean '--seed'");
  refuse("--param", "arival=uniform(1,2)", "did you mean 'arrival'");
  refuse("--param", "arrival=uniform(-2,-1)", "sample 0");
  refuse("--prop", "P=? [ F<=1 calers=1 ]", "calers");
  check_refusal({"rum"}, "did you mean 'run'");
  check_refusal({"bound", "-n", "5", "--complexity", "6"}, "complexity");
  CHECK(list("").empty());
}

TEST_CASE_FIXTURE(Workspace, "BadFilesAreNamedWithThePlace") {
  const std::string model =
      write("m.sm", "ctmc\nconst double r;\nmodule m x : bool; [] !x -> r : (x'=true); endmodule\n");
  const std::string draws = write("draws.csv", "r\n1\n2\n");
  const std::string prop = "P=? [ F<=1 x ]";
  check_refusal({"run", model, "--prop", prop, "--out", path("out")}, "m.sm:2:");
  check_refusal({"check", model, "--prop", prop}, "--const r=");
  check_refusal({"info", write("bad.sm", "ctmc\nmodule m x : [0..1] endmodule")}, "bad.sm:2:21");
  check_refusal({"solve", model, "--prop", prop, "--samples", draws, "-n", "3", "--out", path("s.csv")},
                "has only 2");
  check_refusal({"solve", model, "--prop", prop, "--samples", draws, "--out", draws}, "would be overwritten");
  check_refusal({"run", example("queue"), "--out", model + "/below"}, "cannot write");
  check_refusal({"region", path("absent.csv"), "--out", path("out")}, "absent.csv");
  check_refusal({"info", example("sir"), "--max-states", "10"}, "states", kExitLimit);
}

TEST_CASE_FIXTURE(Workspace, "ProgressShowsOnATerminalOnly") {
  Words words{"solve", example("queue"), "--out", path("s.csv")};
  CHECK(has(attempt(words, true).err, "0/100 samples"));
  CHECK(attempt(words, false).err.empty());
  words.emplace_back("--quiet");
  CHECK(attempt(words, true).err.empty());
}

TEST_CASE_FIXTURE(Workspace, "EveryDocumentListsItsNoticesEvenWhenQuiet") {
  const std::string model = write("m.ant", "y => x; r*y\ny = 1");  // x has no amount.
  const std::string table = write("p.csv", "name,type,lb,ub\nr,uniform,1,2\n<b>,uniform,1,2\n");
  const auto on_model = [&](Words words) {
    words.insert(words.end(), {model, "--prop", "P=? [ F=1 x=1 ]"});
    return words;
  };
  for (Words words :
       {on_model({"solve", "--params", table, "--out", path("s.csv")}),
        on_model({"run", "--params", table, "--out", path("run")}), on_model({"check", "--const", "r=1"}),
        on_model({"explain", "--floor", "0", "--const", "r=1"}),
        on_model({"explain", "--floor", "0", "--const", "r=1", "--out", path("explain")})}) {
    const std::string printed = succeed(words).err;
    words.emplace_back("--quiet");
    const Json document = json_of(words);
    std::string listed;
    for (const Json& notice : document.at("notices")) listed += "notice: " + notice.get<std::string>() + '\n';
    CHECK(!printed.empty());
    CHECK(listed == printed);
    CHECK(succeed(words).err.empty());
  }
  CHECK(has(Json::parse(read("run/result.json"))["notices"].dump(), "no parameter '<b>'"));
  CHECK(has(read("run/report.html"), "no parameter '&lt;b&gt;'"));
  for (const Words& words : {Words{"region", path("s.csv"), "--out", path("region")},
                             {"info", example("queue")},
                             {"bound", "-n", "9", "--complexity", "1"},
                             {"plan", "--complexity", "1"}}) {
    CHECK(json_of(words).at("notices") == Json::array());
  }
}

TEST_CASE_FIXTURE(Workspace, "ResumingIsANoticeThatLeavesTheReportAsItWas") {
  const Words words{"run", example("lamp"), "-n", "16", "--resume", "--out", path("")};
  succeed(words);
  const std::string report = read("report.html");
  CHECK(has(json_of(words)["notices"].dump(), "resuming with"));
  CHECK((read("report.html") == report));
}

TEST_CASE("HelpHasExamples") {
  for (const std::string command : {"run", "solve", "region", "check", "info", "bound"}) {
    CHECK(has(succeed({command, "--help"}).out, "Examples:\n  ratebound " + command));
  }
  CHECK(succeed({"--version"}).out.starts_with("ratebound "));
}

TEST_CASE("EveryOptionThatAMessageCanMentionIsDeclared") {
  std::set<std::string> declared;
  for (const JobCommand& syntax : commands()) {
    const JobBuilder builder(syntax.name);
    for (const JobOption& option : builder.options()) declared.insert(option.name);
  }
  for (int i = 0; i <= static_cast<int>(Option::kThin); ++i) {
    const std::string flag =
        failure_of(std::make_exception_ptr(InputError(mention(static_cast<Option>(i))))).message;
    CHECK_MESSAGE(declared.contains(flag), flag);
  }
}

TEST_CASE("EachOptionThatAMessageMentionsHasItsOwnName") {
  using enum Option;
  const std::vector<std::pair<Option, std::string>> names{{kAgainst, "against"},
                                                          {kBeta, "beta"},
                                                          {kConst, "const"},
                                                          {kDirections, "directions"},
                                                          {kEpsilon, "epsilon"},
                                                          {kFacets, "facets"},
                                                          {kFloor, "floor"},
                                                          {kInitial, "initial"},
                                                          {kMaxStates, "max_states"},
                                                          {kMaxSteps, "max_steps"},
                                                          {kNoSplit, "no_split"},
                                                          {kParam, "param"},
                                                          {kPartial, "partial"},
                                                          {kPrecision, "precision"},
                                                          {kProp, "prop"},
                                                          {kProps, "props"},
                                                          {kRefine, "refine"},
                                                          {kRefinePrecision, "refine_precision"},
                                                          {kRho, "rho"},
                                                          {kScales, "scales"},
                                                          {kSelect, "select"},
                                                          {kSense, "sense"},
                                                          {kShape, "shape"},
                                                          {kShard, "shard"},
                                                          {kRequire, "require"},
                                                          {kBaseline, "baseline"},
                                                          {kBound, "bound"},
                                                          {kEta, "eta"},
                                                          {kNoReduce, "no_reduce"},
                                                          {kRate, "rate"},
                                                          {kSamples, "samples"},
                                                          {kSide, "side"},
                                                          {kVary, "vary"},
                                                          {kTop, "top"},
                                                          {kThin, "thin"}};
  for (const auto& [option, name] : names) CHECK(name_of(option) == name);
}

}  // namespace
}  // namespace ratebound
