#include "engine/matrix/row_memory.h"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace ratebound {
namespace {

constexpr std::size_t kCacheLine = 64, kHugePage = std::size_t{2} << 20U;

// Filling this much takes far longer than a walk over the heap.
constexpr std::size_t kWorthATrim = 8 * kHugePage;

std::size_t rounded_up(std::size_t bytes, std::size_t unit) { return (bytes + unit - 1) / unit * unit; }

RowMemory on_the_heap(std::size_t bytes) {
  void* block = std::aligned_alloc(kCacheLine, rounded_up(bytes, kCacheLine));
  if (block == nullptr) throw std::bad_alloc();
  return {static_cast<double*>(block), {block}};
}

// Huge pages spare a large vector most of its page faults and TLB misses. The heap would keep the gaps that
// their alignment leaves.
RowMemory in_huge_pages(std::size_t bytes) {
#ifdef __GLIBC__
  // Nor can these pages reuse what building a chain has left free there. A new largest size
  // means a new chain.
  static std::atomic<std::size_t> largest = 0;
  if (bytes > largest || bytes >= kWorthATrim) {
    largest = bytes;
    malloc_trim(0);
  }
#endif
  // A last page that is less than half full stays in small ones.
  const std::size_t huge = (bytes + kHugePage / 2) / kHugePage * kHugePage,
                    mapped = std::max(bytes, huge) + kHugePage;
  void* block = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(block);
  std::byte* first = static_cast<std::byte*>(block) + (rounded_up(address, kHugePage) - address);
  prefer_huge_pages(first, huge);
  return {reinterpret_cast<double*>(first), {block, mapped}};
}

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* first, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr)
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

void FreeRows::operator()(const void* /*rows*/) const {
  if (mapped_bytes > 0) {
    munmap(block, mapped_bytes);
  } else {
    std::free(block);
  }
}

RowMemory allocate_rows(std::size_t numbers) {
  constexpr std::size_t kMargin = kCacheLine / sizeof(double);
  const std::size_t bytes = numbers * sizeof(double);
  RowMemory memory = (bytes < kHugePage / 2 ? on_the_heap : in_huge_pages)(bytes + 2 * kCacheLine);
  double* rows = memory.release() + kMargin;
  // Writing to fresh pages would only make them take memory sooner.
  if (memory.get_deleter().mapped_bytes == 0) {
    std::fill_n(rows - kMargin, kMargin, 0.);
    std::fill_n(rows + numbers, kMargin, 0.);
  }
  return {rows, memory.get_deleter()};
}

}  // namespace ratebound
