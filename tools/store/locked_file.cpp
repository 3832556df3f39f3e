#include "tools/store/locked_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "tools/store/staged_file.h"

namespace ratebound {
namespace {

constexpr off_t kWordBytes = sizeof(std::uint64_t);

bool is_still_at(int descriptor, const std::filesystem::path& path) {
  struct stat held {
  }, named{};
  return ::fstat(descriptor, &held) == 0 && ::stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

}  // namespace

LockedFile::LockedFile(std::filesystem::path path, const Notify& receiver) : path_(std::move(path)) {
  std::error_code ignored;  // Opening the file then fails too.
  for (auto folder = path_.parent_path(); !folder.empty() && !std::filesystem::exists(folder, ignored);
       folder = folder.parent_path()) {
    new_folders_.push_back(folder);
  }
  // A job that is just ending may remove the file between our opening and locking it.
  for (int attempt = 0; attempt == 0 || (attempt < 5 && !is_still_at(descriptor_, path_)); ++attempt) {
    if (descriptor_ >= 0) ::close(descriptor_);
    std::filesystem::create_directories(path_.parent_path(), ignored);
    descriptor_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail();
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) continue;
    if (errno == EWOULDBLOCK) {
      ::close(descriptor_);
      throw InputError(fmt::format(
          "another job is writing here: {} is locked; wait for it, or choose another place", path_.string()));
    }
    notify(receiver,
           fmt::format("this file system cannot lock {}, so make sure that no other job writes here",
                       path_.string()));
  }
}

LockedFile::~LockedFile() {
  if (::lseek(descriptor_, 0, SEEK_END) == 0) {
    ::unlink(path_.c_str());
    for (const std::filesystem::path& folder : new_folders_) ::rmdir(folder.c_str());  // Only if it is empty.
  }
  ::close(descriptor_);
}

std::size_t LockedFile::size() const {
  const off_t bytes = ::lseek(descriptor_, 0, SEEK_END);
  if (bytes < 0) fail();
  return bytes / kWordBytes;
}

std::vector<std::uint64_t> LockedFile::read(std::size_t position, std::size_t count) const {
  std::vector<std::uint64_t> words(count);
  const std::span<std::byte> bytes = std::as_writable_bytes(std::span(words));
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got = ::pread(descriptor_, &bytes[done], bytes.size() - done,
                                static_cast<off_t>(position * kWordBytes + done));
    if (got == 0 || (got < 0 && errno != EINTR)) fail();
    done += got > 0 ? got : 0;
  }
  return words;
}

void LockedFile::write(std::size_t position, std::span<const std::uint64_t> words) {
  const std::span<const std::byte> bytes = std::as_bytes(words);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(descriptor_, &bytes[done], bytes.size() - done,
                                 static_cast<off_t>(position * kWordBytes + done));
    if (put < 0 && errno != EINTR) fail();
    done += put > 0 ? put : 0;
  }
}

void LockedFile::truncate(std::size_t size) {
  if (::ftruncate(descriptor_, static_cast<off_t>(size) * kWordBytes) != 0) fail();
}

void LockedFile::flush_to_disk() {
  if (::fdatasync(descriptor_) != 0) fail();
  if (std::exchange(are_names_flushed_, true)) return;
  flush_folder(path_.parent_path());
  for (const std::filesystem::path& folder : new_folders_) flush_folder(folder.parent_path());
}

void LockedFile::fail() const {
  throw LimitError(fmt::format("cannot write {}: {}; --resume goes on from what it holds", path_.string(),
                               std::generic_category().message(errno)));
}

}  // namespace ratebound
