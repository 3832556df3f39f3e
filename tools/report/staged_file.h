// Files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

namespace ratebound {

// Collects a file's content under a temporary name beside it. Unless it is published, it leaves no trace
// and an earlier file stays as it was. All members throw LimitError if the system refuses (a full disk).
class StagedFile {
 public:
  explicit StagedFile(const std::filesystem::path& path);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  void write(std::string_view text);
  void flush_to_disk();
  void publish();  // Takes the final name. Call flush_to_disk() first.

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  int descriptor_ = -1;
};

// Throws InputError unless a file could be written at `path`, after creating its missing folders.
// Creates nothing itself, so it can be called before any long work.
void require_writable(const std::filesystem::path& path);

}  // namespace ratebound
