// Files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "tools/store/checksum.h"

namespace ratebound {

// Collects a file's content under a temporary name beside it. Unless it is published, it leaves no trace
// and an earlier file stays as it was. All members throw LimitError if the system refuses (a full disk).
// Commands get theirs from a Destination, which decides what may be replaced.
class StagedFile {
 public:
  explicit StagedFile(const std::filesystem::path& path);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  // Removes what a job that was killed while it staged this file has left. Hold the lock of the place.
  static void remove_abandoned(const std::filesystem::path& path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }  // With links followed.
  [[nodiscard]] std::string checksum() const { return checksum_.text(); }

  void write(std::string_view text);
  void flush_to_disk();
  // Optional. It does not wait, so the disk can take several files at once.
  void begin_flush() const;
  void publish();  // Takes the final name. Call flush_to_disk() first.

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  int descriptor_ = -1;
  RunningChecksum checksum_;
};

// Makes the folder's new names and removals survive a crash. Throws LimitError.
void flush_folder(const std::filesystem::path& folder);

// Throws InputError unless a file could be written at `path`, after creating its missing folders.
// Creates nothing itself, so it can be called before any long work.
void require_writable(const std::filesystem::path& path);

}  // namespace ratebound
