#include "tools/cluster/ranks.h"

#include <mpi.h>
#include <tbb/parallel_for.h>

#include <chrono>
#include <map>
#include <mutex>
#include <numeric>
#include <thread>

#include "engine/study/threads.h"
#include "tools/cluster/batch_codec.h"

namespace ratebound {
namespace {

// A message's tag is the worker's thread. To it goes a batch, or no words to dismiss it. From it comes one of
// these, and then the result or the error's text.
enum Report : std::uint64_t { kReady, kSolved, kInputError, kOtherError };

struct Message {
  int rank = 0, thread = 0;
  Words64 words;
};

std::mutex& mpi_mutex() {
  static std::mutex mutex;
  return mutex;
}

// MPI's own waits spin, which would take a core from the solver. These pauses start short, for quick batches.
class Patience {
 public:
  void wait() {
    std::this_thread::sleep_for(pause_);
    pause_ = std::min(pause_ * 2, std::chrono::microseconds(2000));
  }

 private:
  std::chrono::microseconds pause_{20};
};

void send(const Message& message) {
  const std::lock_guard lock(mpi_mutex());
  MPI_Send(message.words.data(), static_cast<int>(message.words.size()), MPI_UINT64_T, message.rank,
           message.thread, MPI_COMM_WORLD);
}

std::optional<Message> try_receive(int rank, int thread) {
  const std::lock_guard lock(mpi_mutex());
  int arrived = 0, count = 0;
  MPI_Status status;
  // Open MPI's first probe only moves data along, and its second sees it.
  for (int probe = 0; probe < 2 && arrived == 0; ++probe)
    MPI_Iprobe(rank, thread, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  MPI_Get_count(&status, MPI_UINT64_T, &count);
  Message message{status.MPI_SOURCE, status.MPI_TAG, Words64(count)};
  MPI_Recv(message.words.data(), count, MPI_UINT64_T, message.rank, message.thread, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

Message receive(int rank, int thread) {
  for (Patience patience;; patience.wait()) {
    if (std::optional<Message> message = try_receive(rank, thread)) return std::move(*message);
  }
}

Words64 report_on(const Batch& batch, const BatchSolver& solver, int rank) {
  const auto failure = [](Report kind, const std::string& text) {
    Words64 words(text.begin(), text.end());
    words.insert(words.begin(), kind);
    return words;
  };
  try {
    Words64 words = encode(tbb::this_task_arena::isolate([&] { return solver.solve(batch); }));
    words.insert(words.begin(), kSolved);
    return words;
  } catch (const InputError& error) {
    return failure(kInputError, error.what());
  } catch (const std::exception& error) {
    return failure(kOtherError, error.what() + ("\n  on rank " + std::to_string(rank)));
  }
}

SolvedBatch result_in(std::span<const std::uint64_t> report) {
  if (report[0] == kSolved) return decode(report.subspan(1));
  const std::string text(report.begin() + 1, report.end());
  if (report[0] == kInputError) throw InputError(text);
  throw LimitError(text);
}

}  // namespace

Ranks::Ranks(int& argc, char**& argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw LimitError("this MPI library does not support threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &on_this_node_);
  MPI_Comm_free(&node);
}

Ranks::~Ranks() { MPI_Finalize(); }

std::vector<int> Ranks::gather(int value) const {
  std::vector<int> values(size_);
  MPI_Allgather(&value, 1, MPI_INT, values.data(), 1, MPI_INT, MPI_COMM_WORLD);
  return values;
}

std::string Ranks::from_rank_zero(std::string text) const {
  text.resize(gather(static_cast<int>(text.size()))[0]);
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  return text;
}

void Ranks::start(std::size_t threads) {
  const std::vector<int> counts = gather(static_cast<int>(threads));
  workers_ = std::accumulate(counts.begin() + 1, counts.end(), std::size_t{0});
}

void Ranks::execute(const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
  BatchQueue queue(workload, sink);
  std::map<Worker, std::size_t> lent;
  std::jthread dispatcher([&] {
    for (Patience patience; workers_ > 0 && (!lent.empty() || !queue.is_exhausted());) {
      while (!idle_.empty()) {
        const std::optional<std::size_t> position = queue.take();
        if (!position) break;
        lent[idle_.back()] = *position;
        send({idle_.back().rank, idle_.back().thread, encode({workload.batch(*position)})});
        idle_.pop_back();
      }
      const std::optional<Message> message = try_receive(MPI_ANY_SOURCE, MPI_ANY_TAG);
      if (!message) {
        patience.wait();
        continue;
      }
      patience = {};
      idle_.push_back({message->rank, message->thread});
      if (const auto loan = lent.extract(idle_.back()))
        queue.finish(loan.mapped(), [&] { return result_in(message->words); });
    }
  });
  work_through(queue, workload, solver);
  dispatcher.join();
  queue.rethrow_first_error();
}

void Ranks::dismiss() {
  for (std::size_t dismissed = 0; dismissed < workers_; ++dismissed) {
    if (idle_.empty()) {
      const Message ready = receive(MPI_ANY_SOURCE, MPI_ANY_TAG);
      idle_.push_back({ready.rank, ready.thread});
    }
    send({idle_.back().rank, idle_.back().thread});
    idle_.pop_back();
  }
}

void Ranks::serve(const BatchSolver& solver, std::size_t threads) const {
  const auto work = [&](int thread) {
    for (Words64 report{kReady};;) {
      send({0, thread, std::move(report)});
      const Message order = receive(0, thread);
      if (order.words.empty()) return;
      report = report_on(decode(order.words).batch, solver, rank_);
    }
  };
  tbb::parallel_for(0, static_cast<int>(threads), work, tbb::simple_partitioner());
}

}  // namespace ratebound
