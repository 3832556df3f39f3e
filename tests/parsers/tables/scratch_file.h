// A file with given bytes that lasts for one test.
#pragma once

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

namespace ratebound {

class ScratchFile {
 public:
  explicit ScratchFile(std::string_view bytes) {
    close(mkstemp(path_.data()));
    std::ofstream(path_, std::ios::binary) << bytes;
  }
  ~ScratchFile() { unlink(path_.c_str()); }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  [[nodiscard]] std::filesystem::path path() const { return path_; }

 private:
  std::string path_ = (std::filesystem::temp_directory_path() / "ratebound-XXXXXX").string();
};

template <class Reader>
auto read_bytes(Reader reader, std::string_view bytes) {
  return reader(ScratchFile(bytes).path());
}

template <class Reader>
void check_refused(Reader reader, std::string_view bytes, const char* message) {
  CHECK_THROWS_WITH(read_bytes(reader, bytes), doctest::Contains(message));
}

}  // namespace ratebound
