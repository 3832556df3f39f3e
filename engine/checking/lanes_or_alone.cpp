#include "engine/checking/lanes_or_alone.h"

#include <optional>

namespace ratebound {
namespace {

// No solutions if any of the samples is at fault or over a limit.
BatchSolution solve_in_lanes(const Solver& solver, std::span<const Sample> samples) {
  try {
    return solver.solve_at_once(samples);
  } catch (const InputError&) {
    return {};
  } catch (const LimitError&) {
    return {};
  }
}

}  // namespace

BatchSolution solve_batch(const Solver& solver, std::span<const Sample> batch,
                          std::span<const Sample> fillers, const SolutionCheck& check) {
  std::vector<Sample> together;
  together.reserve(batch.size() + fillers.size());
  std::vector<std::optional<std::size_t>> lane_of(batch.size());
  for (std::size_t i = 0; solver.uses_lanes() && i < batch.size() + fillers.size(); ++i) {
    const Sample& sample = i < batch.size() ? batch[i] : fillers[i - batch.size()];
    if (!solver.fits(sample)) continue;
    if (i < batch.size()) lane_of[i] = together.size();
    together.push_back(sample);
  }
  BatchSolution lanes = together.size() > 1 ? solve_in_lanes(solver, together) : BatchSolution{};

  BatchSolution result{.summary = std::move(lanes.summary)};
  result.solutions.reserve(batch.size());
  for (std::size_t i = 0; i < batch.size(); ++i) {
    if (lane_of[i] && !lanes.solutions.empty()) {
      result.solutions.push_back(std::move(lanes.solutions[*lane_of[i]]));
    } else {
      BatchSolution alone = solver.solve_at_once(batch.subspan(i, 1));
      result.solutions.push_back(std::move(alone.solutions.front()));
      result.summary.add(alone.summary);
    }
    if (check) check(i, result.solutions.back());
  }
  return result;
}

std::vector<SolutionVector> Solver::solve(std::span<const Sample> batch) const {
  return solve_batch(*this, batch).solutions;
}

}  // namespace ratebound
