// Formulas on an infinite chain, whose operands lie far below the floor.
#include "engine/checking/partial_solver.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

TEST_CASE("APartialModelDecidesTinyThresholdsAndRatios") {
  const std::string model = R"(ctmc module m load : int init 0; left : [0..3] init 3;
      [] true -> 2 : (load'=load+1); [] load>0 -> 0.5*load : (load'=load-1); [] left>0 -> 1e-8 : (left'=left-1);
      endmodule)";
  // The first term of a Poisson tail; the next is 1e-8 of it.
  const double all_gone = std::pow(5e-8, 3) / 6, two_gone = std::pow(5e-8, 2) / 2;
  const std::vector<std::pair<std::string, double>> cases{
      {"P<1e-15 [ F<=5 left=0 ]", 1},
      {"P<1e-23 [ F<=5 left=0 ]", 0},
      {"P=? [ F<=5 left=0 ]/P=? [ F<=5 left<=1 ]", all_gone / two_gone},
      {"log(1-P=? [ G<=5 left>0 ], 10)", std::log10(all_gone)}};
  for (const auto& [property, truth] : cases) {
    const std::string& shown = property;  // Clang cannot capture a binding.
    INFO(shown);
    const Sample only;
    const Estimate result = make_partial_solver(problem_of(model, {property}), {.max_states = 20'000}, 0.05,
                                                PartialRoute::kExplore)
                                ->solve({&only, 1})[0][0];
    CHECK(std::abs(result.value - truth) <= result.error + 1e-7 * std::abs(truth));
    CHECK(result.error <= 0.03 * std::abs(truth));
    CHECK(result.is_proved());
  }
}

}  // namespace
}  // namespace ratebound
