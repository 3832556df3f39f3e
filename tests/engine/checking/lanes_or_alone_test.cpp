#include "engine/checking/lanes_or_alone.h"

#include <algorithm>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

// A sample of 0 does not fit, and a negative one is at fault. Each solution is the size of its group.
class GroupCounter final : public Solver {
 public:
  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    for (const Sample& sample : batch) {
      if (sample.values[0] < 0) throw InputError(std::to_string(static_cast<int>(sample.values[0])));
    }
    return {std::vector(batch.size(), SolutionVector{{static_cast<double>(batch.size())}})};
  }
  [[nodiscard]] std::size_t states() const override { return 1; }
  [[nodiscard]] bool uses_lanes() const override { return true; }
  [[nodiscard]] bool fits(const Sample& sample) const override { return sample.values[0] != 0; }
};

std::vector<double> group_sizes(const std::vector<double>& values, std::size_t fillers = 0) {
  std::vector<Sample> samples;
  samples.reserve(values.size());
  for (const double value : values) samples.push_back({.values = {value}});
  const BatchSolution solved = solve_batch(GroupCounter(), std::span(samples).first(values.size() - fillers),
                                           std::span(samples).last(fillers));
  std::vector<double> sizes(solved.solutions.size());
  std::ranges::transform(solved.solutions, sizes.begin(),
                         [](const SolutionVector& each) { return each[0].value; });
  return sizes;
}

TEST_CASE("SamplesThatFitShareLanesAndTheOthersGoAlone") {
  CHECK(group_sizes({1, 0, 1, 1}) == std::vector<double>{3, 1, 3, 3});
  CHECK(group_sizes({1, 1, 1, 0}, 3) == std::vector<double>{3});
}

TEST_CASE("AFillersFaultIsNotTheJobsAndTheFirstFaultIsTheOneReported") {
  CHECK(group_sizes({1, 1, -1}, 1) == std::vector<double>{1, 1});
  CHECK(message_of<InputError>([] { return group_sizes({1, -2, -3}); }) == "-2");
}

TEST_CASE("ASummaryDoesNotDependOnTheOrderOfItsRuns") {
  const std::vector<MethodRuns> runs{{Algorithm::kSquaring, Stop::kDone, 5, 9},
                                     {Algorithm::kDecay, Stop::kDone, 1, 4},
                                     {Algorithm::kSquaring, Stop::kDone, 7, 3}};
  Summary forwards, backwards;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    forwards.add(runs[i]);
    backwards.add(runs[runs.size() - 1 - i]);
  }
  CHECK(forwards == backwards);
  CHECK(forwards.methods()[1] == MethodRuns{Algorithm::kSquaring, Stop::kDone, 12, 9, 2});
}

}  // namespace
}  // namespace ratebound
