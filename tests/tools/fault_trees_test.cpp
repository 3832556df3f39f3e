#include "tests/tools/commands.h"

namespace ratebound {
namespace {

constexpr const char* kGates = R"(<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><gate name="both"/><event name="=c&amp;&lt;d&gt;"/></or></define-gate>
<define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>
</define-fault-tree></opsa-mef>)";
constexpr const char* kData = R"(<opsa-mef><model-data>
<define-basic-event name="a"><uniform-deviate><float value="0.25"/><float value="0.75"/></uniform-deviate></define-basic-event>
<define-basic-event name="b"><float value="0.5"/></define-basic-event>
<define-basic-event name="=c&amp;&lt;d&gt;"><float value="0.125"/></define-basic-event>
</model-data></opsa-mef>)";

TEST_CASE_FIXTURE(Workspace, "an Open-PSA model in two files needs nothing else") {
  const std::string gates = write("gates.xml", kGates), data = write("data.xml", kData);
  CHECK(json_of({"check", data, gates})["results"][0]["value"] == doctest::Approx(0.34375));
  CHECK(json_of({"check", gates, data, "--top", "both", "--const", "a=0.25"})["results"][0]["value"] ==
        doctest::Approx(0.125));
  check_refusal({"check", gates}, "give that file too");

  const Json study = json_of({"run", gates, data, "--top", "both", "-n", "2000", "--out", path("run")});
  CHECK(study["parameters"] == Json{"a"});
  CHECK(std::abs(study["statistics"][0]["mean"].get<double>() - 0.25) < 0.006);
  CHECK(std::abs(study["statistics"][0]["sd"].get<double>() - 0.25 / std::sqrt(12)) < 0.003);
  const Json varied = json_of(
      {"run", gates, data, "--top", "both", "--vary", "10%", "--param", "a=0.5", "--out", path("run")});
  CHECK(varied["varied"] == Json{"b"});
}

TEST_CASE_FIXTURE(Workspace, "importance ranks the events, with their spread") {
  const std::string gates = write("gates.xml", kGates), data = write("data.xml", kData);
  const Json fixed = json_of({"importance", gates, data, "--const", "a=0.5", "--out", path("out")});
  CHECK(fixed["samples"] == 1);
  const Json& last = fixed["events"][2];
  CHECK(last["name"] == "=c&<d>");
  CHECK(last["birnbaum"]["median"] == doctest::Approx(0.75));
  CHECK(last["reduction_worth"]["median"] == doctest::Approx(1.375));
  CHECK(has(read("out/importance.csv"), "3,'=c&<d>,birnbaum,0.75,"));
  CHECK(has(read("out/importance.svg"), "=c&amp;&lt;d&gt;"));

  // b's Birnbaum measure is 7/8 of a's probability. The third event is more critical if (1 - a/2)/8 > 7a/16,
  // which is below a = 1/4.
  const Json drawn = json_of(
      {"importance", gates, data, "--param", "a=uniform(0.125,0.625)", "-n", "4000", "--out", path("out")});
  const Json& second = drawn["events"][1];
  CHECK(second["name"] == "b");
  CHECK(std::abs(second["birnbaum"]["p95"].get<double>() - 0.875 * 0.6) < 0.006);
  CHECK(std::abs(second["share_first"].get<double>() - 0.75) < 0.02);
  check_refusal({"importance", example("queue"), "--out", path("out")}, "basic events of a fault tree");
}

TEST_CASE_FIXTURE(Workspace, "cut sets come with their share of the top as a range") {
  const std::string gates = write("gates.xml", kGates), data = write("data.xml", kData);
  const Json sets = json_of({"cutsets", gates, data, "-n", "2000", "--out", path("out")});
  CHECK(sets["count"] == 2);
  CHECK(sets["by_order"] == Json{1, 1});
  CHECK(sets["cutsets"][0]["events"] == Json{"a", "b"});
  // The share is (a / 2) / (1/8 + 7a/16), and a's 95% point is 0.725.
  CHECK(std::abs(sets["cutsets"][0]["share"]["p95"].get<double>() - 0.8198) < 0.004);
  CHECK(has(read("out/cutsets.csv"), "2,1,'=c&<d>,0.125,"));
  CHECK(has(read("out/report.html"), "<td>=c&amp;&lt;d&gt;</td>"));
  CHECK(json_of({"cutsets", gates, data, "--order", "1", "--out", path("out")})["cutsets"].size() == 1);
  CHECK(json_of({"info", gates, data})["constants"][1] == Json{{"name", "b"}, {"value", 0.5}});
}

TEST_CASE_FIXTURE(Workspace, "sil gives bands, a verdict and the longest interval") {
  // PFDavg is about rate * gap / 2, and PFH about the rate.
  const Words job{"sil",       write("t.dft", "param rate; param gap; toplevel A; A lambda=rate test=gap;"),
                  "--mission", "1e5",
                  "--out",     path("out")};
  const auto with = [&](const Words& more) {
    Words words = job;
    words.insert(words.end(), more.begin(), more.end());
    return words;
  };
  const Json met =
      json_of(with({"--const", "gap=1000", "--param", "rate=uniform(1.2e-6,1.8e-6)", "--want", "3"}));
  CHECK(met["verdict"] == "met");
  CHECK(Json{met["bands"][0]["sil"], met["bands"][1]["sil"], met["bands"][2]["sil"]} == Json{3, 2, 1});
  CHECK(has(read("out/report.html"), "SIL 3 in the low demand mode is met"));
  for (const Words& more : {Words{"--param", "rate=uniform(1e-6,3e-6)"}, Words{"--const", "rate=2.1e-6"},
                            Words{"--const", "rate=1e-6", "--demand", "high"}}) {
    Words words = with(more);
    words.insert(words.end(), {"--const", "gap=1000", "--want", "3"});
    const Outcome outcome = attempt(words);
    CHECK(outcome.status == kExitNotMet);
    CHECK(has(outcome.out, "is not met"));
  }
  // The rate's 95% point is 3.85e-6, for which the limit is 520. Below a rate of 2e-6 it is beyond the range.
  const double gap = json_of(with({"--param", "rate=uniform(1e-6,4e-6)", "--want", "3", "--find",
                                   "gap=200:1000"}))["regions"][0]["lower"][0];
  CHECK((gap > 500 && gap < 521));
  check_refusal(with({"--find", "gap=1:2"}), "--want");
  check_refusal({"sil", example("queue"), "--mission", "1", "--out", path("out")}, "takes a fault tree");
}

TEST_CASE_FIXTURE(Workspace, "a tested tree's usual measure is its average, and its intervals do not vary") {
  const std::string tree =
      write("t.xml",
            R"(<opsa-mef><define-fault-tree name="t"><define-gate name="top"><event name="a"/></define-gate>
<define-basic-event name="a"><periodic-test><float value="0.1"/><float value="5"/><float value="5"/><system-mission-time/></periodic-test>
</define-basic-event></define-fault-tree></opsa-mef>)");
  CHECK(json_of({"check", tree})["results"][0]["value"] == doctest::Approx(1 + std::expm1(-0.5) / 0.5));
  CHECK(json_of({"check", tree, "--mission", "20", "--const", "a_test=10"})["results"][0]["value"] ==
        doctest::Approx(std::exp(-1)));
  CHECK(json_of({"run", tree, "--mission", "20", "--vary", "10%", "--out", path("out")})["varied"] ==
        Json{"a_rate"});
  check_refusal({"check", tree, "--mission", "20", "--prop", R"(S=? [ "failed" ])"},
                "other measures are given");
}

}  // namespace
}  // namespace ratebound
