// Simulation and forecasts on the command line: what is printed and stored, and that threads change nothing.
#include <cmath>

#include "tests/tools/commands.h"

namespace ratebound {
namespace {

constexpr const char* kDecayText = "X => ; k*X\nX = 4; k = 1\n";

TEST_CASE_FIXTURE(Workspace, "a simulated check names its confidence, and follows its seed") {
  const auto found = [&](const char* seed) {
    return json_of({"check", write("m.ant", kDecayText), "--prop", "P=? [ F<=1 X=0 ]", "--simulate", "5000",
                    "--seed", seed})["results"][0];
  };
  CHECK(found("1")["confidence"] == 0.999);
  CHECK(found("1")["proved"] == false);
  CHECK(std::abs(found("1")["value"].get<double>() - std::pow(-std::expm1(-1), 4)) <
        found("1")["error"].get<double>());
  CHECK(found("1") == found("1"));
  CHECK(found("1") != found("2"));
  check_refusal(
      {"check", path("m.ant"), "--prop", "P=? [ F<=1 X=0 ]", "--simulate", "50", "--precision", "0.1"},
      "choose one");
}

TEST_CASE_FIXTURE(Workspace, "simulated tables keep their guarantee, whatever the threads and shards") {
  const auto job = [&](const char* command, const Words& more) {
    Words words{command,      write("m.ant", kDecayText),
                "--prop",     "R{X}=? [ C<=1 ]",
                "--prop",     "P>0.1 [ F<=1 X=0 ]",
                "--vary",     "30%",
                "--simulate", "700",
                "-n",         "40"};
    words.insert(words.end(), more.begin(), more.end());
    return json_of(words);
  };
  const Json one = job("run", {"--threads", "1", "--out", path("one")});
  job("run", {"--threads", "3", "--out", path("three")});
  CHECK(read("one/solutions.csv") == read("three/solutions.csv"));
  job("solve", {"--shard", "0/2", "--out", path("a.csv")});
  job("solve", {"--shard", "1/2", "--out", path("b.csv")});
  const Json merged = json_of({"region", path("a.csv"), path("b.csv"), "--out", path("merged")});
  CHECK(merged["regions"] == one["regions"]);
  CHECK(merged["requirements"] == one["requirements"]);
  CHECK(merged["simulation"]["delta"] == 0.001);
  CHECK(one["requirements"][0]["undecided"] > 0);
}

TEST_CASE_FIXTURE(Workspace, "a forecast writes the distribution, mixed over the rates") {
  const Json result = json_of({"forecast", write("m.ant", kDecayText), "--show", "X", "--times", "0,1",
                               "--param", "k=uniform(0,2)", "-n", "20000", "--out", path("out")});
  CHECK(result["measures"] == Json{"X at time 0", "X at time 1", "peak of X", "time of the peak of X"});
  const std::string table = read("out/distribution.csv");
  CHECK(table.starts_with("shown,time,value,probability,cumulative\nX,0,4,1,1\n"));
  // The mean of exp(-4 k).
  CHECK(std::abs(std::stod(table.substr(table.find("X,1,4,") + 6)) + std::expm1(-8) / 8) <
        result["distribution_error"].get<double>());
  CHECK(has(read("out/distribution.svg"), "Distribution of X"));
  CHECK(has(succeed({"region", path("out/solutions.csv"), "--eta", "0.9", "--out", path("again")}).out,
            "one fresh path"));
  check_refusal({"forecast", path("m.ant"), "--show", "Y", "--times", "1"}, "unknown name 'Y'");
  check_refusal({"forecast", path("m.ant"), "--show", "k", "--times", "1"}, "does not depend on the state");
  check_refusal({"forecast", path("m.ant"), "--show", "X"}, "--times");
}

TEST_CASE_FIXTURE(Workspace, "a rare spike widens a forecast only up to the peak") {
  const std::string model = write(
      "m.ant", "=> A; 0.03 * (1 - n)\nn = 0; at A > 0: A = 1000, n = 1\nA => ; 20*A\nB => ; B\nB = 50\n");
  const Json region =
      json_of({"forecast", model, "--show", "B,A", "--times", "0:0.1:2", "--out", path("out")})["regions"][0];
  for (const Json& upper : region["upper"]) CHECK(upper.get<double>() < 50'000);
}

TEST_CASE_FIXTURE(Workspace, "a mean count points to the forecast, and deadlocks are noticed only for X") {
  const Outcome mean = succeed(
      {"run", write("m.ant", kDecayText), "--prop", "R{X}=? [ I=1 ]", "--vary", "10%", "--out", path("out")});
  CHECK(has(mean.out, "`forecast`"));
  CHECK(!has(mean.err, "deadlock"));
  CHECK(has(succeed({"check", path("m.ant"), "--prop", "S=? [ P>0.5 [ X X=0 ] ]"}).err, "deadlock"));
}

}  // namespace
}  // namespace ratebound
