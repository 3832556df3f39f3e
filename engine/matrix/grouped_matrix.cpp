#include "engine/matrix/grouped_matrix.h"

#include <algorithm>

#include "engine/system/hashing.h"

namespace ratebound {
namespace {

constexpr std::uint32_t kRunRows = 1024;
constexpr std::size_t kFewestSharing = 3;  // A smaller group would cost more to start than it saves.

class Grouper {
 public:
  Grouper(SparsePattern pattern, std::span<const std::uint32_t> diagonal_rows)
      : pattern_(std::move(pattern)), diagonal_rows_(diagonal_rows) {}

  GroupedMatrix run() {
    const auto size = static_cast<std::uint32_t>(pattern_.rows());
    matrix_.entries = pattern_.entries.size() + size;
    matrix_.longest_row = pattern_.longest_row() + 1;
    for (std::uint32_t begin = 0; begin < size; begin += kRunRows)
      arrange(begin, std::min(begin + kRunRows, size));
    std::vector<std::uint32_t> new_row(size);
    for (std::uint32_t row = 0; row < size; ++row) new_row[matrix_.original_row[row]] = row;
    matrix_.data.resize(data_size_);
    for (const GroupedMatrix::Group& group : matrix_.groups) write(group, new_row);
    return std::move(matrix_);
  }

 private:
  // Sorts by length, then by a hash of the rates, then by row. The row is the low 16 bits,
  // counted from the run.
  std::uint64_t sort_key(std::uint32_t row, std::uint32_t begin) {
    const std::span<Entry> entries(pattern_.entries.data() + pattern_.first[row], pattern_.row(row).size());
    std::ranges::sort(entries, {}, [](const Entry& entry) {
      return std::uint64_t{entry.value_offset} << 32U | entry.column_offset;
    });
    std::uint64_t hash = diagonal_rows_[row];
    for (const Entry& entry : entries) hash = hash * 0x9E3779B97F4A7C15U + entry.value_offset;
    return std::min<std::uint64_t>(entries.size(), 0xFFFF) << 48U | (hash_step(hash, 0) & 0xFFFFFFFF0000U) |
           (row - begin);
  }

  [[nodiscard]] bool same_rates(std::uint32_t a, std::uint32_t b) const {
    return diagonal_rows_[a] == diagonal_rows_[b] &&
           std::ranges::equal(pattern_.row(a), pattern_.row(b), {}, &Entry::value_offset,
                              &Entry::value_offset);
  }

  void arrange(std::uint32_t begin, std::uint32_t end) {
    std::vector<std::uint64_t> keys;
    for (std::uint32_t row = begin; row < end; ++row) keys.push_back(sort_key(row, begin));
    std::ranges::sort(keys);
    std::vector<std::uint32_t> rows, loners;
    for (const std::uint64_t key : keys) rows.push_back(begin + (key & 0xFFFFU));
    for (std::size_t first = 0, last = 0; first < rows.size(); first = last) {
      while (last < rows.size() && same_rates(rows[first], rows[last])) ++last;
      const std::span<const std::uint32_t> alike = std::span(rows).subspan(first, last - first);
      if (alike.size() >= kFewestSharing) {
        add_group(alike, true);
      } else {
        loners.insert(loners.end(), alike.begin(), alike.end());
      }
      if (!loners.empty() &&
          (last == rows.size() || pattern_.row(rows[last]).size() != pattern_.row(loners[0]).size())) {
        std::ranges::sort(loners);
        add_group(loners, false);
        loners.clear();
      }
    }
  }

  void add_group(std::span<const std::uint32_t> rows, bool shares_rates) {
    const auto count = static_cast<std::uint32_t>(rows.size()),
               length = static_cast<std::uint32_t>(pattern_.row(rows[0]).size());
    matrix_.groups.push_back(
        {static_cast<std::uint32_t>(matrix_.rows()), count, length, shares_rates, data_size_});
    matrix_.original_row.insert(matrix_.original_row.end(), rows.begin(), rows.end());
    data_size_ += (shares_rates ? 1 : rows.size()) * (1 + length) + rows.size() * length;
  }

  void write(const GroupedMatrix::Group& group, const std::vector<std::uint32_t>& new_row) {
    std::uint32_t* out = matrix_.data.data() + group.first_datum;
    for (std::uint32_t i = 0; i < group.rows; ++i) {
      const std::uint32_t row = matrix_.original_row[group.first_row + i];
      if (i == 0 || !group.shares_rates) {
        *out++ = Entry(0, diagonal_rows_[row]).value_offset;
        for (const Entry& entry : pattern_.row(row)) *out++ = entry.value_offset;
      }
      for (const Entry& entry : pattern_.row(row)) *out++ = Entry(new_row[entry.column()], 0).column_offset;
    }
  }

  SparsePattern pattern_;
  std::span<const std::uint32_t> diagonal_rows_;
  GroupedMatrix matrix_;
  std::size_t data_size_ = 0;
};

}  // namespace

GroupedMatrix group_rows(SparsePattern pattern, std::span<const std::uint32_t> diagonal_rows) {
  return Grouper(std::move(pattern), diagonal_rows).run();
}

}  // namespace ratebound
