#include "engine/checking/backend.h"

#include <algorithm>

namespace ratebound {

Problem with_measures(Problem problem, const std::vector<bool>& chosen, bool wanted) {
  std::size_t m = 0;
  std::erase_if(problem.measures, [&](const Measure&) { return chosen[m++] != wanted; });
  return problem;
}

BatchSolution interleaved(const std::vector<bool>& chosen, const BatchSolution& of_chosen,
                          const BatchSolution& of_others) {
  const std::size_t lanes = std::max(of_chosen.solutions.size(), of_others.solutions.size());
  BatchSolution result{std::vector<SolutionVector>(lanes), of_chosen.summary};
  result.summary.add(of_others.summary);
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    std::size_t next_chosen = 0, next_other = 0;
    for (const bool is_chosen : chosen)
      result.solutions[lane].push_back(is_chosen ? of_chosen.solutions[lane][next_chosen++]
                                                 : of_others.solutions[lane][next_other++]);
  }
  return result;
}

}  // namespace ratebound
