#include "engine/model/horizon.h"
#include "engine/model/limits.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr const char* kCounter = R"(ctmc
const double speed;
const int top = 3;
module m n : [0..top]; [] n<top -> speed : (n'=n+1); endmodule
label "full" = n=top;
rewards "count" true : n; endrewards)";

std::string refusal(const std::string& model, const std::string& property = "true",
                    const std::string& constants = "") {
  return message_of<InputError>([&] { return problem_of(model, {property}, constants); });
}

TEST_CASE("OperatorsBindAsInPrismsGrammar") {
  const std::vector<std::pair<const char*, double>> cases{{"10-4-3+2*3/2/3", 4},
                                                          {"-2^2", 4},
                                                          {"2^3^2", 512},
                                                          {"2.0^-1^2", 2},
                                                          {"2*3^2", 18},
                                                          {"12/2*3", 18},
                                                          {"2- -3-1", 4},
                                                          {"!true&false", 0},
                                                          {"false<=>false|true", 0},
                                                          {"false=>false<=>false", 1},
                                                          {"false=>true?2:3", 2},
                                                          {"1=2=false", 1},
                                                          {"7/2", 3.5},
                                                          {"!1=2", 1},
                                                          {"1<2=true", 1},
                                                          {"false=>true=>false", 1},
                                                          {"true|true&false", 1},
                                                          {"false?1:true?2:3", 2},
                                                          {"mod(-7,3)", 2},
                                                          {"round(-1.5)", -1},
                                                          {"floor(log(1000,10))", 3},
                                                          {"func(max,1,2.5,2)", 2.5},
                                                          {"pow(4,0.5)", 2},
                                                          {"25E-1+.5", 3}};
  for (const auto& entry : cases) {
    const std::string text = entry.first;
    CAPTURE(text);
    CHECK(is_literal(problem_of(kCounter, {text}).measures[0].formula, entry.second));
  }
}

TEST_CASE("MistakesInAModelNameTheirPlaceAndCause") {
  const auto in_module = [](const std::string& text) {
    return refusal("ctmc\nmodule m\n  s : [0..1];\n" + text + "\nendmodule");
  };
  expect_text(in_module("  [] s=0 -> 1 : (s'=1)"),
              "model.sm:5:1: syntax error: expected ';', but found 'endmodule'");
  expect_text(in_module("  [] s -> 1 : true;"), "model.sm:4:6: type error: a guard must be of type bool");
  expect_text(in_module("  [] s=0 -> rate : true;"),
              "unknown name 'rate'\n    [] s=0 -> rate : true;\n              ^");
  expect_text(in_module("  [] s=0 -> 1 : (s'=1/2);"), "the new value of 's' must be of type int");
  expect_text(in_module("  [] s=0 -> 1 : (s'=1) & (s'=0);"), "'s' is updated twice");
  expect_text(in_module("  s : bool;"), "'s' is already defined");
  expect_text(in_module("  x : clock;"), "'clock' is not supported");
  expect_text(refusal("dtmc module m endmodule"), "'dtmc' is not supported");
  expect_text(refusal("module m endmodule"), "expected the keyword 'ctmc'");
  expect_text(refusal("ctmc formula f = g; formula g = f; module m endmodule"), "is cyclic");
  expect_text(refusal("ctmc module a x : bool; endmodule module b [] true -> (x'=true); endmodule"),
              "belongs to 'a'");
  expect_text(refusal("ctmc module a endmodule module b endmodule system a endsystem"),
              "'b' is missing from the system");
  expect_text(refusal("ctmc module a endmodule rewards [go] true : 1; endrewards"), "unknown action 'go'");
}

TEST_CASE("MistakesInAPropertyNameTheirPlaceAndCause") {
  expect_text(refusal(kCounter, R"(P=? [ F "ful" ])"),
              R"(‹prop›:1:9: unknown label "ful"; did you mean 'full'?)");
  expect_text(refusal(kCounter, R"(R{"cuont"}=? [ S ])"), "did you mean 'count'?");
  expect_text(refusal(kCounter, "P=? [ F<=n n=1 ]"), "a time bound must be constant");
  expect_text(refusal(kCounter, "P=? [ F[2,1] n=1 ]"), "is empty");
  expect_text(refusal(kCounter, "P=? [ F n=1 ] n"), "expected an operator, ';' or the end");
}

