#include <fmt/format.h>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

// A counter n from 0 to 2 in one automaton, with the given edge and further top-level members.
std::string counter(const std::string& edge, const std::string& more = "") {
  return R"({"jani-version": 1, "type": "ctmc", )" + more + R"(
    "variables": [{"name": "n", "type": {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 2}, "initial-value": 0},
                  {"name": "old", "type": "int", "initial-value": 0},
                  {"name": "cost", "type": "real", "transient": true, "initial-value": 0}],
    "automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": [
{"location": "l", "guard": {"exp": {"op": "<", "left": "n", "right": 2}}, )" +
         edge + R"(}]}], "system": {"elements": [{"automaton": "a"}]}})";
}

constexpr const char* kStep = R"("rate": {"exp": 4}, "destinations": [{"location": "l", "assignments": [
    {"ref": "n", "value": {"op": "+", "left": "n", "right": 1}}, {"ref": "old", "value": "n", "index": 1}, {"ref": "cost", "value": 3}]}])";

Estimate own_property(const std::string& expression, const std::string& more = "") {
  const std::string model =
      counter(kStep, more + R"("properties": [{"name": "p", "expression": )" + expression + "}],");
  return solve_one(load_problem(make_source("m.jani", model), {}).problem).front();
}

std::string refusal(const std::string& model) {
  return message_of<InputError>([&] { return measure_size(problem_of(model, {}, "", "m.jani"), {}); });
}

TEST_CASE("CslPropertiesSeeVariablesAndTransientRewards") {
  const SolutionVector values = solve_one(
      problem_of(counter(kStep), {"T=? [ F n=2 ]", R"(R{"cost"}=? [ C ])", "P=? [ F old=2 ]"}, "", "m.jani"));
  expect(values[0], 0.5);
  expect(values[1], 6);
  expect(values[2], 1);  // The assignment of index 1 saw the new n.
}

TEST_CASE("ANullInitialValueAllowsEveryValue") {
  std::string model = counter(kStep);
  const std::string start = R"("initial-value": 0)";
  model.replace(model.find(start), start.size(), R"("initial-value": null)");
  CHECK(measure_size(problem_of(model, {}, "", "m.jani"), {}).initial_states == 3);
  model.replace(model.rfind(start), start.size(), R"("initial-value": null)");
  expect_text(refusal(model), "a transient variable needs");
}

TEST_CASE("StepsReadTheStateAfterATransitionAndExitTheOneBefore") {
  expect(own_property(R"({"op": "Emin", "exp": "n", "accumulate": ["steps"]})"), 1 + 2);
  expect(own_property(R"({"op": "Emin", "exp": "n", "accumulate": ["exit"]})"), 0 + 1);
}

TEST_CASE("ExclusiveTimeBoundsAreNeverWidened") {
  const auto bounded = [](const std::string& op, const std::string& bounds) {
    return own_property(R"({"op": "Pmin", "exp": {"op": ")" + op +
                        R"(", "left": {"op": "=", "left": "n", "right": 0},
        "right": {"op": "=", "left": "n", "right": 1}, "time-bounds": {)" +
                        bounds + "}}}");
  };
  expect(bounded("U", R"("lower": 1, "lower-exclusive": true)"), std::exp(-4.0));
  expect_text(message_of<InputError>([&] { return bounded("U", R"("upper": 0, "upper-exclusive": true)"); }),
              "this time interval is empty");
  for (const char* op : {"U", "W", "R"}) {
    expect_text(message_of<InputError>([&] { return bounded(op, R"("lower": 0, "lower-exclusive": true)"); }),
                "an exclusive lower time bound of 0");
  }
}

TEST_CASE("FunctionsMayRecurseOnConstants") {
  const std::string factorial =
      R"("functions": [{"name": "f", "type": "int", "parameters": [{"name": "k", "type": "int"}], "body":
      {"op": "ite", "if": {"op": "=", "left": "k", "right": 0}, "then": 1, "else": {"op": "*", "left": "k", "right":
      {"op": "call", "function": "f", "args": [{"op": "-", "left": "k", "right": 1}]}}}}],)";
  expect(own_property(R"({"op": "call", "function": "f", "args": [5]})", factorial), 120);
  expect_text(message_of<InputError>([&] {
                return own_property(R"({"op": "call", "function": "f", "args": ["n"]})", factorial);
              }),
              "recursion");
}

TEST_CASE("ALongSumIsNotDeep") {
  std::string sum;
  for (int i = 0; i < 20000; ++i) sum += R"({"op": "+", "right": 1, "left": )";
  expect(own_property(sum + "\"n\"" + std::string(20000, '}')), 20000);
}

