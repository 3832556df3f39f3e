// Two independent, uniform measures on the unit square: a region's true probability is its area.
#include "engine/study/study.h"
#include "parsers/tables/distribution_table.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

Problem unit_square() {
  return problem_of("ctmc const double u; const double v; module m [] true -> true; endmodule", {"u", "v"});
}

SamplingPlan square_plan(std::size_t samples, std::uint64_t seed) {
  return {
      .distributions = {parse_parameter_option("u=uniform(0,1)"), parse_parameter_option("v=uniform(0,1)")},
      .samples = samples,
      .seed = seed};
}

double area_of(const Guarantee& guarantee) {
  constexpr int kCells = 60;
  int inside = 0;
  for (int i = 0; i < kCells; ++i) {
    for (int j = 0; j < kCells; ++j)
      inside += guarantee.contains(std::array{(i + 0.5) / kCells, (j + 0.5) / kCells}) ? 1 : 0;
  }
  return inside / static_cast<double>(kCells * kCells);
}

TEST_CASE("EachShapeKeepsBothSidesOfItsGuarantee") {
  constexpr int kRuns = 150;
  const Problem problem = unit_square();
  for (const Shape shape : {Shape::kBox, Shape::kPareto, Shape::kPolytope}) {
    std::array<int, 2> broken{};
    for (int seed = 0; seed < kRuns; ++seed) {
      const GuaranteeOptions options{
          .rhos = {2, 0.4}, .betas = {0.8}, .bound = BoundKind::kTwoSided, .shape = {shape}};
      const Study study = run_study(problem, square_plan(40, seed), {.guarantee = options, .threads = 1});
      for (std::size_t g = 0; g < 2; ++g) {
        const double area = area_of(study.guarantees[g]);
        const Bound& bound = study.guarantees[g].bounds[0];
        broken[g] += area < bound.eta || area > bound.upper.value() ? 1 : 0;
      }
    }
    CHECK(std::max(broken[0], broken[1]) <= 0.2 * kRuns);
  }
}

TEST_CASE("ValidationObservesTheTrueShareFromFreshSamples") {
  for (const Shape shape : {Shape::kBox, Shape::kPareto}) {
    const Study study = run_study(unit_square(), square_plan(20, 3),
                                  {.guarantee = {.rhos = {2}, .shape = {shape}}, .validation_samples = 4000});
    CHECK(study.guarantees[0].observed.value() < 1);
    CHECK(std::abs(study.guarantees[0].observed.value() - area_of(study.guarantees[0])) < 0.03);
  }
}

TEST_CASE("TheBaselineCombinesOneBoundForEachMeasure") {
  const Study study = run_study(unit_square(), square_plan(100, 1),
                                {.guarantee = {.rhos = {2}, .betas = {0.9}, .baseline = true}});
  const double each = containment_bound(100, 2, 0.95);
  CHECK(study.guarantees[0].baselines[0].product == doctest::Approx(each * each));
  CHECK(study.guarantees[0].baselines[0].union_bound == doctest::Approx(2 * each - 1));
}

}  // namespace
}  // namespace ratebound
