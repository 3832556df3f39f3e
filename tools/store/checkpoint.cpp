#include "tools/store/checkpoint.h"

#include <fmt/format.h>

#include <array>
#include <fstream>

#include "engine/system/hashing.h"

namespace ratebound {
namespace {

constexpr std::uint64_t kMagic = 0x315450'4B4342'52U;  // "RBCKPT1", the 1 being the format.
// A write survives the death of the process at once. Only that of the machine needs a flush, which is slow.
constexpr double kSecondsBetweenFlushes = 5;
// The heading is the job, a line end and the version. Version 0.1.0 wrote this and the job instead.
constexpr std::string_view kReleasedPrefix = "0.1.0 ";

std::optional<Words64> record_at(const LockedFile& file, std::size_t position) {
  const std::size_t left = file.size() - position;
  const std::uint64_t length = left < 2 ? 0 : file.read(position, 1)[0];
  if (length == 0 || length > left - 2) return std::nullopt;
  Words64 words = file.read(position + 1, length + 1);
  const std::uint64_t hash = words.back();
  words.pop_back();
  return hash == hash_words(words) ? std::optional(std::move(words)) : std::nullopt;
}

std::size_t framed_size(const Words64& words) { return words.size() + 2; }

std::string heading_in(const Words64& words) {
  return words[0] == kMagic ? std::string(words.begin() + 1, words.end()) : "";
}

Words64 heading_of(const CheckpointOptions& options) {
  const std::string text = options.job + '\n' + options.version;
  Words64 words{kMagic};
  words.insert(words.end(), text.begin(), text.end());
  return words;
}

bool agree(const SolvedBatch& one, const SolvedBatch& other, const Accuracy& accuracy) {
  const auto is_close = [&](const Estimate& a, const Estimate& b) {
    if (std::isinf(a.value) || std::isinf(b.value)) return a.value == b.value;
    return std::abs(a.value - b.value) <= a.error + b.error + accuracy.allowed(a.value);
  };
  return std::ranges::equal(one.solutions, other.solutions,
                            [&](const auto& a, const auto& b) { return std::ranges::equal(a, b, is_close); });
}

}  // namespace

Checkpoint::Checkpoint(LockedFile& file, CheckpointOptions options)
    : file_(file), options_(std::move(options)) {
  if (options_.resume) load();
}

void Checkpoint::load() {
  if (const std::optional<Words64> words = record_at(file_, 0)) {
    const std::string heading = heading_in(*words);
    if (heading == std::string(kReleasedPrefix) + options_.job) {
      other_version_ = kReleasedPrefix.substr(0, kReleasedPrefix.size() - 1);
    } else if (!heading.starts_with(options_.job + '\n')) {
      throw InputError(fmt::format(
          "--resume: {} belongs to a job with other inputs (model, measures, distributions, seed or "
          "accuracy); leave out --resume to start afresh",
          file_.path().string()));
    } else if (*words != heading_of(options_)) {
      other_version_ = heading.substr(options_.job.size() + 1);
    }
    end_ = framed_size(*words);
  }
  while (const std::optional<Words64> words = record_at(file_, end_)) {
    positions_[decode(*words).batch] = end_;
    end_ += framed_size(*words);
  }
  if (end_ < file_.size()) {
    options_.notify({fmt::format("{} ends in a torn record, which is solved again", file_.path().string()),
                     Notice::About::kAttempt});
  }
  if (end_ > 0) {
    options_.notify(
        {fmt::format("resuming with {} finished batches", positions_.size()), Notice::About::kAttempt});
  }
}

SolvedBatch Checkpoint::stored_at(std::size_t position) const {
  SolvedBatch solved = decode(record_at(file_, position).value());
  for (SolutionVector& solution : solved.solutions) {
    for (Estimate& estimate : solution)
      estimate.evidence = std::min(estimate.evidence, proved_unless(!other_version_.empty()));
  }
  return solved;
}

void Checkpoint::confirm_other_version(const SolvedBatch& fresh) {
  is_confirmed_ = agree(fresh, stored_at(positions_.at(fresh.batch)), options_.accuracy);
  if (is_confirmed_) {
    return options_.notify({fmt::format(
        "values of version {} are kept from the checkpoint, and their errors count as estimates; leave out "
        "--resume to solve all samples again",
        other_version_)});
  }
  options_.notify(
      {fmt::format("version {} gave other values, so all samples are solved again", other_version_),
       Notice::About::kAttempt});
  other_version_.clear();
  positions_.clear();
  end_ = 0;
  is_trimmed_ = false;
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
    for (std::size_t i = 0; i < workload.size && !other_version_.empty() && !is_confirmed_; ++i) {
      if (!positions_.contains(workload.batch(i))) continue;
      inner({1, [&](std::size_t /*position*/) { return workload.batch(i); }}, solver,
            [this](const SolvedBatch& fresh) { confirm_other_version(fresh); });
    }
    std::vector<std::size_t> missing;
    for (std::size_t i = 0; i < workload.size; ++i) {
      const auto stored = positions_.empty() ? positions_.end() : positions_.find(workload.batch(i));
      stored == positions_.end() ? missing.push_back(i) : sink(stored_at(stored->second));
    }
    inner({missing.size(), [&](std::size_t i) { return workload.batch(missing[i]); }}, solver,
          [&](const SolvedBatch& solved) {
            if (end_ == 0) append(heading_of(options_));
            append(encode(solved));
            sink(solved);
          });
  };
}

bool is_checkpoint(const std::filesystem::path& path) {
  std::array<std::uint64_t, 2> start{};
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(start.data()), sizeof(start));
  return start[1] == kMagic;
}

}  // namespace ratebound
