#include <fmt/format.h>

#include <random>

#include "engine/lifetime/importance.h"
#include "tests/engine/faulttree/mef_text.h"
#include "tests/engine/faulttree/repair_oracle.h"
#include "tests/engine/faulttree/tree_checks.h"

namespace ratebound {
namespace {

struct Importance {
  double probability, birnbaum, criticality, diagnostic, achievement, reduction;
};

Importance of_event(const SolutionVector& solution, std::size_t event) {
  const auto at = [&](std::size_t column) { return solution.at(1 + 6 * event + column).value; };
  return {at(0), at(1), at(2), at(3), at(4), at(5)};
}

Estimate mef_value(const std::string& definitions, const std::string& property,
                   const std::string& constants = "") {
  return solve_one(problem_of(mef_model(definitions), {property}, constants, "m.xml")).front();
}

void expect_at(const std::string& definitions, double time, double truth, const std::string& constants = "") {
  CAPTURE(definitions);
  const Estimate estimate = mef_value(definitions, fmt::format(R"(P=? [ F={} "failed" ])", time), constants);
  CHECK(estimate.error <= 1e-10 * truth);
  CHECK(std::abs(estimate.value - truth) <= 1e-12 * truth);
}

double by_enumeration(const RandomFormula& formula, const std::vector<double>& chances) {
  long double sum = 0;
  for (unsigned failed = 0; failed < 1U << chances.size(); ++failed) {
    long double term = formula.holds(failed) ? 1 : 0;
    for (std::size_t i = 0; i < chances.size(); ++i)
      term *= (failed >> i & 1U) != 0 ? chances[i] : 1 - chances[i];
    sum += term;
  }
  return static_cast<double>(sum);
}

TEST_CASE("RandomFormulasWithNegationAndTheirImportanceAgreeWithBruteForce") {
  std::mt19937 random(6);
  for (int round = 0; round < 200; ++round) {
    const unsigned events = 3 + round % 5;
    const RandomFormula formula = random_formula(random, events, 1 + round % 3);
    std::string definitions = defined("gate", "top", formula.xml);
    std::vector<double> chances;
    for (unsigned i = 0; i < events; ++i) {
      const double x = (i + 1) / 8.;
      const auto kind = random() % 3;
      chances.push_back(kind == 0   ? x
                        : kind == 1 ? -std::expm1(-x)
                                    : 0.25 * std::exp(-x - 1) - x / (x + 1) * std::expm1(-x - 1));
      definitions += defined("basic-event", fmt::format("e{}", i),
                             kind == 0   ? numbers({x})
                             : kind == 1 ? at_mission_time("exponential", {x})
                                         : at_mission_time("GLM", {0.25, x, 1}));
    }
    CAPTURE(definitions);
    const Problem problem = problem_of(mef_model(definitions), {R"(P=? [ F=1 "failed" ])"}, "", "m.xml");
    const double top = by_enumeration(formula, chances);
    for (const bool split : {true, false}) {
      const Estimate estimate = solve_one(problem, {.split = split}).front();
      CHECK(std::abs(estimate.value - top) <= estimate.error + 1e-15);
    }
    if (events == 3) {
      const Estimate ever = mef_value(definitions, R"(P=? [ F<=1 "failed" ])");
      CHECK(std::abs(ever.value - RepairOracle(*problem.tree()).failed_at(1, true)) <= ever.error + 1e-14);
    }
    const ImportanceSolver solver(problem, {});
    const SolutionVector importance = solver.solve_at_once(std::vector<Sample>(2)).solutions[1];
    for (std::size_t i = 0; top > 0 && i < solver.events().size(); ++i) {
      std::vector<double> given = chances;
      double& own = given[std::stoul(solver.events()[i].substr(1))];
      const double p = std::exchange(own, 1), if_failed = by_enumeration(formula, given),
                   if_up = (own = 0, by_enumeration(formula, given));
      const Importance found = of_event(importance, i);
      CHECK(std::abs(found.birnbaum - (if_failed - if_up)) < 1e-14);
      CHECK(found.criticality == doctest::Approx(p * (if_failed - if_up) / top).epsilon(1e-10));
      CHECK(found.diagnostic == doctest::Approx(p * if_failed / top).epsilon(1e-10));
      CHECK(found.achievement == doctest::Approx(if_failed / top).epsilon(1e-10));
      CHECK(1 / found.reduction == doctest::Approx(if_up / top).epsilon(1e-10));
    }
  }
}

TEST_CASE("TheImportanceOfAnEventInAChainIsConditional") {
  // In the long run, of 41 parts: both work 32, only A is down 7 1/5, only B 4/5, and both 1.
  const ImportanceSolver solver(
      tree_problem("T csp A B; A lambda=1 repair=4; B lambda=1 repair=4 dorm=0;", kLongRunShare), {});
  const SolutionVector importance = solver.solve_at_once(std::vector<Sample>(1)).solutions[0];
  REQUIRE(solver.events() == std::vector<std::string>{"A", "B"});
  CHECK(of_event(importance, 0).probability == doctest::Approx(0.2).epsilon(1e-9));
  CHECK(of_event(importance, 0).birnbaum == doctest::Approx(1 / 8.2).epsilon(1e-9));
  CHECK(of_event(importance, 1).birnbaum == doctest::Approx(1 / 1.8).epsilon(1e-9));
  CHECK(std::isinf(of_event(importance, 1).reduction));
  expect_text(message_of<InputError>(
                  [] { return ImportanceSolver(tree_problem("T lambda=1 repair=1;", kEver), {}).events(); }),
              "at a moment or on average");
}

TEST_CASE("BuiltInsMatchTheirDefinitions") {
  expect_at(single_event(at_mission_time("Weibull", {10, 2, 3})), 8, -std::expm1(-0.25));
  expect_at(single_event(at_mission_time("periodic-test", {1e-3, 100, 30})), 20, -std::expm1(-0.02));
  expect_at(single_event(at_mission_time("periodic-test", {1e-3, 100, 30})), 275, -std::expm1(-0.045));
  expect_at(single_event(at_mission_time("periodic-test", {1e-3, 100, 30})), 230, -std::expm1(-0.1));
  const std::string twice = tagged("mul", "<int value='2'/><system-mission-time/>");
  expect_at(single_event(tagged("Weibull", numbers({10, 2, 3}) + twice)), 4, -std::expm1(-0.25));
  // Within arithmetic, or at a fixed time, they are formulas.
  const auto halved = [](const std::string& value) {
    return single_event(tagged("div", value + numbers({2})));
  };
  expect_at(halved(at_mission_time("exponential", {1e-12})), 3, 1.5e-12 - 2.25e-24);
  expect_at(halved(at_mission_time("GLM", {0.5, 1, 3})), 1, (0.25 + 0.25 * std::exp(-4.)) / 2);
  expect_at(halved(at_mission_time("Weibull", {10, 2, 3})), 8, -std::expm1(-0.25) / 2);
  expect_at(halved(at_mission_time("periodic-test", {1e-3, 100, 30})), 230, -std::expm1(-0.1) / 2);
  expect_at(single_event(tagged("exponential", numbers({0.5, 4}))), 1, -std::expm1(-2.));
  const std::string choice =
      tagged("case", tagged("gt", "<system-mission-time/><pi/>") + tagged("sqrt", numbers({0.25}))) +
      tagged("div", tagged("mod", numbers({7.5, 3.5})) + numbers({8}));
  expect_at(single_event(tagged("switch", choice)), 3, 0.125);
  expect_at(single_event(tagged("switch", choice)), 4, 0.5);
}

TEST_CASE("PeriodicTestsWithRepairMatchSmallSteps") {
  for (const double repair : {0.25, 0.5, 3.}) {
    // Up, hidden and in repair, by the midpoint rule. Tests come at 1, 3, 5 and so on.
    std::array<long double, 3> x{1, 0, 0};
    constexpr int kSteps = 20'000;
    for (int step = 1; step <= 16 * kSteps; ++step) {
      const long double up = x[0] + (repair * x[2] - 0.5 * x[0]) / kSteps / 2,
                        mended = repair * x[2] * (1 - repair / kSteps / 2);
      x = {x[0] + (mended - 0.5 * up) / kSteps, x[1] + 0.5 * up / kSteps, x[2] - mended / kSteps};
      if (step % (2 * kSteps) == kSteps) x = {x[0], 0, x[1] + x[2]};
    }
    const Estimate estimate = mef_value(single_event(at_mission_time("periodic-test", {0.5, repair, 2, 1})),
                                        R"(P=? [ F=16 "failed" ])");
    CHECK(std::abs(estimate.value - (1 - x[0])) < 1e-8);
    CHECK(estimate.error < 1e-12);
  }
}

TEST_CASE("CommonCauseModelsGiveTheirSets") {
  const std::string members = "<basic-event name='a'/><basic-event name='b'/><basic-event name='c'/>";
  const auto expect_shares = [&](const std::string& model, const std::vector<double>& factors,
                                 std::array<double, 3> shares) {
    std::string written;
    for (const double factor : factors) written += tagged("factor", numbers({factor}));
    const std::string definitions =
        defined("gate", "top", tagged("atleast", members, "min='2'")) +
        tagged("define-CCF-group",
               tagged("members", members) + tagged("distribution", at_mission_time("exponential", {0.5})) +
                   tagged("factors", written),
               "name='g' model='" + model + "'");
    for (double& share : shares) share *= -std::expm1(-0.5);
    const double q = shares[0],
                 truth = 1 - (1 - 3 * q * q + 2 * q * q * q) * std::pow(1 - shares[1], 3) * (1 - shares[2]);
    expect_at(definitions, 1, truth);
    expect(solve_one(problem_of(mef_model(definitions), {R"(P=? [ F<=1 "failed" ])"}, "", "m.xml"),
                     {.split = false})
               .front(),
           truth);
  };
  expect_shares("beta-factor", {0.2}, {0.8, 0, 0.2});
  expect_shares("MGL", {0.2, 0.3}, {0.8, 0.07, 0.06});
  expect_shares("alpha-factor", {0.7, 0.2, 0.1}, {0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4});
  expect_shares("phi-factor", {0.5, 0.3, 0.2}, {0.5, 0.3, 0.2});
}

std::string beta_pair(const std::string& distribution) {
  const std::string members = "<basic-event name='a'/><basic-event name='b'/>";
  return mef_model(defined("gate", "top", tagged("and", members)) +
                   tagged("define-CCF-group",
                          tagged("members", members) + tagged("distribution", distribution) +
                              tagged("factor", numbers({0.1})),
                          "name='g' model='beta-factor'"));
}

TEST_CASE("OverTimeTheSharesOfACommonCauseSplitTheRate") {
  const std::string unrepaired = beta_pair(at_mission_time("exponential", {1}));
  const double q = -std::expm1(-0.5), by_the_standard = 1 - (1 - 0.1 * q) * (1 - 0.81 * q * q);
  for (const bool split : {true, false}) {
    // Each measure has its own reading, whatever stands beside it.
    const SolutionVector values = solve_one(
        problem_of(unrepaired, {kMeanTime, R"(P=? [ F=0.5 "failed" ])", kEver, kLongRunShare}, "", "m.xml"),
        {.split = split});
    expect(values[0], 2 - 1 / 1.9);
    expect(values[1], by_the_standard);
    expect(values[2], 1);
    expect(values[3], 1);
    const std::vector<std::string> first{R"(P=? [ F<=30 "failed" ])", kMeanTime};
    const SolutionVector repaired = solve_one(
        problem_of(beta_pair(at_mission_time("GLM", {0, 0.01, 1})), first, "", "m.xml"), {.split = split});
    const SolutionVector by_hand = solve_one(problem_of(
        R"(ctmc module m n : [0..2]; [] n<2 -> (2-n)*0.009 : (n'=n+1) + 0.001 : (n'=2); [] n=1 -> 1 : (n'=0); endmodule label "failed" = n=2;)",
        first));
    for (std::size_t m = 0; m < first.size(); ++m)
      CHECK(repaired[m].value == doctest::Approx(by_hand[m].value).epsilon(2e-6));
  }
  // The hazards are 0.9 t^2 and 0.1 t^2.
  const double worn = std::tgamma(1.5) * (2 - 1 / std::sqrt(1.9));
  expect(solve_one(problem_of(beta_pair(at_mission_time("Weibull", {1, 2, 0})), {kMeanTime}, "", "m.xml"))[0],
         worn);
}

TEST_CASE("AnInstantThatRoundingMissesIsStillJustBeforeTheTest") {
  for (const double period : {87.6, 0.1, 8760. / 7, 29.2}) {
    for (const int tests : {1, 3, 7, 100, 300}) {
      const std::string law = at_mission_time("periodic-test", {1e-5, period, period});
      const double time = std::stod(fmt::format("{:.15g}", tests * period)),
                   before = -std::expm1(-1e-5 * period);
      for (const std::string& value : {law, tagged("mul", law + numbers({1}))}) {
        CAPTURE(time);
        CHECK(mef_value(single_event(value), fmt::format(R"(P=? [ F={} "failed" ])", time)).value ==
              doctest::Approx(before).scale(0).epsilon(1e-9));
      }
    }
  }
}

TEST_CASE("UnitsAreConvertedOrTheirConflictIsNamed") {
  const auto in = [](const char* name, const char* unit, double value) {
    return tagged("define-parameter", numbers({value}), fmt::format("name='{}' unit='{}'", name, unit));
  };
  const std::string parameters = in("yearly", "years-1", 0.01) + in("fits", "fit", 500) +
                                 in("life", "years", 2) + in("mend", "hours-1", 0.1);
  const auto event = [&](const std::string& tag, const std::string& arguments) {
    return single_event(tagged(tag, arguments)) + parameters;
  };
  const std::string yearly = "<parameter name='yearly'/>", now = "<system-mission-time/>";
  expect_at(event("exponential", yearly + now), 8760, -std::expm1(-0.01));
  expect_at(event("exponential", yearly + now), 8760, -std::expm1(-0.02), "yearly=0.02");
  expect_at(event("exponential", yearly + "<system-mission-time unit='years'/>"), 8760, -std::expm1(-0.01));
  expect_at(event("exponential", yearly + numbers({3})), 1, -std::expm1(-0.03));
  expect_at(event("exponential", "<parameter name='fits'/>" + now), 1000, -std::expm1(-5e-4));
  expect_at(event("exponential", "<parameter name='fits'/>" + numbers({1000})), 1, -std::expm1(-5e-4));
  expect_at(event("Weibull", "<parameter name='life'/>" + numbers({2, 0}) + now), 8760, -std::expm1(-0.25));
  expect_at(event("GLM", numbers({0}) + yearly + "<parameter name='mend'/>" + now), 8760,
            0.01 / (0.01 + 876));
  const std::vector<std::pair<std::string, const char*>> conflicts{
      {event("mul", yearly + now), "mixes the units years-1 and hours"},
      {event("exponential", tagged("div", yearly + numbers({8760})) + now), "has no unit of its own"},
      {event("GLM", numbers({0}) + yearly + numbers({0.1}) + now), "has no unit of its own"},
      {event("exponential", "<parameter name='life'/>" + now), "expected a rate here"},
      {event("exponential", "<parameter name='yearly' unit='hours-1'/>" + now), "the value is in years-1"},
      {event("exponential", "<parameter name='daily'/>" + now) + in("daily", "days-1", 1),
       "'days-1' is unknown"}};
  for (const auto& entry : conflicts)
    expect_text(message_of<InputError>([&] { return mef_value(entry.first, R"(P=? [ F=1 "failed" ])"); }),
                entry.second);
}

TEST_CASE("XftasSpellingAndATreeBesideAnEventTree") {
  const std::string model = tagged(
      "open-psa",
      defined("event-tree", "unused", "<initial-state/>") + defined("house-event", "h", "<true/>") +
          defined("gate", "top",
                  tagged("and", "<event name='e'/><event name='h'/><true/>" + tagged("not", "<false/>"))) +
          defined("basic-event", "e", tagged("exponential", numbers({0.5}) + "<mission-time/>")));
  expect(solve_one(problem_of(model, {R"(P=? [ F=2 "failed" ])"}, "", "m.xml"))[0], -std::expm1(-1.));
}

TEST_CASE("VaryKeepsAProbabilityAndLeavesTheTests") {
  const std::string model =
      mef_model(defined("gate", "top", tagged("and", "<event name='sure'/><event name='tested'/>")) +
                defined("basic-event", "sure", numbers({0.99})) +
                defined("basic-event", "tested",
                        tagged("periodic-test",
                               numbers({1e-4}) +
                                   "<parameter name='gap'/><parameter name='gap'/><system-mission-time/>")) +
                defined("parameter", "gap", numbers({720})));
  const std::vector<VariedConstant> varied = load_problem(make_source("m.xml", model), {.vary = true}).varied;
  REQUIRE(varied.size() == 2);
  CHECK((varied[0].name == "sure" && varied[0].room == doctest::Approx(0.01)));
  CHECK((varied[1].name == "tested_rate" && varied[1].room == 1e-4));
}

TEST_CASE("PrivateNamesHouseEventsAndConstants") {
  const std::string definitions = defined("gate", "top",
                                          tagged("and", "<gate name='inner.g'/><event name='e'/>" +
                                                            tagged("not", "<house-event name='is-off'/>"))) +
                                  defined("basic-event", "e", numbers({0.5})) +
                                  defined("house-event", "is-off", "") +
                                  tagged("define-component",
                                         defined("gate", "g", "<event name='e'/>") +
                                             defined("basic-event", "e", "<parameter name='p'/>") +
                                             defined("parameter", "p", numbers({0.25})),
                                         "name='inner' role='private'");
  expect_at(definitions, 1, 0.125);
  expect_at(definitions, 1, 0.75, "e=1,tree_inner_p=0.75");
  CHECK(mef_value(definitions, kLongRunShare, "is_off=true").value == 0);
  expect(mef_value(definitions, R"(P=? [ F<=1 "tree.inner.e_failed" ])"), 0.25);
}

TEST_CASE("ADeviateIsItsMeanOrOneParameterForAllItsUses") {
  const std::string definitions =
      defined("gate", "top", tagged("and", "<event name='a'/><event name='b'/>")) +
      defined("basic-event", "a", "<parameter name='p'/>") +
      defined("basic-event", "b", "<parameter name='p'/>") +
      defined("parameter", "p", tagged("lognormal-deviate", numbers({0.25, 3, 0.99})));
  expect_at(definitions, 1, 0.0625);
  const LoadedProblem loaded = load_problem(make_source("m.xml", mef_model(definitions)), {.draws = true});
  REQUIRE(loaded.distributions.size() == 1);
  const Distribution& distribution = loaded.distributions[0].distribution;
  CHECK(distribution.quantile(0.99) / distribution.quantile(0.5) == doctest::Approx(3));
  CHECK(distribution.quantile(0.5) ==
        doctest::Approx(0.25 * std::exp(-std::pow(std::log(3.) / 2.326347874, 2) / 2)));
  std::string notices;
  const auto solver =
      make_solver(loaded.problem, {.notify = [&](const std::string& notice) { notices += notice; }});
  expect(solver->solve(std::vector<Sample>{{0, {0.5}}})[0][0], 0.25);
  CHECK(notices.empty());
  expect(solver->solve(std::vector<Sample>{{0, {1.5}}})[0][0], 1);
  expect_text(notices, "counts as 1");
}

TEST_CASE("OpenPsaRefusesByName") {
  const std::string fine = single_event(numbers({0.5}));
  std::string deep = "<event name='e'/>";
  for (int i = 0; i < 2000; ++i) deep = tagged("not", deep);
  expect_text(message_of<LimitError>([&] { return mef_value(defined("gate", "top", deep), kEver); }),
              "nesting depth");
  const std::vector<std::pair<std::string, const char*>> cases{
      {mef_model(defined("event-tree", "x", "")), "needs one <initial-state>"},
      {mef_model(single_event(tagged("lognormal-deviate", numbers({3e-5, 3})))), "add the level 0.95"},
      {mef_model(fine + defined("substitution", "x", "<target><basic-event name='e'/></target>")),
       "substitutions are not supported"},
      {mef_model(fine + defined("alignment", "x", "")), "alignments are not supported"},
      {mef_model(fine + "<xi:include href='other.xml'/>"), "is not followed"},
      {"<!DOCTYPE opsa-mef [<!ENTITY a SYSTEM 'other.xml'>]>" + mef_model(fine), "declares entities"},
      {mef_model(fine + defined("gate", "other", "<event name='e'/>")),
       "several gates are used by no other (top, other)"},
      {mef_model(fine + defined("basic-event", "e", "")), "'e' is already defined"},
      {mef_model(defined("gate", "top", "<event name='e'/>")), "m.xml:1:68: the event 'e' is not defined"},
      {mef_model(single_event(numbers({1.5}))), "the probability of 'e' is 1.5"},
      {mef_model(single_event("<float value='0,5'/>")), "expected a number"},
      {mef_model(single_event("0.5")), "holds text"},
      {mef_model(single_event(tagged("histogram", ""))), "<histogram> takes at least 2"},
      {mef_model(single_event(tagged("uniform-deviate", numbers({1})))), "takes 2 arguments"},
      {mef_model(single_event("<parameter name='p'/>") + defined("parameter", "p", "<parameter name='p'/>")),
       "is cyclic"},
      {mef_model(single_event(at_mission_time("periodic-test", std::vector(10, 1.)))),
       "must be less than the time between tests"},

      {mef_model(fine).substr(0, 60), "syntax error in the XML"}};
  for (const auto& entry : cases)
    expect_text(
        message_of<InputError>([&] { return solve_one(problem_of(entry.first, {kEver}, "", "m.xml")); }),
        entry.second);
}

TEST_CASE("StormsJsonIsTheSameTree") {
  expect(
      solve_one(problem_of(
          R"({"toplevel": "0", "parameters": {}, "nodes": [{"data": {"id": "0", "name": "A", "type": "be", "rate": "2"}}]})",
          {kMeanTime}, "", "t.json"))[0],
      0.5);
  const auto json = [](const std::string& last) {
    return R"({"toplevel": 0, "parameters": ["x"], "nodes": [
      {"data": {"id": "0", "name": "T", "type": "vot", "voting": 2, "children": ["1", "4"]}, "position": {"x": 0, "y": 0}},
      {"data": {"id": "9", "type": "compound"}},
      {"data": {"id": "1", "name": "the pumps", "type": "pand", "inclusive": false, "children": ["2", "3"]}},
      {"data": {"id": "2", "name": "A", "type": "be", "rate": "2*x", "dorm": "1.0", "repair": "0.0"}},
      {"data": {"id": "3", "name": "B", "type": "be_exp", "rate": 3}},
      {"data": {"id": "4", "name": "C", "type": "be", )" +
           last + "}}]}";
  };
  const auto value = [&](const std::string& last) {
    return solve_one(problem_of(json(last), {kEver}, "x=0.5", "t.json")).front();
  };
  expect(value(R"("distribution": "probability", "prob": 0.5)"), 0.125);
  expect(value(R"("rate": "1", "dorm": "", "repair": "")"), 0.25);
  expect(value(R"("distribution": "const", "failed": true)"), 0.25);
  expect(value(R"("distribution": "erlang", "rate": 1, "phases": 3)"), 0.25);
  expect_text(message_of<InputError>([&] { return value(R"("rate": 1, "transient": true)"); }),
              "'C' is transient");
  expect_text(message_of<InputError>([&] { return value(R"("rate": -1)"); }),
              "t.json:7:36: the rate of 'C' is -1");
}

}  // namespace
}  // namespace ratebound
