// Overridden constants, ranges and variants, against closed forms.
#include <algorithm>

#include "engine/model/horizon.h"
#include "engine/study/study.h"
#include "tests/model_checks.h"
#include "tests/workspace.h"

namespace ratebound {
namespace {

// Each of `count` parts is up for a share fix / (fail + fix) of the time, and all of them for
// that to the power.
constexpr const char* kParts = R"(ctmc
const int count = 1;
const double fail = 1;
const double hours = 0.25;
const double fix = 1 / hours;
const double cost = 7;
const double idle = 0;
formula all_up = down = 0;
module parts
  down : [0..count];
  [] down < count -> (count - down) * fail + idle : (down' = down + 1);
  [] down > 0 -> down * fix : (down' = down - 1);
endmodule
rewards down > 0 : cost; endrewards)";

LoadedProblem parts_with(ProblemRequest request) {
  if (request.properties.empty()) request.properties = {"S=? [ all_up ]"};
  return load_problem(make_source("parts.sm", kParts), request);
}

std::vector<std::string> labels_of(const Problem& problem) {
  std::vector<std::string> labels(problem.measures.size());
  std::ranges::transform(problem.measures, labels.begin(), &Measure::label);
  return labels;
}

void expect_values(const Problem& problem, const std::vector<double>& truths) {
  const SolutionVector solution = solve_one(problem);
  REQUIRE(solution.size() == truths.size());
  for (std::size_t m = 0; m < truths.size(); ++m) expect(solution[m], truths[m]);
}

TEST_CASE("AValueOverridesADefinitionAndDerivedConstantsFollow") {
  expect_values(parts_with({.typed_constants = parse_constants({"hours=1/3"})}).problem, {0.75});
  expect_values(parts_with({.typed_constants = parse_constants({"fix=9,count=2"})}).problem, {0.81});
  expect_values(parts_with({.properties = {"const int k = 0; S=? [ down = k ]"},
                            .typed_constants = parse_constants({"k=1"})})
                    .problem,
                {0.2});
  const std::string jani =
      R"({"jani-version": 1, "name": "m", "type": "ctmc", "constants": [{"name": "r", "type": "real", "value": 2}],
      "variables": [{"name": "done", "type": "bool", "initial-value": false}],
      "automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": [{"location": "l", "rate": {"exp": "r"},
        "destinations": [{"location": "l", "assignments": [{"ref": "done", "value": true}]}]}]}], "system": {"elements": [{"automaton": "a"}]}})";
  expect_values(problem_of(jani, {"T=? [ F done ]"}, "r=4", "m.jani"), {0.25});
}

TEST_CASE("VaryOpensTheRealConstantsThatRatesAreMadeOf") {
  const auto varied = [](ProblemRequest request) {
    request.vary = true;
    std::map<std::string, double> values;
    for (const auto& [name, value, room] : parts_with(std::move(request)).varied) values[name] = value;
    return values;
  };
  using Values = std::map<std::string, double>;
  // Not count (an integer), fix (derived), cost (no rate) or idle (0).
  CHECK(varied({.properties = {"R=? [ S ]"}}) == Values{{"fail", 1}, {"hours", 0.25}});
  CHECK(varied({.typed_constants = parse_constants({"fail=2"})}) == Values{{"hours", 0.25}});
  CHECK(varied({.uncertain = {"fix"}}) == Values{{"fail", 1}});
}

TEST_CASE("RangesOnTheModelGiveEachPropertyInEveryVariant") {
  const Problem problem = parts_with({.properties = {"\"up\": S=? [ all_up ]", "\"cost\": R=? [ S ]"},
                                      .typed_constants = parse_constants({"count=1:2,fix=1,3"})})
                              .problem;
  CHECK(labels_of(problem)[1] == "up count=1 fix=3");
  expect_values(problem, {0.5, 0.75, 0.25, 0.5625, 3.5, 1.75, 5.25, 3.0625});
  // A rate's values share a chain.
  CHECK(problem.variants[0].problem == problem.variants[1].problem);
  CHECK(problem.variants[0].problem != problem.variants[2].problem);
  expect_values(parts_with({.typed_constants = parse_constants({"fail=0,1,4"})}).problem, {1, 0.8, 0.5});
}