TEST_CASE("TheRestOfLtlIsRefused") {
  for (const char* ltl :
       {"P=? [ F G n=1 ]", "P=? [ (G n=1) | (F n=2) ]", "R=? [ G n=0 ]", "R=? [ !(F n=1) ]"})
    expect_text(refusal(kCounter, ltl), "LTL formula is not supported");
  expect_text(refusal(kCounter, "P=? [ n=0 U n=1 U n=2 ]"), "needs brackets");
  expect_text(refusal(kCounter, "P=? [ F<=1 X n=1 ]"), "a time bound is not supported where");
  expect_text(refusal(kCounter, "R=? [ F<=1 n=1 ]"), "C<=t accumulates up to a time");
  expect_text(refusal(kCounter, "P=? [ (F n=1) = true ]"), "'=' cannot take a path formula");
  expect_text(refusal(kCounter, "P=? [ X X n ]"), "needs a bool");
  expect_text(refusal(kCounter, "R=? [ n=1 ]"), "expected I=t, C<=t");
  for (const char* misplaced : {"F n=1", "S=? [ F n=1 ]", "S=? [ n=0 U n=1 ]", "P=? [ F S>0 [ X n=1 ] ]"})
    expect_text(refusal(kCounter, misplaced), "a path formula stands inside P");
}

TEST_CASE("PropertiesMayShareALine") {
  const SolutionVector values = solve_one(problem_of(
      kCounter,
      {R"(LRA=? [ "full" ] R=? [ LRA ] "half": P=? [ n=0 ]/2 const k=2; filter(printall, n+k) LRA<0.5 [ n=1 ])"}));
  const std::vector truths{1., 3., 0.5, 2., 1.};
  REQUIRE(values.size() == truths.size());
  for (std::size_t i = 0; i < truths.size(); ++i) expect(values[i], truths[i]);
}

TEST_CASE("ABrokenPropertyStopsOnlyWhatSelectsIt") {
  for (const std::string broken :
       {"P=? [ F{\"r\"}<=3 n=1 ]\n", "P=? [ F n=1\n", "P=? [ F n≥1 ] ", "P=? [ F \"full ]\n", "n n;",
        "<<1>> P=? [\nF n=1\n]\n", "P=? [ F n=1 ]]\n", "future(n,\n P=? [ X n=1 ])\n + 1\n", "@\n"}) {
    CAPTURE(broken);
    const std::string text = "\"first\": 1;\n" + broken + "T=? [ F n=2 ]\n\"last\": 4";
    const auto select = [&](const char* choice) {
      return solve_one(
          load_problem(make_source("m.sm", kCounter), {.properties = {text}, .selections = {choice}})
              .problem)[0];
    };
    expect(select("first"), 1);
    expect(select("3"), 2);
    expect(select("4"), 4);
    expect_text(message_of<InputError>([&] { return select("2"); }), "‹prop›:");
    expect_text(refusal(kCounter, text), "‹prop›:");
  }
}

TEST_CASE("OperatorLettersMayBeVariables") {
  const char* model =
      "ctmc module m S : [0..2] init 2; R : [0..2]; [] S>0 -> S : (S'=S-1) & (R'=R+1); endmodule";
  expect(check(model, "P=? [ S>0 U<=1 R>=1 ]"), -std::expm1(-2.0));
  CHECK(check(model, "S>0.5 [ S<1 ]").value == 1);
}

TEST_CASE("RenamingReachesIntoFormulas") {
  const char* model = R"(ctmc const double p = 1; const double q = 3; formula speed = p*(1+y);
      module a x : [0..1]; [] x=0 -> speed : (x'=1); endmodule module b = a [x=y, y=x, p=q] endmodule)";
  expect(check(model, "T=? [ F x+y=2 ]"), 0.25 + 0.25 / 6 + 0.75 / 2);
}

// A, B and C can each do `a` once, and D and E `b`, all at rate 1.
std::string composed(const std::string& system) {
  return R"(ctmc module A x : [0..1]; [a] x=0 -> 1 : (x'=1); endmodule
      module B = A [x=y] endmodule module C = A [x=z] endmodule
      module D = A [x=v, a=b] endmodule module E = A [x=w, a=b] endmodule system )" +
         system + " endsystem";
}

TEST_CASE("SystemOperatorsBindAsInPrismsGrammar") {
  // A is on its own and races the pair of B and C. Grouped to the left, it would need C.
  for (const char* system : {"A ||| B || C", "A ||| B |[a]| C", "B |[a]| C ||| A"}) {
    expect(check(composed("D ||| E ||| " + std::string(system)), "P=? [ F x=1 & z=0 ]"), 0.5);
  }
  // A takes either B or C along. Grouped to the left, C would be on its own.
  const std::string nested = composed("A || B |[b]| C || D || E");
  expect(check(nested, "P=? [ F x=0 & z=1 ]"), 0);
  expect(check(nested, "P=? [ F z=1 ]"), 0.5);
  expect(check(composed("A |[a]| B |[a]| C || D || E"), "P=? [ G x=y & y=z ]"), 1);
  expect(check(composed("A || B/{a} || C || D || E"), "P=? [ F y=1 & x=0 ]"), 0.5);
  expect_text(refusal(composed("A || B ||| C || D || E")), "'|||' after '||' needs brackets");
  expect_text(refusal(composed("A ||| B || C ||| D ||| E")), "'|||' after '||' needs brackets");
  expect_text(refusal(composed("A |[a]| B |[b]| C || D || E")), "other actions needs brackets");
}

