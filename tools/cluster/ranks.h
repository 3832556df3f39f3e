// Batches across MPI ranks. Rank 0 runs the job as `ratebound` would, and its executor lends batches to the
// threads of the other ranks as they come free. Those know nothing of regions, refinement or files.
#pragma once

#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "engine/study/threads.h"

namespace ratebound {

// A worker's notices, until they travel to rank 0 with a result. Any thread may use it.
class NoticeOutbox {
 public:
  void add(const std::string& notice);
  [[nodiscard]] std::vector<std::string> take();

 private:
  std::mutex mutex_;
  std::vector<std::string> notices_;
};

// Initialises and finalises MPI.
class Ranks {
 public:
  Ranks(int& argc, char**& argv);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  // The four are collective.
  [[nodiscard]] std::vector<int> gather(int value) const;
  [[nodiscard]] std::string from_rank_zero(std::string text) const;
  [[nodiscard]] std::vector<std::string> gather_on_node(const std::vector<std::string>& texts) const;
  void start(std::size_t threads);

  // For rank 0: a BatchExecutor, and the end of all serve() calls.
  void execute(const Workload& workload, const BatchSolver& solver, const BatchSink& sink,
               const Notify& receiver);
  void dismiss();

  // For the others: solves batches until dismissed, at most `concurrent` at once and as many as the memory
  // allows. Errors and notices travel to rank 0.
  void serve(const BatchSolver& solver, std::size_t concurrent, NoticeOutbox& notices) const;

 private:
  struct Worker {
    int rank = 0, thread = 0;
    auto operator<=>(const Worker&) const = default;
  };

  void lend(BatchQueue& queue, const Workload& workload, const Notify& receiver, const std::stop_token& stop);

  int rank_ = 0, size_ = 1;
  int threads_ = 0;           // Of this rank, as start() announced them.
  std::size_t workers_ = 0;   // Threads of the other ranks.
  std::vector<Worker> idle_;  // Those that wait for a batch.
};

}  // namespace ratebound
