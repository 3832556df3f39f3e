// The memory of vectors that kernels sweep over.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

namespace ratebound {

struct FreeRows {
  void* block = nullptr;
  std::size_t mapped_bytes = 0;  // 0 if it comes from the heap.
  void operator()(const void* /*rows*/) const;
};
using RowMemory = std::unique_ptr<double, FreeRows>;

// Not initialised, and aligned to a cache line. Before and after it lie a cache line of zeros.
[[nodiscard]] RowMemory allocate_rows(std::size_t numbers);

// Asks the system for huge pages within a range that has not been written to yet.
void prefer_huge_pages(void* first, std::size_t bytes);

// Makes room for `count` elements. A large vector is then filled with few page faults, which would take
// longer than the filling.
template <class Element>
void reserve_in_huge_pages(std::vector<Element>& elements, std::size_t count) {
  if (count <= elements.capacity()) return;
  std::vector<Element> larger;
  larger.reserve(std::max(count, 2 * elements.capacity()));
  prefer_huge_pages(larger.data(), larger.capacity() * sizeof(Element));
  larger.assign(elements.begin(), elements.end());
  elements.swap(larger);
}

template <class Element>
[[nodiscard]] std::vector<Element> large_vector(std::size_t count, const Element& value = {}) {
  std::vector<Element> elements;
  reserve_in_huge_pages(elements, count);
  elements.assign(count, value);
  return elements;
}

}  // namespace ratebound
