// Moment equations against closed forms, and against the chain.
#include <fmt/format.h>

#include <random>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

BatchSolution solved_network(const std::string& text, std::vector<std::string> properties,
                             const SolverOptions& options = {}) {
  const Sample only;
  return make_solver(problem_of(text, std::move(properties), "", "m.ant"), options)
      ->solve_at_once({&only, 1});
}

TEST_CASE("a large population has its Poisson variance") {
  const BatchSolution found =
      solved_network("-> X; 1000\nX -> ; 0.1*X",
                     {"R{X}=? [ I=50 ]", "R{X*X}=? [ I=50 ] - pow(R{X}=? [ I=50 ], 2)", "R{X}=? [ I=0 ]"});
  CHECK(found.summary.has(Algorithm::kMoments));
  expect(found.solutions[0][0], -10'000 * std::expm1(-5));
  expect(found.solutions[0][1], -10'000 * std::expm1(-5));
  expect(found.solutions[0][2], 0);
}

TEST_CASE("bursts, growth and counted reactions have their closed forms") {
  const SolutionVector found =
      solved_network("birth: X => 3 X; 0.5*X\nX = 7",
                     {"R{X}=? [ I=20 ]", R"(R{"birth"}=? [ C<=20 ])", "R{X*X}=? [ I=2 ]"})
          .solutions[0];
  expect(found[0], 7 * std::exp(20));
  expect(found[1], 3.5 * std::expm1(20));
  expect(found[2], 63 * std::exp(4) - 14 * std::exp(2));
  expect(solved_network("X => ; X\nX = 5000", {"R{X}=? [ I=900 ]"}).solutions[0][0], 0);
}

TEST_CASE("moment equations equal the chain on random networks of first order") {
  std::mt19937 random(5);
  for (int trial = 0; trial < 20; ++trial) {
    std::string text = "A = 9; B = 5; C = 3; D = 4\n";
    for (int r = 0; r < 6; ++r) {
      const char from = static_cast<char>('A' + (r < 4 ? r : random() % 4)),
                 to = static_cast<char>('A' + random() % 4);
      // Only the first can split, into two that never come back.
      const std::string products = from == 'A' && r == 0 ? "B + C" : to == 'A' ? "" : std::string(1, to);
      text += fmt::format("r{}: {} => {}; {}*{}/2\n", r, from, products, 1 + random() % 5, from);
    }
    INFO(text);
    const std::vector<std::string> properties{"R{(B-2*C)*(B+1)*D}=? [ I=0.4 ]", "R{pow(C,2)+A}=? [ C<=1.5 ]",
                                              R"(R{"r4"}=? [ C<=1 ])"};
    const BatchSolution moments = solved_network(text, properties),
                        chain = solved_network(text, properties, {.reduce = false});
    CHECK(moments.summary.has(Algorithm::kMoments));
    for (std::size_t m = 0; m < properties.size(); ++m)
      CHECK(std::abs(moments.solutions[0][m].value - chain.solutions[0][m].value) <=
            moments.solutions[0][m].error + chain.solutions[0][m].error);
  }
}

TEST_CASE("a guard, a range or a second order keeps the chain") {
  const auto uses_moments = [](const std::string& commands) {
    const Sample only;
    return make_solver(problem_of("ctmc module m x : [0..2000] init 9; " + commands + " endmodule",
                                  {"R{x}=? [ I=1 ]"}),
                       {})
        ->solve_at_once({&only, 1})
        .summary.has(Algorithm::kMoments);
  };
  CHECK(uses_moments("[] x>0 -> x : (x'=x-1);"));
  CHECK(!uses_moments("[] x>1 -> x : (x'=x-1);"));
  CHECK(!uses_moments("[] x>0 -> 1 : (x'=x-1);"));
  CHECK(!uses_moments("[] x>0 -> x*x : (x'=x-1);"));
  CHECK_THROWS_AS(uses_moments("[] true -> 1 : (x'=x+1);"), InputError);
  CHECK_THROWS_AS(uses_moments("[] x>0 -> -x : (x'=x-1);"), InputError);
}

}  // namespace
}  // namespace ratebound
