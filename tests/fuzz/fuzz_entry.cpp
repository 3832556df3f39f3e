// libFuzzer's entry point. RATEBOUND_FUZZED names the reader.
#include <cstdint>

#include "tests/fuzz/readers.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ratebound::read_as(RATEBOUND_FUZZED, {reinterpret_cast<const char*>(data), size});
  return 0;
}
