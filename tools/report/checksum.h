// CRC-64/XZ in hexadecimal. It tells inputs apart by accident, and is no defence against forgery.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace ratebound {

// Of bytes that come in pieces.
class RunningChecksum {
 public:
  void add(std::string_view bytes);
  [[nodiscard]] std::string text() const;

 private:
  std::uint64_t remainder_ = ~std::uint64_t{0};
};

[[nodiscard]] std::string checksum(std::string_view bytes);

// Empty for what cannot be read a second time, such as a pipe. Throws InputError if reading fails.
[[nodiscard]] std::string file_checksum(const std::filesystem::path& path);

}  // namespace ratebound