TEST_CASE("AnAlphabetHoldsTheActionsOfTheOperands") {
  const auto fires = [](const char* system) { return check(composed(system), "P=? [ F x=1 ]").value == 1; };
  CHECK(fires("(D |[a,b]| E) || A || B || C"));
  CHECK(fires("(D |[a,b]| E){b<-c} || A || B || C"));
  CHECK(fires("(D |[c]| E) || A || B || C{a<-c}"));
  // D blocks B's action, which stays in the alphabet until it is hidden or renamed.
  CHECK(!fires("(B |[a]| D) || A || C || E"));
  CHECK(fires("(B |[a]| D)/{a} || A || C || E"));
  CHECK(fires("(B |[a]| D){a<-c} || A || C || E"));
  CHECK(!fires("(B |[b]| D){a<-b, b<-a} || A || C || E"));
}

TEST_CASE("AnEmptyTimeIntervalIsRefused") {
  for (const char* property : {"P=? [ F<0 n=0 ]", "P=? [ G<top-3 n=0 ]", "P>0 [ n=0 U<T n=1 ]",
                               "1-P=? [ n=0 W<0.0 n=1 ]", "R=? [ C<0 ]", "P=? [ F[1,T] n=0 ]"}) {
    expect_text(
        refusal(kCounter, property, std::string(property).find('T') == std::string::npos ? "" : "T=0"),
        "is empty");
  }
  expect_text(refusal(kCounter, "P=? [ F<T n=1 ]", "T=0:2"), "write '<=' to include time 0");
  expect(check(kCounter, "P=? [ F<=0 n=0 ]"), 1);
  expect(check(kCounter, "P=? [ F<2 n=1 ]"), -std::expm1(-2.0));
  expect(check(kCounter, "P=? [ F<speed n=1 ]"), -std::expm1(-1.0));
  CHECK_THROWS_AS(check(kCounter, "P=? [ F<speed-1 n=0 ]"), InputError);
}

TEST_CASE("TooMuchRenamingIsRefusedBeforeAnyCopyIsMade") {
  constexpr std::size_t kTerms = 10'000;
  std::string sum = "x";
  for (std::size_t i = 1; i < kTerms; ++i) sum += "+x";
  std::string copies;
  for (std::size_t i = 0; i < kMaxRenamedSize / kTerms; ++i) {
    // Making even the first copy would fail on its unknown name.
    copies += "module m" + std::to_string(i) + " = m [x=x" + std::to_string(i) + ", k=unknown] endmodule\n";
  }
  const auto refusal_with = [&](const std::string& rate) {
    const std::string model = "ctmc const k = 1; formula inner = " + sum + "; formula outer = inner+1;" +
                              "module m x : [0..k]; [] true -> " + rate + " : true; endmodule\n" + copies;
    return message_of<LimitError>([&] { return problem_of(model, {}); });
  };
  expect_text(refusal_with(sum), "renaming exceeds the expansion limit of 10000000");
  expect_text(refusal_with("outer"), "renaming exceeds the expansion limit of 10000000");
}

TEST_CASE("ARangeMakesACurve") {
  const Problem problem = problem_of(kCounter, {R"(P=? [ F<=T "full" ])", "S=? [ n=1 ]"}, "T=0.1:0.1:0.3");
  REQUIRE(problem.measures.size() == 4);
  CHECK(problem.measures[2].label == R"(P=? [ F<=T "full" ] T=0.3)");
  const Horizon first = horizon_of(problem, problem.measures[0]).value(),
                last = horizon_of(problem, problem.measures[2]).value();
  CHECK((last.time == 0.3 && last.curve == first.curve && last.trend == Trend::kNonDecreasing));
  CHECK(!horizon_of(problem, problem.measures[3]));
  CHECK((problem.parameters.size() == 1 && problem.parameters[0].needed));
}

TEST_CASE("ConstantsAreChecked") {
  expect_text(refusal(kCounter, "true", "sped=1"), "unknown constant 'sped'; did you mean 'speed'?");
  expect_text(refusal(kCounter, "true", "speed=true"), "'speed' is of type double");
  expect_text(refusal(kCounter, "true", "speed=1,speed=2"), "given twice");
  expect_text(refusal("ctmc const N; module m n : [0..N]; endmodule"), "the constant 'N' is undefined");
}

}  // namespace
}  // namespace ratebound
