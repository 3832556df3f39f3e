#include "lp/linear_program.h"

#include <doctest/doctest.h>

#include <vector>

namespace ratebound {
namespace {

using Terms = std::vector<LinearProgram::Term>;

void check_small_program() {  // Maximise x + y where x + 2y <= 4 and 3x + y <= 6.
  LinearProgram program(2, {.lower = 0});
  program.add_row(Terms{{0, 1}, {1, 2}}, {.upper = 4});
  program.add_row(Terms{{0, 3}, {1, 1}}, {.upper = 6});
  program.set_costs(std::vector{-1.0, -1.0});
  program.solve();
  CHECK(program.value(0) == doctest::Approx(1.6));
  CHECK(program.value(1) == doctest::Approx(1.2));
}

TEST_CASE("FindsTheOptimalVertex") { check_small_program(); }

TEST_CASE("NoOptimumIsAnErrorWithItsStatus") {
  LinearProgram program(1, {.lower = 0});
  const std::size_t row = program.add_row(Terms{{0, 1}}, {.upper = -1});
  CHECK_THROWS_WITH(program.solve(), doctest::Contains("GLP_NOFEAS"));
  program.set_row_bounds(row, {.lower = 1});
  program.set_costs(std::vector{-1.0});
  CHECK_THROWS_WITH(program.solve(), doctest::Contains("GLP_UNBND"));
}

TEST_CASE("AnInternalErrorThrowsAndGlpkRecovers") {
  LinearProgram program(1, {});
  CHECK_THROWS_WITH(program.add_row(Terms{{5, 1}}, {}), doctest::Contains("out of range"));
  CHECK_THROWS_WITH(program.solve(), doctest::Contains("earlier error"));
  check_small_program();
}

}  // namespace
}  // namespace ratebound
