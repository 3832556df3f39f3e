// Dropping the variables that nothing reads changes no value, and hides no fault.
#include <fmt/format.h>

#include <random>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

TEST_CASE("UnreadCountersCostNothing") {
  const Problem problem = problem_of(
      "ctmc module m up : bool init true; fails : int; repairs : int; [] up -> 1 : (up'=false) & "
      "(fails'=fails+1);"
      "[] !up -> 3 : (up'=true) & (repairs'=repairs+1); endmodule",
      {"S=? [ up ]"});
  const auto solver = make_solver(problem, {});
  expect(solve_one(problem)[0], 0.75);
  CHECK(solver->states() == 2);
}

TEST_CASE("AFaultBehindAnUnreadVariableStillShows") {
  const std::string read = "ctmc const double k; module a x : bool; [] !x -> 1 : (x'=true); endmodule ";
  const auto error_of = [&](const std::string& rest, double k) {
    return message_of<InputError>([&] {
      return make_solver(problem_of(read + rest, {"P=? [ F=1 x ]"}), {})
          ->solve(std::vector<Sample>{{0, {2}}, {1, {k}}});
    });
  };
  expect_text(error_of("module b n : [0..3]; [] true -> k : (n'=n+1); endmodule", 1), "outside its range");
  expect_text(error_of("module b n : [0..3]; [] n<3 -> k*(1-n)+0.5 : (n'=n+1); endmodule", 1), "negative");
  expect_text(error_of("module b n : [0..3]; [] n<3 -> k : (n'=n+1); endmodule", -1), "negative");
  for (const char* command : {"mod(3,y)=1 -> k : (y'=2)", "true -> k : (y'=mod(3,y))",
                              "true -> k+mod(3,y) : (y'=2)", "floor(1/y)=0 -> k : (y'=2)"})
    expect_text(
        error_of(fmt::format("module b y : [0..3] init 1; [] y=1 -> 1 : (y'=0); [] {}; endmodule", command),
                 1),
        "has no integer value");
  CHECK(error_of("module b n : [0..3]; [] n<3 -> k : (n'=n+1); endmodule", 1) == "nothing was thrown");
}

TEST_CASE("RandomModelsKeepTheirValuesWithoutTheirUnreadVariables") {
  std::mt19937 random(11);
  const auto below = [&](unsigned count) { return random() % count; };
  int reduced = 0;
  for (int round = 0; round < 60; ++round) {
    std::string model = "ctmc ";
    for (unsigned m = 0; m < 4; ++m) {
      // Mostly a module reads only itself.
      const auto some = [&] { return below(6) == 0 ? below(4) : m; };
      model += fmt::format("module m{0} x{0} : [0..2]; y{0} : bool;", m);
      for (int command = 0; command < 3; ++command) {
        const std::string action = below(5) == 0 ? fmt::format("a{}", below(3)) : "";
        model += fmt::format(
            "[{0}] x{1}!={2} -> {3}+x{4} : (x{5}'=mod(x{6}+1,3)) + (y{7} ? 2 : 1) : (y{5}'=!y{5});", action,
            some(), below(3), 1 + below(4), some(), m, some(), below(8) == 0 ? below(4) : m);
      }
      model += "endmodule ";
    }
    model += fmt::format("rewards x0>0 : 2; [{}] true : 1; endrewards",
                         model.find("[a0]") != std::string::npos ? "a0" : "");
    INFO(model);
    for (const char* property : {"P=? [ F<=0.5 x0=2 ]", "R=? [ C<=1 ]", "S=? [ x1=0 ]", "P=? [ X x0=1 ]",
                                 "P=? [ F<=1 P>0.3 [ F<=0.1 y2 ] ]"}) {
      const Sample only;
      const BatchSolution found = make_solver(problem_of(model, {property}), {})->solve_at_once({&only, 1});
      if (!found.summary.has(Algorithm::kUnreadVariables)) continue;
      ++reduced;
      const Estimate whole = check(model, property, {.reduce = false});
      CHECK(std::abs(found.solutions[0][0].value - whole.value) <= found.solutions[0][0].error + whole.error);
    }
  }
  CHECK(reduced > 50);
}

}  // namespace
}  // namespace ratebound
