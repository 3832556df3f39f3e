// A unit fails at the rate a b, with a uniform on (0, 1) and b on (1, 3), and is renewed at once. So its
// expected number of failures is a b t: a product, whose indices are known.
#include "engine/study/sensitivity.h"

#include <array>
#include <cmath>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr const char* kRenewed = R"(ctmc const double a; const double b; const double c; const double d;
module m x : bool; y : bool; [fail] true -> a*b*d : (x'=!x); [] !y -> c : (y'=true); endmodule
rewards [fail] true : 1; endrewards)";

// Var(a b) = Var(a) E[b]^2 + E[a]^2 Var(b) + Var(a) Var(b) = 1/3 + 1/12 + 1/36 = 16/36.
constexpr std::array kFirstIndices{12. / 16, 3. / 16, 0.}, kTotalIndices{13. / 16, 4. / 16, 0.};

SamplingPlan product_plan(std::size_t samples, std::uint64_t seed) {
  return {.distributions = {{"a", Distribution::uniform(0, 1)},
                            {"b", Distribution::uniform(1, 3)},
                            {"c", Distribution::uniform(1, 2)},
                            {"d", Distribution::uniform(1, 1)}},
          .samples = samples,
          .seed = seed};
}

TEST_CASE("SobolIndicesMatchThoseOfAProductAtAnyScale") {
  const Problem problem = problem_of(kRenewed, {"R=? [ C<=2 ]", "P=? [ G<=1e-7 !x ]", "1e-200 * R=? [ C<=1 ]",
                                                "P=? [ F<=1 y ] + P=? [ G<=1 !y ]"});
  const Sensitivity result = run_sensitivity(problem, product_plan(8000, 1));
  REQUIRE(result.parameters == std::vector<std::string>{"a", "b", "c"});
  CHECK(result.solves == 8000 * 5);
  for (std::size_t r = 0; r < 3; ++r) {
    for (std::size_t j = 0; j < 3; ++j) {
      const auto& [first, total] = result.measures[r].indices.at(j);
      CHECK(std::abs(first.value - kFirstIndices[j]) < 0.03);
      CHECK(std::abs(total.value - kTotalIndices[j]) < 0.03);
    }
  }
  CHECK(result.measures[3].indices.empty());
  CHECK(result.study.samples.parameters.values ==
        solve_samples(problem, product_plan(8000, 1)).samples.parameters.values);
}

TEST_CASE("SobolIndicesAreUnbiasedAndTheirIntervalsCover") {
  constexpr int kRepeats = 200;
  const Problem problem = problem_of(kRenewed, {"R=? [ C<=1 ]"});
  std::array<double, 4> sums{};
  int covered = 0;
  for (std::uint64_t seed = 0; seed < kRepeats; ++seed) {
    const Sensitivity result = run_sensitivity(problem, product_plan(200, seed), {.threads = 1});
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const SobolIndices& indices = result.measures[0].indices.at(i / 2);
      const SobolIndex& index = i % 2 == 0 ? indices.first : indices.total;
      const double truth = (i % 2 == 0 ? kFirstIndices : kTotalIndices)[i / 2];
      sums[i] += index.value - truth;
      covered += index.lower <= truth && truth <= index.upper ? 1 : 0;
    }
  }
  for (const double sum : sums) CHECK(std::abs(sum / kRepeats) < 0.015);
  CHECK(covered > 0.92 * 4 * kRepeats);
  CHECK(covered < 0.98 * 4 * kRepeats);
}

TEST_CASE("ALongTailGetsANotice") {
  SamplingPlan plan = product_plan(200, 1);
  plan.distributions[0].distribution = Distribution::lognormal(-20, 6);
  std::string notices;
  static_cast<void>(
      run_sensitivity(problem_of(kRenewed, {"R=? [ C<=1 ]"}), plan,
                      {.solver = {.notify = [&](const std::string& text) { notices += text; }}}));
  expect_text(notices, "unreliable");
}

}  // namespace
}  // namespace ratebound
