#include "tools/cli/input_files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <vector>

#include "tools/report/checksum.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

using OpenFile = std::shared_ptr<std::FILE>;

OpenFile held(std::FILE* file) { return file == nullptr ? nullptr : OpenFile(file, std::fclose); }

// Null for what is no pipe or terminal. Any other device is empty or endless, and left to its reader.
OpenFile open_if_read_once(const fs::path& path, PipeRule rule) {
  std::error_code unreadable;
  const bool is_pipe = fs::is_fifo(path, unreadable);
  if (is_pipe && rule == PipeRule::kRefuse) {
    throw InputError(
        fmt::format("{}: is a pipe, but every rank must read it; save it to a file first", path.string()));
  }
  if (!is_pipe && !fs::is_character_file(path, unreadable)) return nullptr;
  OpenFile file = held(std::fopen(path.c_str(), "rbe"));
  return file && (is_pipe || ::isatty(::fileno(file.get())) != 0) ? file : nullptr;
}

// In memory only if the temporary folder cannot take it.
OpenFile nameless_file() {
  std::error_code missing;
  const int on_disk = ::open(fs::temp_directory_path(missing).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  return held(::fdopen(on_disk >= 0 ? on_disk : ::memfd_create("ratebound", MFD_CLOEXEC), "wb"));
}

OpenFile copy_of(std::FILE* pipe, const fs::path& path, std::size_t max_bytes) {
  const auto reason = [] { return std::generic_category().message(errno); };
  const auto no_room = [&] {
    return LimitError(fmt::format("{}: cannot keep a copy of this pipe: {}; give a file, or set TMPDIR",
                                  path.string(), reason()));
  };
  OpenFile copy = nameless_file();
  if (!copy) throw no_room();
  std::vector<char> block(BUFSIZ);
  for (std::size_t total = 0; total <= max_bytes && std::feof(pipe) == 0;) {
    const std::size_t count = std::fread(block.data(), 1, block.size(), pipe);
    if (std::ferror(pipe) != 0)
      throw InputError(fmt::format("{}: cannot be read: {}", path.string(), reason()));
    if (std::fwrite(block.data(), 1, count, copy.get()) != count) throw no_room();
    total += count;
  }
  if (std::fflush(copy.get()) != 0) throw no_room();
  return copy;
}

// The dot keeps this name apart from those that a shell gives to pipes.
fs::path location_of(const OpenFile& file) { return fmt::format("/proc/self/fd/./{}", ::fileno(file.get())); }

std::string state_of(const fs::path& path) {
  struct stat status = {};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  return fmt::format("{} {} {} {}", status.st_ino, status.st_size, status.st_mtim.tv_sec,
                     status.st_mtim.tv_nsec);
}

}  // namespace

fs::path InputFiles::locate(const fs::path& path, std::size_t max_bytes) {
  if (const auto known = entries_.find(path); known != entries_.end()) return known->second.location;
  Entry entry{path};
  if (const OpenFile pipe = open_if_read_once(path, rule_)) {
    entry.copy = copy_of(pipe.get(), path, max_bytes);
    entry.location = location_of(entry.copy);
  }
  entry.state = state_of(entry.location);
  return entries_.emplace(path, std::move(entry)).first->second.location;
}

void InputFiles::hold(const fs::path& name, std::string_view bytes) {
  const OpenFile copy = held(::fdopen(::memfd_create("ratebound", MFD_CLOEXEC), "wb"));
  if (!copy || std::fwrite(bytes.data(), 1, bytes.size(), copy.get()) != bytes.size() ||
      std::fflush(copy.get()) != 0)
    throw LimitError(fmt::format("{}: cannot be kept in memory: {}", name.string(),
                                 std::generic_category().message(errno)));
  entries_[name] = {location_of(copy), state_of(location_of(copy)), copy};
}

ProblemRequest InputFiles::through(ProblemRequest request) {
  request.locate = [this](const fs::path& path, std::size_t max_bytes) { return locate(path, max_bytes); };
  return request;
}

InputFile InputFiles::record(const fs::path& path) const {
  const Entry& entry = entries_.at(path);
  InputFile input{path, file_checksum(entry.location)};
  if (state_of(entry.location) != entry.state) {
    throw InputError(
        fmt::format("{}: changed while it was read; start again once it is complete", path.string()));
  }
  return input;
}

std::vector<InputFile> InputFiles::records(const std::vector<fs::path>& paths) const {
  std::vector<InputFile> inputs(paths.size());
  std::ranges::transform(paths, inputs.begin(), [&](const fs::path& path) { return record(path); });
  return inputs;
}

std::string InputFiles::with_users_names(std::string text) const {
  for (const auto& [path, entry] : entries_) {
    if (!entry.copy) continue;
    const std::string& name = entry.location.native();
    for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
      const char next = text[at + name.size()];
      if (next < '0' || next > '9') text.replace(at, name.size(), path.string());
    }
  }
  return text;
}

void InputFiles::with_users_names(const std::function<void()>& work) const {
  try {
    work();
  } catch (const InputError& error) {
    throw InputError(with_users_names(error.what()));
  } catch (const LimitError& error) {
    throw LimitError(with_users_names(error.what()));
  }
}

}  // namespace ratebound
