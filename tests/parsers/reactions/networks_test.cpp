// Reaction networks, in text and in SBML, against closed forms.
#include <fmt/format.h>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

Problem network_of(const std::string& text, const std::string& property, ProblemRequest request = {}) {
  request.properties = {property};
  return load_problem(make_source(text.starts_with('<') ? "m.xml" : "m.txt", text), request).problem;
}

Estimate in_network(const std::string& text, const std::string& property, ProblemRequest request = {}) {
  return solve_one(network_of(text, property, std::move(request)))[0];
}

void expect_refused_network(const std::string& text, const std::string& part) {
  expect_text(message_of<InputError>([&] { in_network(text, "R{A}=? [ I=3 ]"); }), part);
}

TEST_CASE("a text of reactions is read as people write it") {
  const char* exported =
      "# title\nmodel *decay()\n  compartment cell = 2;\n  species A in cell, $Out;\n  J0: 1 A -> $Out; "
      "cell*rate(k, A)\n  A = 5; k = h/2; h = 1\n  A is \"a; b -> c\"\nend\n";
  for (const char* text :
       {"A -> B; k*A\nA = 10; k = 0.5", "A=10\r\nk=1/2\r\ndecay: A => B; k * A; // first order\r\n",
        "A → ∅; 0.5*A\nA = 10", exported,
        "A -> 0; v\nv := A / 2\nsubstanceOnly species A in cell = 10\ncell = 7 /* litres */"}) {
    INFO(text);
    std::string clean = std::string("function rate(c, x)\n  c * x\nend\n") + text;
    std::erase(clean, '\r');
    expect(in_network(clean, "P=? [ F<=2 A=0 ]"), std::pow(-std::expm1(-1), 10));
  }
}

TEST_CASE("species may have the names of operators") {
  const char* text = "S => I; S\nI => R; I\nR => X; R\nX => F; X\nF => G; F\nG => P; G\nP => U; P\nS = 1";
  expect(in_network(text, "P=? [ S>0 U<=1 I=1 ]"), -std::expm1(-1));
  expect(in_network(text, "P=? [ X=0 U<=1 S=0 ]"), -std::expm1(-1));
  expect(in_network(text, "P=? [ G<1 & F=0 U<=1 I>0 ]"), -std::expm1(-1));
  expect(in_network(text, "P=? [ F<=1 R>0 ]"), 1 - 2 * std::exp(-1));
  expect(in_network(text, "P=? [ F R>0 ]"), 1);
  expect(in_network(text, "P=? [ F U+P>0 ]"), 1);
  expect(in_network(text, "P=? [ X I=1 ]"), 1);
  expect(in_network(text, "R{R}=? [ I=1 ]"), std::exp(-1) / 2);
}

TEST_CASE("a reversible law gives each direction its own noise") {
  // In the long run, each of the molecules is an A with probability 1/4.
  for (const char* law :
       {"3*A - B", "2*(1.5*A - B/2)", "(6*A - 2*B)/2", "-B + 3*A", "net\nnet := 3*A - B", "3*A + -1*B",
        "-1*B + 3*A", "3*A + (-k)*B\nk = 1", "-(2*(B/2 + -1.5*A))", "(1-u)*(6*A - 2*B)\nu = 0.5"})
    expect(in_network(fmt::format("A -> B; {}\nA = 4", law), "S=? [ A=0 ]"), std::pow(0.75, 4));
  expect(in_network("2 A -> B; A*(A-1)/2 - 3*B\nA = 2", "S=? [ A=0 ]"), 0.25);
  expect(in_network("A <-> ; A - 2\nA = 0", "P=? [ F=1 A=0 ]"), std::exp(2 * std::expm1(-1)));
  expect(in_network("-> A; 2*(3 - A)", "P=? [ F<=1 A=3 ]"), std::pow(-std::expm1(-2), 3));
  expect_refused_network("A -> B; (A - B)^3\nA = 4", "no difference of a forward and a backward term");
}

