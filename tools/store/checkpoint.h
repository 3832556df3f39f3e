// Solved batches, appended to a file as they finish, so that a killed job loses only those under way.
//
// The file is a series of records: a length, that many words, and their hash. The first names the job
// and the program's version; each of the others is one batch. Reading stops at the first record that is
// torn or damaged.
#pragma once

#include <map>
#include <string>

#include "engine/system/stopwatch.h"
#include "tools/store/batch_codec.h"
#include "tools/store/locked_file.h"
#include "tools/store/provenance.h"

namespace ratebound {

inline constexpr const char* kCheckpointName = "checkpoint.bin";  // In a result folder.
inline constexpr const char* kCheckpointSuffix = ".checkpoint";   // Beside a table of solutions.

struct CheckpointOptions {
  std::string job;  // Must tell apart all jobs in which the same batch has different true values.
  std::string version;
  Accuracy accuracy;
  // Without it, an earlier checkpoint is replaced once the first batch is done.
  bool resume = false;
  std::function<void(const Notice&)> notify = [](const Notice& /*notice*/) {};
};

// Another version may have read the model differently, or bounded its errors wrongly. One of its batches is
// therefore solved again. If that agrees, the others are kept, though not as proved; otherwise none is.
class Checkpoint {
 public:
  // The file must outlive this. Resuming from that of another job is an InputError.
  Checkpoint(LockedFile& file, CheckpointOptions options);

  // Serves the batches that are on disk, has `inner` solve the others, and stores those. Must
  // not outlive this.
  [[nodiscard]] BatchExecutor around(BatchExecutor inner);

 private:
  void load();
  [[nodiscard]] SolvedBatch stored_at(std::size_t position) const;
  void confirm_other_version(const SolvedBatch& fresh);
  void append(const Words64& words);

  LockedFile& file_;
  CheckpointOptions options_;
  std::string other_version_;  // That began the file. Empty if this one did.
  bool is_confirmed_ = false;
  std::size_t end_ = 0;  // Of the intact records.
  bool is_trimmed_ = false;
  std::map<Batch, std::size_t> positions_;
  Stopwatch since_flush_;
};

// Whether the file starts like a checkpoint of any version.
[[nodiscard]] bool is_checkpoint(const std::filesystem::path& path);

}  // namespace ratebound
