#include "engine/matrix/sparse_pattern.h"
#include "engine/matrix/row_memory.h"

#include <algorithm>
#include <numeric>

namespace ratebound {

std::size_t SparsePattern::longest_row() const {
  std::size_t longest = 0;
  for (std::size_t i = 0; i < rows(); ++i) longest = std::max(longest, row(i).size());
  return longest;
}

SparsePattern with_diagonal(const SparsePattern& pattern, std::span<const std::uint32_t> diagonal_rows) {
  SparsePattern whole;
  reserve_in_huge_pages(whole.entries, pattern.entries.size() + pattern.rows());
  for (std::uint32_t row = 0; row < pattern.rows(); ++row) {
    whole.entries.emplace_back(row, diagonal_rows[row]);
    whole.entries.insert(whole.entries.end(), pattern.row(row).begin(), pattern.row(row).end());
    whole.end_row();
  }
  return whole;
}

SparsePattern transposed(const SparsePattern& pattern) {
  SparsePattern result{std::vector<std::uint32_t>(pattern.first.size()),
                       large_vector<Entry>(pattern.entries.size())};
  for (const Entry& entry : pattern.entries) ++result.first[entry.column()];
  std::partial_sum(result.first.begin(), result.first.end(), result.first.begin());
  for (auto row = static_cast<std::uint32_t>(pattern.rows()); row-- > 0;) {
    for (const Entry& entry : pattern.row(row))
      result.entries[--result.first[entry.column()]] = {row, entry.value()};
  }
  return result;
}

}  // namespace ratebound