TEST_CASE("a law that subtracts is not reversible for that") {
  for (const char* arrow : {"->", "<->"})
    expect(
        in_network(fmt::format("A + I {} 2 I; (1-u)*A*I\nA = 1; I = 1; u = 0.5", arrow), "P=? [ F<=2 A=0 ]"),
        -std::expm1(-1));
  expect(in_network("A -> ; A - least\nA = 3; least = 2", "P=? [ F<=1 A=2 ]"), -std::expm1(-1));
  for (const char* law : {"B*(5 - B)", "5 - B", "A*(1 - B/A)"}) {
    expect_refused_network(fmt::format("A -> B; {}\nA = 4; B = 1", law), "write '=>'");
    expect_refused_network(fmt::format("A <-> B; {}\nA = 4; B = 1", law), "write '=>'");
  }
  expect(in_network("A => B; B*(2 - B)\nA = 1; B = 1", "P=? [ F<=1 A=0 ]"), -std::expm1(-1));
}

TEST_CASE("a negative law is an error even where its reactants have run out") {
  expect_refused_network("A => B; 2*(A - B)\nA = 0; B = 3", "negative");
  expect_refused_network("A -> B; A + k*B\nA = 0; B = 3; k = -1", "negative");
}

TEST_CASE(
    "layouts and interactions are passed over, and a rule that cannot be read is refused where it is used") {
  const char* text =
      "J: A => ; A\n_I0: A -o J; A -| J\nmodel.layout = on\nA.position = { 1, 2 }\nA = 1; late := delay(A, "
      "1)";
  expect(in_network(text, "R{A}=? [ I=1 ]"), std::exp(-1));
  expect_text(message_of<InputError>([&] { in_network(text, "R{late}=? [ I=1 ]"); }),
              "a delay is not supported");
}

TEST_CASE("a species that only grows is followed past timed events") {
  const char* text = "=> X; k\nX = 0; k = 1\nat time > 1: k = 2\nat time > 2: k = 3, X = 0";
  expect(in_network(text, "P=? [ F=3 X>1 ]"), 1 - 4 * std::exp(-3));
  expect(in_network(text, "R{X}=? [ I=1.5 ]"), 2);
  expect_text(message_of<LimitError>([] {
                in_network("=> X; 1\nX => ; X/10\nX = 0\nat time >= 2: X = 50",
                           "pow(R{X*X}=? [ I=2 ] - pow(R{X}=? [ I=2 ], 2), 0.5)");
              }),
              "accuracy was not met");
}

TEST_CASE("conservation laws give the species their ranges") {
  const Model model =
      network_of("E + S => C; E*S\nC => E + 2 P; C\n=> W; P\nE = 3; S = 20", "R{E}=? [ I=1 ]").model;
  std::map<std::string, double> highs;
  for (const Variable& each : model.variables) highs[each.name] = each.high ? each.high->number : -1;
  CHECK(highs == std::map<std::string, double>{{"E", 3}, {"S", 20}, {"C", 3}, {"P", 40}, {"W", -1}});
}

TEST_CASE("constants and amounts can be set, and only rate constants are varied") {
  const char* text = "species A in cell; A => ; cell*k*A\nA = n/cell; n = 6; k = 1; cell = 2";
  expect(in_network(text, "R{A}=? [ I=1 ]", {.typed_constants = parse_constants({"A_initial=3,k=2"})}),
         3 * std::exp(-2));
  expect(in_network(text, "R{A}=? [ I=1 ]", {.typed_constants = parse_constants({"n=8"})}), 8 * std::exp(-1));
  const Problem varied = network_of(text, "R{A}=? [ I=1 ]", {.vary = true});
  REQUIRE(varied.parameters.size() == 1);
  CHECK(varied.parameters[0].name == "k");
}

TEST_CASE("a scale turns concentrations into molecules") {
  const char* text = "A + B => ; 3*A*B\nA = 0.1; B = 0.1";
  expect_refused_network(text, "no whole number of molecules");
  expect(in_network(text, "P=? [ G<=2 A=1 ]", {.molecules = 10}), std::exp(-0.6));
}

