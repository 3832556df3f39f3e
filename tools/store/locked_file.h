#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "engine/model/errors.h"

namespace ratebound {

// A file of 64-bit words that one process holds at a time. The system drops the lock however that process
// ends. If the file is still empty at the end, it is removed, and so are the folders that were made for it.
// All members throw LimitError if the system refuses, as on a full disk.
class LockedFile {
 public:
  // Throws InputError if another process holds it.
  LockedFile(std::filesystem::path path, const Notify& receiver);
  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::size_t size() const;  // In whole words, like all positions.
  [[nodiscard]] std::vector<std::uint64_t> read(std::size_t position, std::size_t count) const;
  void write(std::size_t position, std::span<const std::uint64_t> words);
  void truncate(std::size_t size);
  void flush_to_disk();  // With its name, and those of the folders that were made for it.

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::vector<std::filesystem::path> new_folders_;  // Innermost first.
  int descriptor_ = -1;
  bool are_names_flushed_ = false;
};

}  // namespace ratebound
