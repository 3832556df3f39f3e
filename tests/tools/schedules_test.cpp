// Schedules on the command line: options, tables, figures, stored files and the walkthrough.
#include <cmath>
#include <set>

#include "tests/tools/commands.h"
#include "tools/report/text/curves.h"

namespace ratebound {
namespace {

double value_of(const Words& words) { return json_of(words)["results"][0]["value"]; }

Words joined(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

TEST_CASE_FIXTURE(Workspace, "timed actions keep the order of the command line") {
  const Words check{
      "check",
      write("m.sm",
            "ctmc module m x : [0..9] init 1; [add] x<9 -> (x'=x+1); [twice] x<5 -> (x'=2*x); endmodule"),
      "--prop", "R{x}=? [ I=1.5 ]"};
  CHECK(value_of(joined(check, {"--at", "add=1", "--every", "twice=1"})) == doctest::Approx(4));
  CHECK(value_of(joined(check, {"--every", "twice=1", "--at", "add=1"})) == doctest::Approx(3));
  check_refusal(joined(check, {"--every", "ad=1"}), "--every:1:1");
}

TEST_CASE_FIXTURE(Workspace, "a table of profiles is read as people save it") {
  const Words check{
      "check",
      write("m.sm", "ctmc const double fail = 0.1; module m x : bool; [] !x -> fail : (x'=true); endmodule"),
      "--prop", "P=? [ G<=10 !x ]", "--profiles"};
  for (const char* table :
       {"time,fail\n2,3\n4.5,0.5\n", "Mission\n\nTime;Phase;FAIL\r\n4,5;cruise;0,5\r\n2;launch;3\r\n"})
    CHECK(value_of(joined(check, {write("p.csv", table)})) ==
          doctest::Approx(std::exp(-0.1 * (2 + 7.5 + 2.75))).epsilon(1e-9));
  check_refusal(joined(check, {write("p.csv", "time,fial\n0,1\n")}), "no constant 'fial'");
  check_refusal(joined(check, {write("p.csv", "time,fail\n0,1\n3,-1\n")}), "p.csv:3:3");
  check_refusal(joined(check, {write("p.csv", "time,fail\n0,1\n0,2\n")}), "has this time too");
}

TEST_CASE_FIXTURE(Workspace, "a checkpoint belongs to its schedule") {
  const Words solve{"solve", example("asset"), "--prop", "P=? [ F<=5 \"broken\" ]", "--vary", "20%", "-n",
                    "8",     "--resume",       "--out"};
  const auto fingerprint = [&](const std::string& name, const Words& schedule) {
    succeed(joined(joined(solve, {path(name)}), schedule));
    const std::string text = read(name);
    return text.substr(text.find("fingerprint"), 30);
  };
  const std::set<std::string> all{fingerprint("a.csv", {"--every", "inspect=1"}),
                                  fingerprint("b.csv", {"--every", "inspect=2"}),
                                  fingerprint("c.csv", {"--at", "inspect=1"}),
                                  fingerprint("d.csv", {"--at", "inspect=1", "--profile", "wear=2"}),
                                  fingerprint("e.csv", {"--profiles", write("p.csv", "time,wear\n0,2\n")}),
                                  fingerprint("f.csv", {"--profiles", write("p.csv", "time,wear\n0,3\n")})};
  CHECK(all.size() == 6);
}

TEST_CASE_FIXTURE(Workspace, "a figure marks the instants, also from a stored table") {
  const Words curve{example("trip"),
                    "--every",
                    "testA=100",
                    "--profile",
                    "fail=time<150 ? 1 : 2",
                    "--prop",
                    "P=? [ F=T a=1 ]",
                    "--const",
                    "T=0:50:250",
                    "--vary",
                    "20%",
                    "-n",
                    "16",
                    "--out"};
  succeed(joined(joined({"run"}, curve), {path("run")}));
  succeed(joined(joined({"solve"}, curve), {path("s.csv")}));
  succeed({"region", path("s.csv"), "--out", path("region")});
  for (const char* figure : {"run/bands.svg", "region/bands.svg"}) {
    CHECK(has(read(figure), "timed actions"));
    CHECK(has(read(figure), "a profile changes"));
  }
}

TEST_CASE("a line jumps at an instant, unless its measure is monotone") {
  SolvedSamples samples{.marks = {{{1, 2.5, 3.2, 3.4}}}};
  for (const double time : {0, 1, 2, 3, 4}) samples.horizons.emplace_back(Horizon{"a", time});
  const std::vector<std::size_t> curve{0, 1, 2, 3, 4};
  std::vector<std::pair<double, std::size_t>> line;
  for (const auto& [time, measure] : line_through(samples, curve)) line.emplace_back(time, measure);
  CHECK(line == decltype(line){{0, 0}, {1, 1}, {1, 1}, {1, 2}, {2, 2}, {2.5, 2}, {2.5, 3}, {3, 3}, {4, 4}});
  for (std::optional<Horizon>& horizon : samples.horizons) horizon->trend = Trend::kNonDecreasing;
  CHECK(line_through(samples, curve).size() == curve.size());
}

TEST_CASE("explain shows the first instant, and ends with the measure's value") {
  const Words words{example("trip"), "--every", "testA=1000,testB=2000", "--prop", "P=? [ F=1500 a=1 ]"};
  const Json walk = json_of(joined({"explain"}, words));
  CHECK(walk["instant"]["time"] == 1000);
  const double before = -std::expm1(-0.02);
  CHECK(walk["phases"][0]["distribution"][1].get<double>() ==
        doctest::Approx(before * (1 - before)).epsilon(1e-5).scale(0));
  CHECK(walk["instant"]["actions"][0]["distribution"][1].get<double>() ==
        doctest::Approx(0.1 * before * (1 - before)).epsilon(1e-5).scale(0));
  CHECK(walk["value"] == value_of(joined({"check"}, words)));
  CHECK(has(succeed(joined({"explain"}, words)).out, "The instant of 'testA'"));
}

}  // namespace
}  // namespace ratebound
