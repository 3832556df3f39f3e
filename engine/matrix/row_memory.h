// The memory of vectors that kernels sweep over.
#pragma once

#include <cstddef>
#include <memory>

namespace ratebound {

struct FreeRows {
  void* block = nullptr;
  std::size_t mapped_bytes = 0;  // 0 if it comes from the heap.
  void operator()(const void* /*rows*/) const;
};
template <class Real>
using RowMemory = std::unique_ptr<Real, FreeRows>;

// Not initialised, and aligned to a cache line. Before and after it lie a cache line of zeros.
[[nodiscard]] RowMemory<std::byte> allocate_bytes(std::size_t bytes);

template <class Real>
[[nodiscard]] RowMemory<Real> allocate_rows(std::size_t numbers) {
  RowMemory<std::byte> memory = allocate_bytes(numbers * sizeof(Real));
  return {reinterpret_cast<Real*>(memory.release()), memory.get_deleter()};
}

}  // namespace ratebound
