#include "tools/store/checksum.h"

#include <fmt/format.h>

#include <boost/crc.hpp>

namespace ratebound {

using Crc64 = boost::crc_optimal<64, 0x42F0E1EBA9EA3693, 0, ~std::uint64_t{0}, true, true>;

void RunningChecksum::add(std::string_view bytes) {
  Crc64 crc(remainder_);
  crc.process_bytes(bytes.data(), bytes.size());
  remainder_ = crc.get_interim_remainder();
}

std::string RunningChecksum::text() const { return fmt::format("{:016x}", Crc64(remainder_).checksum()); }

std::string checksum(std::string_view bytes) {
  RunningChecksum sum;
  sum.add(bytes);
  return sum.text();
}

std::string file_checksum(const Input& input) {
  RunningChecksum sum;
  for (std::size_t size = input.open(SIZE_MAX), offset = 0; offset < size; offset += Input::kBlockBytes)
    sum.add(input.read(offset));
  for (const Column& column : input.columns()) {
    sum.add(column.name);
    sum.add({reinterpret_cast<const char*>(column.numbers.data()), column.numbers.size() * sizeof(double)});
    for (const std::string& text : column.texts) sum.add(text + '\n');
  }
  input.require_unchanged();
  return sum.text();
}

}  // namespace ratebound
