#include "tools/cluster/checkpoint.h"

#include <fmt/core.h>

#include "engine/explore/hashing.h"

namespace ratebound {
namespace {

constexpr std::uint64_t kMagic = 0x315450'4B4342'52U;  // "RBCKPT1", the 1 being the format.
// A write survives the death of the process at once. Only that of the machine needs a flush, which is slow.
constexpr double kSecondsBetweenFlushes = 5;

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& path, const std::string& job, bool resume,
                       const Notify& receiver)
    : file_(path, receiver), heading_{kMagic} {
  heading_.insert(heading_.end(), job.begin(), job.end());
  if (resume) load(receiver);
}

std::optional<Words64> Checkpoint::record_at(std::size_t position) const {
  const std::size_t left = file_.size() - position;
  const std::uint64_t length = left < 2 ? 0 : file_.read(position, 1)[0];
  if (length == 0 || length > left - 2) return std::nullopt;
  Words64 words = file_.read(position + 1, length + 1);
  const std::uint64_t hash = words.back();
  words.pop_back();
  return hash == hash_words(words) ? std::optional(std::move(words)) : std::nullopt;
}

void Checkpoint::load(const Notify& receiver) {
  while (const std::optional<Words64> words = record_at(end_)) {
    if (end_ == 0 && *words != heading_) {
      throw InputError(fmt::format(
          "--resume: {} belongs to a job with other inputs (model, measures, distributions, seed, "
          "accuracy or version); leave out --resume to start afresh",
          file_.path().string()));
    }
    if (end_ > 0) positions_[decode(*words).batch] = end_;
    end_ += words->size() + 2;
  }
  if (end_ < file_.size())
    notify(receiver, fmt::format("{} ends in a torn record, which is solved again", file_.path().string()));
  if (end_ > 0) notify(receiver, fmt::format("resuming with {} finished batches", positions_.size()));
}

void Checkpoint::append(const Words64& words) {
  if (!is_trimmed_) file_.truncate(end_);
  is_trimmed_ = true;
  Words64 record{words.size()};
  record.insert(record.end(), words.begin(), words.end());
  record.push_back(hash_words(words));
  file_.write(end_, record);
  end_ += record.size();
  if (since_flush_.seconds() < kSecondsBetweenFlushes) return;
  file_.flush_to_disk();
  since_flush_ = Stopwatch();
}

BatchExecutor Checkpoint::around(BatchExecutor inner) {
  return [this, inner = std::move(inner)](const Workload& workload, const BatchSolver& solver,
                                          const BatchSink& sink) {
    std::vector<std::size_t> missing;
    for (std::size_t i = 0; i < workload.size; ++i) {
      const auto stored = positions_.empty() ? positions_.end() : positions_.find(workload.batch(i));
      stored == positions_.end() ? missing.push_back(i) : sink(decode(record_at(stored->second).value()));
    }
    inner({missing.size(), [&](std::size_t i) { return workload.batch(missing[i]); }}, solver,
          [&](const SolvedBatch& solved) {
            if (end_ == 0) append(heading_);
            append(encode(solved));
            sink(solved);
          });
  };
}

}  // namespace ratebound
