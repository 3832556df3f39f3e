#include "tools/cluster/ranks.h"

#include <mpi.h>

#include <atomic>
#include <chrono>
#include <map>
#include <numeric>
#include <sstream>
#include <thread>
#include <utility>

#include "tools/store/batch_codec.h"

namespace ratebound {
namespace {

// A message's tag is the worker's thread. To it goes a batch, or no words to dismiss it. From it comes one of
// these, and then the result or the error's text. Any number of kNotice, each with its text, may come first.
enum Report : std::uint64_t { kReady, kSolved, kInputError, kOtherError, kNotice };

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

// A send may last until the other side receives. The lock is not held meanwhile, or this rank's other threads
// could not take the message that the other side is just as stuck with.
void send(const Message& message) {
  MPI_Request request = MPI_REQUEST_NULL;
  std::unique_lock lock(mpi_mutex());
  MPI_Isend(message.words.data(), static_cast<int>(message.words.size()), MPI_UINT64_T, message.rank,
            message.thread, MPI_COMM_WORLD, &request);
  for (Patience patience;;) {
    int is_sent = 0;
    MPI_Test(&request, &is_sent, MPI_STATUS_IGNORE);
    if (is_sent != 0) return;
    lock.unlock();
    patience.wait();
    lock.lock();
  }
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

Words64 text_report(Report kind, const std::string& text) {
  Words64 words(text.begin(), text.end());
  words.insert(words.begin(), kind);
  return words;
}

std::string text_in(std::span<const std::uint64_t> report) { return {report.begin() + 1, report.end()}; }

Words64 report_on(const Batch& batch, BatchGate& gate, int rank) {
  const std::string place = "\n  on rank " + std::to_string(rank);
  try {
    Words64 words = encode(gate.solve(batch));
    words.insert(words.begin(), kSolved);
    return words;
  } catch (const InputError& error) {
    return text_report(kInputError, error.what());
  } catch (const std::bad_alloc&) {
    return text_report(kOtherError, "out of memory; fewer --threads need less" + place);
  } catch (const std::exception& error) {
    return text_report(kOtherError, error.what() + place);
  }
}

SolvedBatch result_in(std::span<const std::uint64_t> report) {
  if (report[0] == kSolved) return decode(report.subspan(1));
  if (report[0] == kInputError) throw InputError(text_in(report));
  throw LimitError(text_in(report));
}

}  // namespace

void NoticeOutbox::add(const std::string& notice) {
  const std::lock_guard lock(mutex_);
  notices_.push_back(notice);
}

std::vector<std::string> NoticeOutbox::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(notices_, {});
}

Ranks::Ranks(int& argc, char**& argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw LimitError("this MPI library does not support threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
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

std::vector<std::string> Ranks::gather_on_node(const std::vector<std::string>& texts) const {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  std::string own;
  for (const std::string& text : texts) own += text + '\0';
  int ranks = 0, longest = static_cast<int>(own.size());
  MPI_Comm_size(node, &ranks);
  MPI_Allreduce(MPI_IN_PLACE, &longest, 1, MPI_INT, MPI_MAX, node);
  own.resize(longest);
  std::string all(own.size() * ranks, '\0');
  MPI_Allgather(own.data(), longest, MPI_CHAR, all.data(), longest, MPI_CHAR, node);
  MPI_Comm_free(&node);

  std::vector<std::string> gathered;
  std::istringstream padded(all);
  for (std::string text; std::getline(padded, text, '\0');) {
    if (!text.empty()) gathered.push_back(text);
  }
  return gathered;
}

void Ranks::start(std::size_t threads) {
  threads_ = static_cast<int>(threads);
  const std::vector<int> counts = gather(threads_);
  workers_ = std::accumulate(counts.begin() + 1, counts.end(), std::size_t{0});
}

void Ranks::lend(BatchQueue& queue, const Workload& workload, const Notify& receiver,
                 const std::stop_token& stop) {
  std::map<Worker, std::size_t> lent;
  for (Patience patience; !lent.empty() || !(queue.is_exhausted() || stop.stop_requested());) {
    while (!idle_.empty() && !stop.stop_requested()) {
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
    if (message->words[0] == kNotice) {
      notify(receiver, text_in(message->words));
      continue;
    }
    idle_.push_back({message->rank, message->thread});
    if (const auto loan = lent.extract(idle_.back()))
      queue.finish(loan.mapped(), [&] { return result_in(message->words); });
  }
}

void Ranks::execute(const Workload& workload, const BatchSolver& solver, const BatchSink& sink,
                    const Notify& receiver) {
  BatchQueue queue(workload, sink);
  {
    std::jthread dispatcher;  // At the end of this block it stops lending, and collects what is out.
    try {
      if (workers_ > 0)
        dispatcher =
            std::jthread([&](const std::stop_token& stop) { lend(queue, workload, receiver, stop); });
    } catch (const std::system_error& error) {
      throw LimitError("cannot start the thread that serves the other ranks (" + error.code().message() +
                       "); give fewer --threads");
    }
    work_through(queue, workload, solver);
  }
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

// Rank 0 counts on all the threads that were announced. Those for which there is no room report only after
// another was dismissed, and are dismissed in turn.
void Ranks::serve(const BatchSolver& solver, std::size_t concurrent, NoticeOutbox& notices) const {
  BatchGate gate(solver);
  const auto serve_as = [&](int thread) {
    for (Words64 report{kReady};;) {
      send({0, thread, std::move(report)});
      const Message order = receive(0, thread);
      if (order.words.empty()) return;
      report = report_on(decode(order.words).batch, gate, rank_);
      for (const std::string& notice : notices.take()) send({0, thread, text_report(kNotice, notice)});
    }
  };
  std::atomic<int> next = 0;
  const auto work = [&](std::size_t /*place*/) {
    for (int thread = next++; thread < threads_; thread = next++) serve_as(thread);
  };
  for_each_in_parallel(concurrent, work);
}

}  // namespace ratebound
