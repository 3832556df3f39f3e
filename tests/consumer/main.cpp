// Usage: consumer MODEL PARAMETERS
#include <iostream>

#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"

int main(int argc, char** argv) {
  using namespace ratebound;
  if (argc != 3) return 2;
  const Problem problem = load_problem({.model = argv[1]}).problem;
  const Study study = run_study(problem, {.distributions = read_distribution_table(argv[2]), .samples = 100});
  for (const Guarantee& each : study.guarantees) {
    std::cout << each.region.complexity() << ' ' << format_rounded_down(each.bounds.front().eta, 4) << '\n';
  }
}
