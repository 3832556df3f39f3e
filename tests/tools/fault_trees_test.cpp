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

}  // namespace
}  // namespace ratebound
