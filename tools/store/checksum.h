// CRC-64/XZ in hexadecimal. It tells inputs apart by accident, and is no defence against forgery.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "parsers/text/input.h"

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

// Throws InputError if it cannot be read, or has changed since it was first opened.
[[nodiscard]] std::string file_checksum(const Input& input);

}  // namespace ratebound
