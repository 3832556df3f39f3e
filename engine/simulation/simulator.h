// What is prepared before any path starts: once for a problem, and once for a sample and a thread.
#pragma once

#include "engine/checking/solver.h"
#include "engine/simulation/lane_compiler.h"
#include "engine/simulation/observer.h"

namespace ratebound {

// Any thread may read it.
struct Simulator {
  // Throws InputError for a measure that no finite path decides.
  Simulator(Problem its_problem, SolverOptions its_options);

  const Problem problem;
  const SolverOptions options;
  Slots slots;
  const bool counts_jumps;
  const std::optional<FlatModel> flat;
  const PathQueries queries;
  const std::optional<CompiledModel> compiled;  // If its paths can go in lanes.
};

class SampleRun {
 public:
  // The simulator must outlive this. Throws InputError.
  SampleRun(const Simulator& its_simulator, const Sample& sample);

  // The profiles' pieces, from time 0 on. The last may last for ever.
  [[nodiscard]] const Piece& piece(std::size_t number);

  const Simulator& simulator;
  const std::uint64_t key;  // Of its paths' random numbers.
  Moves moves;
  Timeline timeline;
  Timetable timetable;

 private:
  std::vector<std::shared_ptr<const Piece>> pieces_;
};

}  // namespace ratebound
