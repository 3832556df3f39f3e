#include "engine/matrix/banded_matrix.h"

#include <algorithm>
#include <unordered_map>

#include "engine/system/hashing.h"

namespace ratebound {
namespace {

// A smaller matrix takes under a microsecond as it is.
constexpr std::size_t kFewestBandedRows = 256;
// A piece of a diagonal takes as long as about this many single entries. Tuned.
constexpr double kPieceCost = 2;

constexpr std::uint32_t kEmptySlot = ~std::uint32_t{0};
using PieceValues = std::array<std::uint32_t, kLanes>;

struct DiagonalPiece {
  std::uint32_t column = 0;
  PieceValues values{};
};

// Keeps each distinct piece once, so that most of them stay in the cache.
class PieceNumbers {
 public:
  std::uint32_t of(const PieceValues& values) {
    return numbers_.try_emplace(values, numbers_.size()).first->second;
  }

  [[nodiscard]] LaneVector filled_from(const LaneVector& table) const {
    LaneVector pieces(numbers_.size(), kLanes);
    for (const auto& [values, number] : numbers_) {
      for (std::size_t lane = 0; lane < kLanes; ++lane)
        pieces[number][lane] = values[lane] == kEmptySlot ? 0 : *table[values[lane]];
    }
    return pieces;
  }

 private:
  std::unordered_map<PieceValues, std::uint32_t, ListHash> numbers_;
};

// Entries with the same row and column go to different pieces, so that no sum is rounded here.
void find_diagonals(const SparsePattern& pattern, std::size_t first_row, std::vector<DiagonalPiece>& found) {
  found.clear();
  for (std::size_t lane = 0; lane < kLanes && first_row + lane < pattern.rows(); ++lane) {
    for (const Entry& entry : pattern.row(first_row + lane)) {
      const auto column = static_cast<std::uint32_t>(entry.column() + kLanes - lane);
      auto piece = std::ranges::find_if(found, [&](const DiagonalPiece& each) {
        return each.column == column && each.values[lane] == kEmptySlot;
      });
      if (piece == found.end()) {
        piece = found.insert(piece, {column});
        piece->values.fill(kEmptySlot);
      }
      piece->values[lane] = entry.value();
    }
  }
}

// Judges by about a hundred blocks, evenly spread.
bool fills_its_diagonals(const SparsePattern& pattern) {
  std::vector<DiagonalPiece> found;
  std::size_t entries = 0, pieces = 0;
  const std::size_t stride = kLanes * (pattern.rows() / kLanes / 128 | 1U);
  for (std::size_t row = 0; row + kLanes <= pattern.rows(); row += stride) {
    find_diagonals(pattern, row, found);
    entries += pattern.first[row + kLanes] - pattern.first[row];
    pieces += found.size();
  }
  return static_cast<double>(entries) >= kPieceCost * static_cast<double>(pieces);
}

}  // namespace

std::optional<BandedMatrix> band_rows(const SparsePattern& pattern, const LaneVector& table) {
  if (pattern.rows() < kFewestBandedRows || pattern.longest_row() > kLeafTerms ||
      !fills_its_diagonals(pattern))
    return std::nullopt;
  BandedMatrix matrix;
  PieceNumbers numbers;
  std::vector<DiagonalPiece> found;
  for (std::size_t row = 0; row < pattern.rows(); row += kLanes) {
    find_diagonals(pattern, row, found);
    for (const auto& [column, values] : found) matrix.blocks.entries.emplace_back(column, numbers.of(values));
    matrix.blocks.end_row();
  }
  matrix.pieces = numbers.filled_from(table);
  matrix.speed = static_cast<double>(pattern.entries.size()) / kPieceCost /
                 static_cast<double>(matrix.blocks.entries.size());
  return matrix;
}

}  // namespace ratebound
