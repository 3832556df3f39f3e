#include "tools/store/staged_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>

#include "engine/model/errors.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

std::string cannot_write(const fs::path& path, std::string_view reason) {
  return fmt::format("cannot write {}: {}", path.string(), reason);
}

// Renaming over a symbolic link would replace the link, and not the file that the user meant.
fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;  // As many as Linux follows.
  std::error_code error;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, error); ++links)
    path = path.parent_path() / fs::read_symlink(path);
  return path;
}

// The name says whose it is. Jobs lock their place, so no two use it at once.
fs::path staging_path(const fs::path& target) {
  return target.parent_path() / fmt::format(".{}.ratebound-tmp", target.filename().string());
}

// Random, since process numbers repeat across the nodes that share a file system.
fs::path temporary_beside(const fs::path& path) {
  std::random_device random;
  return path.parent_path() / fmt::format(".ratebound-{:08x}{:08x}.tmp", random(), random());
}

int create(const fs::path& path) {
  return ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

}  // namespace

void StagedFile::remove_abandoned(const fs::path& path) {
  ::unlink(staging_path(follow_links(path)).c_str());
}

StagedFile::StagedFile(const fs::path& path) : path_(follow_links(path)), temporary_(staging_path(path_)) {
  remove_abandoned(path_);
  std::error_code ignored;  // Creating the file then fails too.
  fs::create_directories(path_.parent_path(), ignored);
  descriptor_ = create(temporary_);
  if (descriptor_ < 0) fail();
}

StagedFile::~StagedFile() {
  ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void StagedFile::write(std::string_view text) {
  checksum_.add(text);
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) text.remove_prefix(written);
  }
}

void StagedFile::begin_flush() const {
#ifdef __linux__
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);  // flush_to_disk() reports any error.
#endif
}

void StagedFile::flush_to_disk() {
  if (::fsync(descriptor_) != 0) fail();
}

void StagedFile::publish() {
  if (::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void StagedFile::fail() const {
  throw LimitError(cannot_write(path_, std::generic_category().message(errno)));
}

// A folder that may not be read, or one on a file system without this call, cannot be flushed by anyone.
void flush_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  const int error = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  if (error != 0 && error != EINVAL && error != ENOTSUP)
    throw LimitError(cannot_write(folder, std::generic_category().message(error)));
}

void require_writable(const fs::path& path) {
  std::error_code error;
  if (!path.has_filename() || (fs::exists(path, error) && !fs::is_regular_file(path, error))) {
    throw InputError(cannot_write(path, "it is not a regular file"));
  }
  fs::path folder = fs::absolute(follow_links(path)).parent_path();
  while (folder.has_relative_path() && !fs::exists(fs::symlink_status(folder, error)))
    folder = folder.parent_path();

  // Only an attempt tells: permission bits say nothing of read-only mounts or quotas.
  const fs::path probe = temporary_beside(folder / "probe");
  const int descriptor = create(probe);
  if (descriptor < 0) {
    const std::string reason = std::generic_category().message(errno);
    throw InputError(cannot_write(path, fmt::format("{}: {}", folder.string(), reason)));
  }
  ::close(descriptor);
  ::unlink(probe.c_str());
}

}  // namespace ratebound
