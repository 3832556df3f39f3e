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
using RowMemory = std::unique_ptr<double, FreeRows>;

// Not initialised, and aligned to a cache line. Before and after it lie a cache line of zeros.
[[nodiscard]] RowMemory allocate_rows(std::size_t numbers);

}  // namespace ratebound