TEST_CASE("the time in a law is a profile") {
  expect(in_network("=> A; 1 + a*sin(time)\na = 0.5", "P=? [ G<=2 A=0 ]"),
         std::exp(-2 - 0.5 * (1 - std::cos(2))));
  expect(in_network("A => ; piecewise(1, time < 1, 3)*A\nA = 1", "R{A}=? [ I=2 ]"), std::exp(-4));
  expect(in_network("A => ; k*time*A\nA = 1; k = 1", "R{A}=? [ I=2 ]",
                    {.schedule = {.profiles = {"k=time<1 ? 0 : 1"}}}),
         std::exp(-1.5));
  expect(in_network("A -> B; A - B\nA = 1; days := time / 24", "S=? [ A=1 ]"), 0.5);
}

TEST_CASE("events at times are timed actions") {
  const std::string decay = "A => ; k*A\nA = 10; k = 1\n";
  expect(in_network(decay + "at time >= 1: A = A + 5", "R{A}=? [ I=1 ]"), 10 * std::exp(-1) + 5);
  expect(in_network(decay + "at time > 1: A = A + 5", "R{A}=? [ I=1 ]"), 10 * std::exp(-1));
  expect(in_network(decay + "at time > 1: k = k/4\nat 2 < time: A = 2*A", "R{A}=? [ I=3 ]"),
         20 * std::exp(-1.5));
  expect(in_network(decay + "at time >= 0: A = 3", "R{A}=? [ I=0 ]"), 10);
  expect(in_network(decay + "at time >= 0, t0 = false: A = 3", "R{A}=? [ I=0 ]"), 3);
  expect(in_network(decay + "day = 1; at time > day: k = 0", "R{A}=? [ I=3 ]",
                    {.typed_constants = parse_constants({"day=2"})}),
         10 * std::exp(-2));
  expect(in_network("A => ; A\nA = 1; n = 0; at time > 1 && A > 0: n = n + 1", "R{n}=? [ I=3 ]"),
         std::exp(-1));
}

TEST_CASE("events on the state are part of the transition") {
  expect(in_network("=> A; 1\nat A >= 3: A = 0", "S=? [ A=2 ]"), 1. / 3);
  expect(in_network("=> A; 1\nat A >= 3: A = 0", "P=? [ F<=9 A=3 ]"), 0);
  // It fires when the trigger turns true, and not while it stays so. One event sets off the next.
  expect(in_network("=> A; 1\nn = 0; m = 0; at A >= 1: n = n + 1\nat n > 0: m = m + 5", "R{n+m}=? [ I=2 ]"),
         -6 * std::expm1(-2));
  const std::string both =
      "=> A; 1 - A\nn = 1; at A > 0, priority = 2: n = n + 1\nat A > 0 && n < 2, priority = 1";
  expect(in_network(both + ": n = 5*n", "R{n}=? [ I=99 ]"), 5);
  expect(in_network(both + ", fromTrigger = false: n = 5*n", "R{n}=? [ I=99 ]"), 10);
  expect(in_network(both + ", persistent = false: n = 5*n", "R{n}=? [ I=99 ]"), 2);
}

TEST_CASE("what no Markov chain can do is refused, with the remedy") {
  expect_refused_network("A => ; A\nA = 1; k' = 1", "write its gains and losses as reactions");
  expect_refused_network("A => ; delay(A, 1)\nA = 1", "intermediate species");
  expect_refused_network("A => ; A\nA = 1; at 2 after A < 1: A = 1", "has a delay");
  expect_refused_network("A => 0.5 B; A\nA = 1", "stoichiometry of 'B' is no whole number");
  expect_refused_network("A => ; A\nA = 1; at sin(time) > 0: A = 1", "compare the time with a constant");
  expect_refused_network("A => ; A\nA = 3; at A < 2: A = A / 2", "no whole number");
  expect_refused_network("up: => A; 1.5 - A", "the rate of 'up' is negative");
  expect_refused_network("A => B\nA = 1", "m.txt:1:7: expected ';' and then the rate");
  expect_refused_network("A => B; A *\nA = 1", "m.txt:1:9: this is no formula");
  expect_refused_network("A => B; A\nA = 1\nA = 2", "already has a value");
  expect_refused_network("A => B; k*A\nA = 1; k = j; j = k", "cyclic");
  expect_refused_network("=> A; 1\nn = 0; at A > 0 && n == 0: n = 1\nat n == 1: n = 0", "keep triggering");
}

