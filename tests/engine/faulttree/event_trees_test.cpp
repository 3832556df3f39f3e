#include <map>

#include "tests/engine/faulttree/mef_text.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

using ByName = std::map<std::string, double>;

std::string named(const std::string& tag, const std::string& name, const std::string& body = "") {
  return tagged(tag, body, "name='" + name + "'");
}
std::string collected(double number) { return tagged("collect-expression", numbers({number})); }
std::string failure_of(const std::string& event) { return tagged("collect-formula", named("event", event)); }
std::string success_of(const std::string& event) {
  return tagged("collect-formula", tagged("not", named("event", event)));
}
std::string fork_at(const std::string& event, const std::string& works, const std::string& fails) {
  return tagged("fork", tagged("path", works, "state='works'") + tagged("path", fails, "state='fails'"),
                "functional-event='" + event + "'");
}
std::string event_tree(const std::string& name, const std::string& parts, const std::string& start) {
  return defined("event-tree", name,
                 defined("functional-event", "F", "") + defined("functional-event", "G", "") + parts +
                     tagged("initial-state", start));
}

// Two systems that share their power, which a house event can back up.
std::string plant() {
  return defined(
      "fault-tree", "systems",
      defined("gate", "One", tagged("or", named("event", "a") + named("event", "Dark"))) +
          defined("gate", "Two", tagged("or", named("event", "b") + named("event", "Dark"))) +
          defined("gate", "Dark",
                  tagged("and", named("event", "power") + tagged("not", named("event", "backup")))) +
          defined("house-event", "backup", "") + defined("basic-event", "a", numbers({0.1})) +
          defined("basic-event", "b", numbers({0.2})) + defined("basic-event", "power", numbers({0.5})));
}

void expect_sequences(const std::string& model, const ByName& truth, const ProblemRequest& request = {}) {
  const Problem problem = load_problem(make_source("m.xml", tagged("opsa-mef", model)), request).problem;
  const SolutionVector solution = solve_one(problem);
  REQUIRE(solution.size() == truth.size());
  for (std::size_t m = 0; m < solution.size(); ++m)
    CHECK(solution[m].value == doctest::Approx(truth.at(problem.measures[m].label)));
}

const std::string& ends() {
  static const std::string text = defined("sequence", "Safe", "") + defined("sequence", "Lost", "");
  return text;
}
std::string second_system() {
  return fork_at("G", success_of("Two") + named("sequence", "Safe"),
                 failure_of("Two") + named("sequence", "Lost"));
}

TEST_CASE("APathConjoinsItsFormulasAndMultipliesItsNumbers") {
  const auto with = [](const std::string& setting) {
    return plant() + tagged("define-initiating-event", collected(3), "name='Trip' event-tree='T'") +
           event_tree("T", ends(),
                      fork_at("F", success_of("One") + named("sequence", "Safe"),
                              failure_of("One") + setting + second_system()));
  };
  expect_sequences(with(""), {{"Lost", 3 * 0.51}, {"Safe", 3 * 0.49}});
  expect_sequences(with(named("set-house-event", "backup", "<constant value='true'/>")),
                   {{"Lost", 3 * 0.55 * 0.2}, {"Safe", 3 * (1 - 0.55 * 0.2)}});
  expect_sequences(with(""), {{"Lost", 3 * 0.02}},
                   {.selections = {"Lost"}, .typed_constants = parse_constants({"backup=true"})});
  expect_sequences(with(""), {{R"(P=? [ F=8760 "failed" ])", 0.6}}, {.top = "Two"});
}

TEST_CASE("RulesBranchesLinksAndTestsOfThePath") {
  const std::string rule =
      defined("rule", "Half",
              tagged("if", tagged("and", named("test-initiating-event", "Fire") +
                                             "<test-functional-event name='F' state='fails'/>") +
                               collected(0.5)));
  const std::string trees =
      event_tree("First",
                 defined("sequence", "On", named("event-tree", "Second")) +
                     defined("branch", "Both", named("rule", "Half") + named("sequence", "On")),
                 fork_at("F", collected(0.25) + named("branch", "Both"),
                         collected(0.75) + named("branch", "Both"))) +
      event_tree("Second", ends(), second_system());
  expect_sequences(
      plant() + rule + trees +
          "<define-initiating-event name='Fire' event-tree='First'/><define-initiating-event name='Flood'/>" +
          tagged("define-initiating-event-group", named("initiating-event", "Flood"),
                 "name='Others' event-tree='First'"),
      {{"Fire.Lost", 0.625 * 0.6}, {"Fire.Safe", 0.625 * 0.4}, {"Flood.Lost", 0.6}, {"Flood.Safe", 0.4}});
}

