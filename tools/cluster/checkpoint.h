// Solved batches, appended to a file as they finish, so that a killed job loses only those under way.
//
// The file is a series of records: a length, that many words, and their hash. The first names the job; each
// of the others is one batch. Reading stops at the first record that is torn or damaged.
#pragma once

#include <map>
#include <string>

#include "engine/study/stopwatch.h"
#include "tools/cluster/batch_codec.h"
#include "tools/cluster/locked_file.h"

namespace ratebound {

inline constexpr const char* kCheckpointName = "checkpoint.bin";  // In a result folder.
inline constexpr const char* kCheckpointSuffix = ".checkpoint";   // Beside a table of solutions.

class Checkpoint {
 public:
  // `job` must tell apart all jobs in which the same batch has different results. Without `resume`, an
  // earlier checkpoint is replaced once the first batch is done. With it, one of another job is an
  // InputError.
  Checkpoint(const std::filesystem::path& path, const std::string& job, bool resume, const Notify& receiver);

  // Serves the batches that are on disk, has `inner` solve the others, and stores those. Must not outlive
  // this.
  [[nodiscard]] BatchExecutor around(BatchExecutor inner);

 private:
  void load(const Notify& receiver);
  [[nodiscard]] std::optional<Words64> record_at(std::size_t position) const;
  void append(const Words64& words);

  LockedFile file_;
  Words64 heading_;
  std::size_t end_ = 0;  // Of the intact records.
  bool is_trimmed_ = false;
  std::map<Batch, std::size_t> positions_;
  Stopwatch since_flush_;
};

}  // namespace ratebound
