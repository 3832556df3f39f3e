// From parameter values to solution vectors. A solver builds its chain once and then serves any number of
// batches, from any number of threads.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/checking/estimate.h"
#include "engine/model/limits.h"
#include "engine/model/problem.h"
#include "engine/sampling/sampler.h"
#include "engine/system/monitor.h"
#include "engine/system/summary.h"

namespace ratebound {

// Samples solved side by side in SIMD lanes. The same on every machine, so that batches are too.
inline constexpr std::size_t kBatchSize = 8;

enum class Method {
  kAuto,
  kTextbook,  // The plain solver of transient/plain.h, one sample at a time.
};

// The probability that some simulated interval of a sample misses its true value.
inline constexpr double kSimulationMiss = 0.001;

// Following paths in place of solving a chain; see simulation/simulation_backend.h.
struct Simulation {
  std::uint64_t paths = 0;   // For each sample. With 0, nothing is simulated.
  bool is_forecast = false;  // A sample is then one path, and the measures are that path's own values.
  std::uint64_t seed = 1;

  [[nodiscard]] bool gives_intervals() const { return paths > 0 && !is_forecast; }
  [[nodiscard]] double miss() const { return gives_intervals() ? kSimulationMiss : 0; }
};

struct SolverOptions {
  Accuracy accuracy;
  Method method = Method::kAuto;
  std::size_t max_states = kDefaultMaxStates;
  std::size_t max_steps = kDefaultMaxSteps;
  Notify notify;      // Each distinct message arrives once.
  bool split = true;  // Whether a fault tree is solved in independent parts.
  Monitor monitor;    // With its token, any thread can end the work with Cancelled.
  // Whether fewer states may stand for the model: by symmetry, by lumping, or the part that its mass visits.
  bool reduce = true;
  Simulation simulation;  // Then max_steps limits the jumps of a path.
};

struct Sample {
  std::optional<std::size_t> number;  // Names the sample in errors.
  std::vector<double> values;         // One for each of Problem::parameters; anything where not needed.
  Stream stream = Stream::kMain;      // With the number, it decides the sample's paths.
};

struct ChainSize {
  std::size_t states = 0;
  std::size_t transitions = 0;  // Distinct pairs of source and target, a deadlock's self-loop included.
  std::size_t initial_states = 0;
  std::size_t deadlocks = 0;
  // The counts are sums over this many chains: the distinct parts of a split fault tree.
  std::size_t parts = 1;
};

using SolutionVector = std::vector<Estimate>;  // One for each measure.

struct BatchSolution {
  std::vector<SolutionVector> solutions;  // One for each sample.
  Summary summary;
};

// The one interface of a *backend*: a way to compute the measures, such as from a model's chain, a fault
// tree's parts or a partial model. engine/solver picks it. Any thread may use it.
class Solver {
 public:
  virtual ~Solver() = default;

  // Solves 1 to kBatchSize samples, in lanes or alone. The last bits of a result may depend on the rest of
  // its batch, but never on threads or on earlier calls. Every number meets the accuracy and may be infinite;
  // a Boolean may be kUndecided. Throws InputError (a negative rate, say) or LimitError, naming the first
  // sample at fault.
  [[nodiscard]] std::vector<SolutionVector> solve(std::span<const Sample> batch) const;

  // One sample, or several that fit, and how they were solved. Of several there may be no solutions, if it
  // turns out that they do not fit.
  [[nodiscard]] virtual BatchSolution solve_at_once(std::span<const Sample> samples) const = 0;

  // False if samples are solved one at a time, so that filling up a batch would only cost time.
  [[nodiscard]] virtual bool uses_lanes() const = 0;

  // Whether the sample can share lanes with others. It cannot if a rate of 0 gives it a graph of its own.
  [[nodiscard]] virtual bool fits(const Sample& /*sample*/) const { return true; }

  // Whether samples with equal values differ, by their paths.
  [[nodiscard]] virtual bool is_random() const { return false; }

  // The states that the measures needed; the largest chain so far where each sample has its own.
  [[nodiscard]] virtual std::size_t states() const = 0;
};

// Explores the model as far as its measures need. The solver keeps its own copy of the problem.
[[nodiscard]] std::unique_ptr<Solver> make_solver(const Problem& problem, const SolverOptions& options);

// Explores the full model. Parameters count as positive rates.
[[nodiscard]] ChainSize measure_size(const Problem& problem, const SolverOptions& options);

}  // namespace ratebound
