// The files that a command reads, so that each checksum is that of the bytes that were read.
//
// A pipe gives its bytes only once. They are kept in a nameless temporary file, which then stands in for it.
#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "parsers/problem_loader.h"
#include "tools/report/provenance.h"

namespace ratebound {

enum class PipeRule { kCopy, kRefuse };  // Several processes cannot share a pipe.

class InputFiles {
 public:
  explicit InputFiles(PipeRule rule = PipeRule::kCopy) : rule_(rule) {}

  // Call this before reading a file. Returns where to read it, as often as needed. Of a pipe it keeps only
  // just over `max_bytes`, which its reader then refuses. Throws InputError or LimitError.
  [[nodiscard]] std::filesystem::path locate(const std::filesystem::path& path, std::size_t max_bytes);

  // From now on, this name stands for these bytes, which stay in memory. Throws LimitError.
  void hold(const std::filesystem::path& name, std::string_view bytes);

  // The same request, with all its files going through locate(). It must not outlive this.
  [[nodiscard]] ProblemRequest through(ProblemRequest request);

  // Call this after reading a file. Throws InputError if it has changed since it was first located.
  [[nodiscard]] InputFile record(const std::filesystem::path& path) const;
  [[nodiscard]] std::vector<InputFile> records(const std::vector<std::filesystem::path>& paths) const;

  // Puts the pipes' names in place of those of their copies: in a text, and in the errors of `work`.
  [[nodiscard]] std::string with_users_names(std::string text) const;
  void with_users_names(const std::function<void()>& work) const;

 private:
  struct Entry {
    std::filesystem::path location;
    std::string state;  // Changes with every write.
    std::shared_ptr<std::FILE> copy;
  };

  PipeRule rule_;
  std::map<std::filesystem::path, Entry> entries_;
};

}  // namespace ratebound
