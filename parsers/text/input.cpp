#include "parsers/text/input.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>

#include "engine/model/errors.h"
#include "engine/model/limits.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

std::string next_bytes(std::ifstream& file, std::size_t count, const fs::path& path) {
  std::string bytes(count, '\0');
  if (!file || file.read(bytes.data(), std::ssize(bytes)).bad())
    throw InputError(
        fmt::format("{}: cannot be read: {}", path.string(), std::generic_category().message(errno)));
  bytes.resize(file.gcount());
  return bytes;
}

}  // namespace

Input::Input(fs::path name, std::string bytes) : path_(std::move(name)) { held_->bytes = std::move(bytes); }

Input::Input(fs::path name, std::vector<Column> columns) : Input(std::move(name), "") {
  held_->columns = std::move(columns);
}

std::size_t Input::open(std::size_t max_bytes) const {
  std::error_code missing;
  if (held_->bytes || held_->size_and_time) {  // It is open already.
  } else if (fs::is_directory(path_, missing)) {
    throw InputError(name() + ": is a folder, but a file is needed");
  } else if (fs::is_regular_file(path_, missing)) {
    held_->size_and_time = {fs::file_size(path_), fs::last_write_time(path_)};
  } else {  // It must fit into the memory, and a device such as /dev/zero never ends.
    max_bytes = std::min(max_bytes, fs::is_fifo(path_, missing) ? memory_limit() / 4 : kMaxModelBytes);
    std::ifstream stream(path_, std::ios::binary);
    std::string bytes;
    while (bytes.size() <= max_bytes && !stream.eof()) bytes += next_bytes(stream, kBlockBytes, path_);
    held_->bytes = std::move(bytes);
  }
  const std::size_t size = held_->bytes ? held_->bytes->size() : held_->size_and_time.value().first;
  if (size > max_bytes)
    throw LimitError(fmt::format("{}: the file is larger than the limit of {} bytes", name(), max_bytes));
  return size;
}

std::string Input::read(std::size_t offset, std::size_t count) const {
  if (held_->bytes) return held_->bytes->substr(std::min(offset, held_->bytes->size()), count);
  std::ifstream file(path_, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(offset));
  return next_bytes(file, count, path_);
}

void Input::require_unchanged() const {
  if (held_->size_and_time &&
      held_->size_and_time != std::pair(fs::file_size(path_), fs::last_write_time(path_)))
    throw InputError(name() + ": changed while it was read; start again once it is complete");
}

Input table_beside(const fs::path& model, const std::string& stem) {
  for (const char* extension : {".csv", ".xlsx"}) {
    const fs::path path = model.parent_path() / (stem + extension);
    if (std::error_code unreadable; fs::exists(path, unreadable)) return path;
  }
  return {};
}

}  // namespace ratebound
