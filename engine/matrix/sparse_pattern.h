// A sparse matrix without its numbers: an entry names a row of a table that each batch of samples fills anew.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ratebound {

struct Entry {
  // Indices times sizeof(double), so that a kernel finds an address by one scaled load for either width.
  std::uint32_t column_offset = 0;
  std::uint32_t value_offset = 0;

  Entry() = default;
  Entry(std::uint32_t column, std::uint32_t value)
      : column_offset(column * sizeof(double)), value_offset(value * sizeof(double)) {}
  [[nodiscard]] std::uint32_t column() const { return column_offset / sizeof(double); }
  [[nodiscard]] std::uint32_t value() const { return value_offset / sizeof(double); }
};

// Compressed rows. Entries with the same row and column add up.
struct SparsePattern {
  std::vector<std::uint32_t> first{0};  // By row, and one more.
  std::vector<Entry> entries;

  [[nodiscard]] std::size_t rows() const { return first.size() - 1; }
  [[nodiscard]] std::span<const Entry> row(std::size_t i) const {
    return {entries.data() + first[i], entries.data() + first[i + 1]};
  }
  [[nodiscard]] std::size_t longest_row() const;
  void end_row() { first.push_back(static_cast<std::uint32_t>(entries.size())); }
};

// Each row begins with its diagonal entry, whose value is diagonal_rows[row].
[[nodiscard]] SparsePattern with_diagonal(const SparsePattern& pattern,
                                          std::span<const std::uint32_t> diagonal_rows);

// Of a square pattern. Columns ascend within each row of the result.
[[nodiscard]] SparsePattern transposed(const SparsePattern& pattern);

}  // namespace ratebound
