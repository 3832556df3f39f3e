#include "engine/matrix/packed_floats.h"

#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <utility>

namespace ratebound {
namespace {

// The whole pages among these bytes go back to the system.
void release_pages(void* first, std::size_t bytes) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, first, bytes) != nullptr) madvise(first, bytes / page * page, MADV_DONTNEED);
}

}  // namespace

PackedFloats::PackedFloats(LaneVector numbers) : memory_(std::move(numbers)) {
  auto* const first = reinterpret_cast<std::byte*>(memory_.begin());
  std::size_t bytes = 0;
  for (const double number : memory_) {
    const auto rounded = static_cast<float>(number);
    std::memcpy(first + bytes, &rounded, sizeof(float));
    bytes += sizeof(float);
  }
  release_pages(first + bytes, bytes);  // The second half is as long as the first.
}

}  // namespace ratebound