TEST_CASE("SequencesOfTestedEventsAreAveraged") {
  const std::string model =
      defined("fault-tree", "f",
              defined("basic-event", "Two", at_mission_time("periodic-test", {0.1, 5, 5}))) +
      event_tree("T", ends(), second_system());
  expect_sequences(model, {{"Safe", -std::expm1(-0.5) / 0.5}, {"Lost", 1 + std::expm1(-0.5) / 0.5}},
                   {.mission = 20});
}

TEST_CASE("AnEventTreeIsRefusedOnlyForWhatASequenceNeeds") {
  const std::string model =
      plant() + defined("extern-function", "f", "") +
      defined("fault-tree", "odd", defined("basic-event", "c", named("extern-function", "f"))) +
      event_tree("T", ends() + defined("sequence", "Odd", ""),
                 fork_at("F", failure_of("a") + named("sequence", "Safe"),
                         fork_at("G", failure_of("c") + named("sequence", "Odd"),
                                 named("set-parameter", "p", numbers({1})) + named("sequence", "Lost"))));
  expect_sequences(model, {{"Safe", 0.1}}, {.selections = {"Safe"}});
  const auto error_of = [](const std::string& text, const std::string& sequence) {
    return message_of<InputError>([&] {
      return load_problem(make_source("m.xml", tagged("opsa-mef", text)), {.selections = {sequence}});
    });
  };
  expect_text(error_of(model, "Odd"), "<extern-function>");
  expect_text(error_of(model, "Lost"), "<set-parameter> is not supported");
  expect_text(
      error_of(event_tree("T", defined("branch", "B", named("branch", "B")), named("branch", "B")), "1"),
      "'B' leads back to itself");
  expect_text(error_of(event_tree("T", ends(), named("sequence", "Save")), "1"), "did you mean 'Safe'");
  expect_text(error_of(event_tree("T", ends(), collected(-1) + named("sequence", "Safe")), "1"),
              "must not be negative");
  std::string doubling = defined("branch", "B40", named("sequence", "Safe"));
  for (int i = 0; i < 40; ++i) {
    const std::string next = named("branch", fmt::format("B{}", i + 1));
    doubling += defined("branch", fmt::format("B{}", i), fork_at("F", next, next));
  }
  CHECK_THROWS_AS(expect_sequences(event_tree("T", ends() + doubling, named("branch", "B0")), {}),
                  LimitError);
}

TEST_CASE("AHistogramHasEitherReading") {
  const auto model_with = [](const std::string& attributes, const std::vector<double>& x) {
    return make_source("m.xml",
                       mef_model(single_event(tagged("histogram",
                                                     numbers({x[0]}) + tagged("bin", numbers({x[1], x[2]})) +
                                                         tagged("bin", numbers({x[3], x[4]})),
                                                     attributes))));
  };
  const Source values = model_with("", {100, 130, 0.4, 140, 0.2}),
               weights = model_with("bins='weights'", {0.1, 0.2, 3, 0.6, 1});
  CHECK(solve_one(load_problem(values, {}).problem)[0].value == doctest::Approx(0.35));
  CHECK(solve_one(load_problem(weights, {}).problem)[0].value == doctest::Approx(0.2125));
  const Distribution stepped = load_problem(values, {.draws = true}).distributions.at(0).distribution,
                     sloped = load_problem(weights, {.draws = true}).distributions.at(0).distribution;
  CHECK(stepped.quantile(0.24) == 0.2);
  CHECK(stepped.quantile(0.26) == 0.4);
  CHECK(sloped.quantile(0.375) == doctest::Approx(0.15));
  CHECK(sloped.quantile(0.875) == doctest::Approx(0.4));
  expect_text(message_of<InputError>([&] {
                return load_problem(model_with("", {0.1, 0.2, 3, 0.6, 1}), {});
              }),
              "can be read in two ways");
}

TEST_CASE("AlphaFactorsUnderStaggeredTesting") {
  const auto both_fail = [](const std::string& scheme) {
    const std::string group =
        tagged("define-CCF-group",
               scheme + tagged("members", named("basic-event", "a") + named("basic-event", "b")) +
                   tagged("distribution", numbers({0.1})) +
                   tagged("factors", tagged("factor", numbers({0.75})) + tagged("factor", numbers({0.25}))),
               "name='g' model='alpha-factor'");
    return solve_one(
               load_problem(
                   make_source("m.xml", mef_model(group + defined("gate", "top",
                                                                  tagged("and", named("event", "a") +
                                                                                    named("event", "b"))))),
                   {})
                   .problem)[0]
        .value;
  };
  CHECK(both_fail("") == doctest::Approx(0.04 + 0.96 * 0.06 * 0.06));
  CHECK(both_fail("<attributes><attribute name='testing-scheme' value='Staggered'/></attributes>") ==
        doctest::Approx(0.025 + 0.975 * 0.075 * 0.075));
}

}  // namespace
}  // namespace ratebound
