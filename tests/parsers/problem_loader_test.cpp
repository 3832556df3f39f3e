// Typed constants, on a model in memory: N stages at one rate, which take an Erlang time.
#include "parsers/problem_loader.h"

#include "tests/model_checks.h"

namespace ratebound {
namespace {

Problem stages(std::vector<Constant> typed, const std::string& text = "") {
  const Source model = make_source("stages.sm", R"(ctmc
const int N;
const bool fast;
const double speed;
module stages
  x : [0..N];
  [] x < N -> (fast ? 2 : 1) * speed : (x'=x+1);
endmodule
)");
  std::ranges::move(parse_constants({text}), std::back_inserter(typed));
  return load_problem(model, {.properties = {"P=? [ F<=T x=N ]"}, .typed_constants = std::move(typed)})
      .problem;
}

TEST_CASE("TypedConstantsStandBesideTexts") {
  const std::vector times{0.5, 0.1 + 0.2, 7.0};
  const Problem problem = stages({{"fast", true}, {"speed", 0.25}, {"T", times}}, "N=2");
  CHECK(problem.parameters.empty());
  const SolutionVector solution = solve_one(problem);
  REQUIRE(solution.size() == times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    expect(solution[i], 1 - std::exp(-times[i] / 2) * (1 + times[i] / 2));
  expect(solve_one(stages({{"N", 1}, {"fast", false}, {"speed", 3}, {"T", 1}})).at(0), -std::expm1(-3.0));
}

TEST_CASE("BadTypedConstantsAreNamed") {
  const auto check = [](const char* name, const Constant::Value& value, const std::string& part) {
    expect_text(message_of<InputError>([&] { stages({{name, value}}, "fast=true,T=1"); }), part);
  };
  check("N", 1.5, "'N' is of type int");
  check("N", true, "'N' is of type int");
  check("N", std::int64_t{1} << 60, "'N' needs an integer below 2^53");
  check("N", std::vector{1.0, 2.5}, "'N' is of type int");
  check("speed", std::nan(""), "'speed' needs finite values");
  check("speed", std::vector<double>(), "'speed' needs at least one value");
  check("sped", 1.0, "did you mean 'speed'");
  check("fast", false, "'fast' is given twice");
  check("speed", 1.0, "set it with " + mention(Option::kConst, "N=VALUE"));
}

}  // namespace
}  // namespace ratebound