TEST_CASE_FIXTURE(Workspace, "VariantsShareTheirDrawsAndKeepTheirOwnDefinitions") {
  std::string better = kParts;
  better.replace(better.find("fail = 1"), 8, "fail = 0.5");
  const LoadedProblem loaded = parts_with({.typed_constants = parse_constants({"hours=0.25,1"}),
                                           .vary = true,
                                           .against = {write("better.sm", better)}});
  CHECK(labels_of(loaded.problem).back() == "S=? [ all_up ] model=better.sm hours=1");
  const SamplingPlan plan{.distributions = {{"fail", Distribution::uniform(0.8, 1.2)}}, .samples = 20};
  const Study study = run_study(loaded.problem, plan);
  for (std::size_t i = 0; i < plan.samples; ++i) {
    const double fail = study.samples.parameters.row(i)[0];
    const std::vector<double> truths{4 / (4 + fail), 1 / (1 + fail), 4 / (4 + fail / 2), 1 / (1 + fail / 2)};
    for (std::size_t m = 0; m < truths.size(); ++m)
      CHECK(study.samples.solutions.lower(i)[m] == doctest::Approx(truths[m]).epsilon(1e-9));
  }
  CHECK(study.guarantees[0].region.box.lower.size() == 4);
}

TEST_CASE("ARangeIsDrawnOverTimeOrOverItsConstant") {
  const auto points = [](const std::string& property, const std::string& constants) {
    const Problem problem =
        parts_with({.properties = {property}, .typed_constants = parse_constants({constants})}).problem;
    std::map<std::string, std::vector<std::string>> curves;
    for (const Measure& measure : problem.measures) {
      const Horizon point = horizon_of(problem, measure).value();
      curves[point.curve].push_back(point.axis + std::to_string(static_cast<int>(point.time)));
    }
    std::multiset<std::vector<std::string>> all;
    for (const auto& entry : curves) all.insert(entry.second);
    return all;
  };
  using Curves = std::multiset<std::vector<std::string>>;
  CHECK(points("P=? [ F=T down>0 ]", "T=0:2") == Curves{{"0", "1", "2"}});
  CHECK(points("P=? [ F<=T down>0 ]", "T=2,0,1") == Curves{{"2", "0", "1"}});
  CHECK(points("P=? [ F[1,T] down>0 ]", "T=1:3") == Curves{{"1", "2", "3"}});
  CHECK(points("P=? [ F<=T down>0 ]", "T=1:3,count=1:2") == Curves{{"1", "2", "3"}, {"1", "2", "3"}});
  CHECK(points("P=? [ F<=5 down>0 ]", "count=1:3") == Curves{{"count1", "count2", "count3"}});
  CHECK(points("S=? [ down=k ]", "k=0:2") == Curves{{"k0", "k1", "k2"}});
}

TEST_CASE("BadConstantsSayWhatToType") {
  const auto message = [](const std::string& constants) {
    return message_of<InputError>(
        [&] { return parts_with({.typed_constants = parse_constants({constants})}); });
  };
  expect_text(message("fial=2"), "did you mean 'fail'");
  expect_text(message("all_up=true"), "only a constant can be set");
  expect_text(message("count=1,2.5"), "type error");
  expect_text(message("count=1,true"), "either numbers");
  expect_text(message_of<LimitError>(
                  [] { return parts_with({.typed_constants = parse_constants({"count=1:200,fix=1:200"})}); }),
              "40000 variants");
  expect_text(message_of<InputError>([] {
                return solve_one(parts_with({.typed_constants = parse_constants({"fix=1,-1"})}).problem);
              }),
              "in the variant fix=-1");
  expect_text(message_of<InputError>([] {
                return problem_of(
                    "ctmc const int n; const double a; module m s : [0..n]; [] true -> a : true; endmodule",
                    {"P=? [ F<=1 s=1 ]"});
              }),
              "n=VALUE,a=VALUE");
}

TEST_CASE("SeveralPropertiesCanBeSelectedInAnyOrder") {
  const ProblemRequest request{.properties = {R"("a": S=? [ all_up ]; "b": R=? [ S ]; "c": S=? [ down=1 ])"},
                               .selections = {"c", "1"}};
  CHECK(labels_of(parts_with(request).problem) == std::vector<std::string>{"c", "a"});
}

TEST_CASE("AForeignFormatIsNamed") {
  const auto message = [](const std::string& name, const std::string& text) {
    return message_of<InputError>([&] { return problem_of(text, {"P=? [ F true ]"}, "", name); });
  };
  expect_text(message("m.xml", "<?xml version=\"1.0\"?>\n<COPASI><sbml/></COPASI>"), "export it as SBML");
  expect_text(message("m.sm", "\n <pnml/>"), "this is PNML");
  expect_text(message("m.json", "{}"), "JSON without");
  expect_text(message("m.csl", "P=? [ F x ]"), "give the model first");
  expect_values(problem_of("toplevel \"a\"; \"a\" lambda=2;", {"T=? [ F \"failed\" ]"}, "", "piped"), {0.5});
}

}  // namespace
}  // namespace ratebound