TEST_CASE("WhatIsUnsupportedOrWrongIsNamedWithItsPlace") {
  const std::string stay = R"("destinations": [{"location": "l"}])";
  expect_text(refusal(counter(R"("rate": {"exp": "sped"}, )" + stay)), "m.jani:6:91: unknown name 'sped'");
  expect_text(refusal(counter(stay)), "needs a \"rate\"");
  expect_text(refusal(counter(R"("priority": {"exp": 1}, )" + stay)), "\"priority\" is not supported");
  expect_text(refusal(counter(R"("rate": {"exp": {"op": "sin", "exp": 1}}, )" + stay)),
              "\"sin\" is not supported");
  expect_text(refusal(counter(
                  R"("rate": {"exp": 1}, "destinations": [{"location": "l", "probability": {"exp": 0.9}}])")),
              "do not add up to 1");
  expect_text(refusal(R"({"jani-version": 1, "type": "mdp"})"), "'mdp' is not supported");
  expect_text(refusal("{\"a\": 1,\n \"a\": 2}"), "appears twice");
  expect_text(refusal("{\"a\": 1,\n ]"), "m.jani:2:2: JSON syntax error");
  expect_text(message_of<InputError>([] {
                return own_property(R"({"op": "Pmin", "exp": {"op": "F", "exp": true, "step-bounds": {}}})");
              }),
              "step-bounds");
}

// From n, at this rate or at once, to each target with its probability. Each step costs 1.
std::string ma_edge(int from, double rate, const std::vector<std::pair<int, double>>& targets) {
  std::string destinations;
  for (const auto& [to, probability] : targets) {
    destinations += fmt::format(
        R"({}{{"location": "l", "probability": {{"exp": {}}}, "assignments": [{{"ref": "n", "value": {}}}, {{"ref": "cost", "value": 1}}]}})",
        destinations.empty() ? "" : ",", probability, to);
  }
  return fmt::format(
      R"({{"location": "l", "guard": {{"exp": {{"op": "=", "left": "n", "right": {}}}}}, {} "destinations": [{}]}})",
      from, rate > 0 ? fmt::format(R"("rate": {{"exp": {}}},)", rate) : "", destinations);
}

SolutionVector ma_values(const std::vector<std::string>& edges, std::vector<std::string> properties) {
  const std::string model = fmt::format(
      R"({{"jani-version": 1, "type": "ma", "variables": [{{"name": "n", "type": "int", "initial-value": 0}},
    {{"name": "cost", "type": "real", "transient": true, "initial-value": 0}}], "system": {{"elements": [{{"automaton": "a"}}]}},
    "automata": [{{"name": "a", "locations": [{{"name": "l"}}], "initial-locations": ["l"], "edges": [{}]}}]}})",
      fmt::join(edges, ","));
  return solve_one(problem_of(model, std::move(properties), "", "m.jani"));
}

TEST_CASE("AMarkovAutomatonWithoutChoicesIsAChain") {
  // State 1 is left at once, whatever rates it has, and half of the time for the start.
  const std::vector<std::string> retry{ma_edge(0, 2, {{1, 1}}), ma_edge(1, 0, {{0, 0.5}, {2, 0.5}}),
                                       ma_edge(1, 100, {{3, 1}})};
  const SolutionVector values = ma_values(
      retry, {"P=? [ F<=1 n=2 ]", "T=? [ F n=2 ]", R"(R{"cost"}=? [ F n=2 ])", "S=? [ n=1 | n=3 ]"});
  expect(values[0], -std::expm1(-1.));
  expect(values[1], 1);
  expect(values[2], 4);
  expect(values[3], 0);
  // A goal counts even if no time is spent in it.
  expect(ma_values(retry, {"P=? [ F<=1 n=1 ]"})[0], -std::expm1(-2.));
  expect_text(message_of<InputError>([&] {
                return ma_values(retry, {"P=? [ F<=1 n=1 ]", "S=? [ n=2 ]"});
              }),
              "leaves in no time");
  expect_text(message_of<InputError>([&] { return ma_values(retry, {"P=? [ X n=1 ]"}); }),
              "single states or steps");

  const std::vector<std::string> tossed{ma_edge(0, 0, {{1, 0.25}, {2, 0.75}}), ma_edge(1, 1, {{3, 1}})};
  expect(ma_values(tossed, {"P=? [ F n=3 ]"})[0], 0.25);
  CHECK(ma_values(tossed, {"P>0.2 [ F n=3 ]"})[0].value == 1);
  expect_text(message_of<InputError>([&] {
                return ma_values({ma_edge(0, 0, {{1, 1}}), ma_edge(0, 0, {{2, 1}})}, {"P=? [ F n=1 ]"});
              }),
              "has a choice");
  expect_text(message_of<InputError>([&] {
                return ma_values({ma_edge(0, 0, {{1, 1}}), ma_edge(1, 0, {{0, 1}})}, {"P=? [ F n=2 ]"});
              }),
              "form a loop");
}

}  // namespace
}  // namespace ratebound
