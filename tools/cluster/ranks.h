// Batches across MPI ranks. Rank 0 runs the job as `ratebound` would, and its executor lends batches to the
// threads of the other ranks as they come free. Those know nothing of regions, refinement or files.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/study/batch.h"

namespace ratebound {

// Initialises and finalises MPI.
class Ranks {
 public:
  Ranks(int& argc, char**& argv);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks_on_this_node() const { return on_this_node_; }

  // The three are collective.
  [[nodiscard]] std::vector<int> gather(int value) const;
  [[nodiscard]] std::string from_rank_zero(std::string text) const;
  void start(std::size_t threads);

  // For rank 0: a BatchExecutor, and the end of all serve() calls.
  void execute(const Workload& workload, const BatchSolver& solver, const BatchSink& sink);
  void dismiss();

  // For the others: solves batches on all threads until dismissed. Errors travel to rank 0.
  void serve(const BatchSolver& solver, std::size_t threads) const;

 private:
  struct Worker {
    int rank = 0, thread = 0;
    auto operator<=>(const Worker&) const = default;
  };

  int rank_ = 0, size_ = 1, on_this_node_ = 1;
  std::size_t workers_ = 0;   // Threads of the other ranks.
  std::vector<Worker> idle_;  // Those that wait for a batch.
};

}  // namespace ratebound
