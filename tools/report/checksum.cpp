#include "tools/report/checksum.h"

#include <fmt/core.h>

#include <boost/crc.hpp>
#include <fstream>
#include <vector>

#include "engine/model/errors.h"

namespace ratebound {
namespace {

using Crc64 = boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true>;

std::string to_hex(const Crc64& crc) { return fmt::format("{:016x}", crc.checksum()); }

}  // namespace

std::string checksum(std::string_view bytes) {
  Crc64 crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return to_hex(crc);
}

std::string file_checksum(const std::filesystem::path& path) {
  if (!std::filesystem::is_regular_file(path)) return "";
  std::ifstream file(path, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 16U);
  Crc64 crc;
  while (file) {
    file.read(block.data(), std::ssize(block));
    crc.process_bytes(block.data(), file.gcount());
  }
  if (!file.eof()) throw InputError(fmt::format("{}: cannot be read", path.string()));
  return to_hex(crc);
}

}  // namespace ratebound
