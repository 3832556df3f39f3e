#include "tools/report/checksum.h"

#include <fmt/core.h>

#include <array>
#include <fstream>
#include <vector>

#include "engine/model/errors.h"

// Boost.CRC takes a byte at a time, which is a seventh of the time of `region` on a large table. This takes
// eight, by the slicing of Kounavis and Berry, "A systematic approach to building high performance
// software-based CRC generators" (2005). The tests compare the two.

namespace ratebound {
namespace {

constexpr std::uint64_t kPolynomial = 0xC96C5795D7870F42;  // That of ECMA-182, with the lowest power first.
constexpr std::size_t kSlices = 8;

// of[k][b] is the remainder of the byte b followed by k zero bytes.
struct Remainders {
  Remainders() {
    for (std::size_t byte = 0; byte < 256; ++byte) {
      std::uint64_t remainder = byte;
      for (auto& table : of) {
        for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1U ^ (remainder & 1U) * kPolynomial;
        table[byte] = remainder;
      }
    }
  }

  std::array<std::array<std::uint64_t, 256>, kSlices> of{};
};

}  // namespace

void RunningChecksum::add(std::string_view bytes) {
  static const Remainders remainders;
  const auto& of = remainders.of;
  std::uint64_t sum = remainder_;
  const auto* next = reinterpret_cast<const std::uint8_t*>(bytes.data());
  const auto* const end = next + bytes.size();
  for (; end - next >= std::ssize(of); next += kSlices) {
    sum = of[7][(sum & 0xFFU) ^ next[0]] ^ of[6][(sum >> 8U & 0xFFU) ^ next[1]] ^
          of[5][(sum >> 16U & 0xFFU) ^ next[2]] ^ of[4][(sum >> 24U & 0xFFU) ^ next[3]] ^
          of[3][(sum >> 32U & 0xFFU) ^ next[4]] ^ of[2][(sum >> 40U & 0xFFU) ^ next[5]] ^
          of[1][(sum >> 48U & 0xFFU) ^ next[6]] ^ of[0][sum >> 56U ^ next[7]];
  }
  for (; next != end; ++next) sum = of[0][(sum & 0xFFU) ^ *next] ^ sum >> 8U;
  remainder_ = sum;
}

std::string RunningChecksum::text() const { return fmt::format("{:016x}", ~remainder_); }

std::string checksum(std::string_view bytes) {
  RunningChecksum sum;
  sum.add(bytes);
  return sum.text();
}

std::string file_checksum(const std::filesystem::path& path) {
  if (!std::filesystem::is_regular_file(path)) return "";
  std::ifstream file(path, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 16U);
  RunningChecksum sum;
  while (file) {
    file.read(block.data(), std::ssize(block));
    sum.add({block.data(), static_cast<std::size_t>(file.gcount())});
  }
  if (!file.eof()) throw InputError(fmt::format("{}: cannot be read", path.string()));
  return sum.text();
}

}  // namespace ratebound