// Ten molecules that decay at rate 0.5, in a cell of size 2.
std::string sbml_decay(int level, const std::string& species, const std::string& law,
                       const std::string& more = "") {
  const bool is_new = level == 3;
  return fmt::format(
      R"(<?xml version="1.0" encoding="ISO-8859-1"?>
<sbml xmlns="http://www.sbml.org/sbml/{0}" level="{1}" version="{2}"><model id="m">
<listOfCompartments><compartment id="cell" size="2" constant="true"/></listOfCompartments>
<listOfSpecies><species id="A" name="Protein" compartment="cell" boundaryCondition="false" constant="false" {3}/></listOfSpecies>
{4}<listOfReactions><reaction id="decay" reversible="false">
<listOfReactants><speciesReference species="A" stoichiometry="1" {5}/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci>{6}</apply></math>
<listOf{7}s><{8} id="k" value="0.5"/></listOf{7}s></kineticLaw></reaction></listOfReactions></model></sbml>)",
      is_new ? "level3/version2/core" : "level2/version4", level, is_new ? 2 : 4, species, more,
      is_new ? R"(constant="true")" : "", law, is_new ? "LocalParameter" : "Parameter",
      is_new ? "localParameter" : "parameter");
}

TEST_CASE("SBML's amounts, concentrations and names mean the same in each level") {
  for (const int level : {2, 3}) {
    for (
        const std::string& text :
        {sbml_decay(level, R"(initialAmount="10" hasOnlySubstanceUnits="true")", "<ci>A</ci>"),
         sbml_decay(level, R"(initialConcentration="5" hasOnlySubstanceUnits="false")",
                    "<ci>A</ci><ci>cell</ci>"),
         sbml_decay(
             level, R"(hasOnlySubstanceUnits="false")", "<ci>A</ci><cn>2</cn>",
             R"(<listOfInitialAssignments><initialAssignment symbol="A"><math xmlns="http://www.w3.org/1998/Math/MathML">
                        <cn type="rational">10<sep/>2</cn></math></initialAssignment></listOfInitialAssignments>)")}) {
      INFO(text);
      expect(in_network(text, "R{Protein}=? [ I=2 ]"), 10 * std::exp(-1));
      expect(in_network(text, R"(R{"decay"}=? [ C<=2 ])",
                        {.typed_constants = parse_constants({"decay_k=1,Protein_initial=4"})}),
             -4 * std::expm1(-2));
    }
  }
}

TEST_CASE("moles in a cell's volume are molecules by Avogadro's number") {
  const std::string text =
      sbml_decay(2, R"(initialAmount="1.66e-23" hasOnlySubstanceUnits="true")", "<ci>A</ci>");
  expect(in_network(text, "R{A}=? [ I=2 ]"), 10 * std::exp(-1));
  expect_refused_network(sbml_decay(2, R"(initialAmount="0.25" hasOnlySubstanceUnits="true")", "<ci>A</ci>"),
                         "m.xml:4:16: 'A' starts at 0.25");
}

TEST_CASE("broken SBML is refused with its place") {
  const std::string text = sbml_decay(3, R"(initialAmount="10" hasOnlySubstanceUnits="true")", "<ci>B</ci>");
  expect_refused_network(text, "unknown name 'B'");
  expect_refused_network(text.substr(0, 300), "this is no XML");
  expect_refused_network("<!DOCTYPE sbml [<!ENTITY a 'b'>]><sbml/>", "DOCTYPE");
  expect_refused_network(sbml_decay(3, R"(initialAmount="ten" hasOnlySubstanceUnits="true")", "<ci>A</ci>"),
                         "m.xml:4:");
  expect_refused_network(
      sbml_decay(
          3, R"(initialAmount="1" hasOnlySubstanceUnits="true")", "<ci>A</ci>",
          R"(<listOfRules><algebraicRule><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>A</ci></math></algebraicRule></listOfRules>)"),
      "an algebraic rule");
}

}  // namespace
}  // namespace ratebound
