// The iterate of over-relaxation. Its first digits are found in single precision, which is faster on a chain
// that does not fit into the cache. No bound rests on how an iterate was found.
#pragma once

#include "engine/kernels/sweeps.h"

namespace ratebound {

// Changes below this share of a vector's size are mostly the noise of single precision: 30 of its roundings.
inline constexpr double kSingleNoise = 30 * 0x1p-24;

class RelaxedVector {
 public:
  // For the system of sweeps.h, with D from the table. The first three must outlive it.
  RelaxedVector(const SparsePattern& pattern, const LaneVector& table,
                std::span<const std::uint32_t> diagonal_rows, bool descending, double start,
                bool may_be_single = true);

  // `b` is one row, for all.
  void sweep(const LaneVector& b, double omega, Part rows, Change& change);

  [[nodiscard]] bool is_single() const { return singles_.rows() > 0; }
  [[nodiscard]] double at(std::size_t row, std::size_t lane) const {
    return is_single() ? singles_[row][lane] : doubles_[row][lane];
  }
  [[nodiscard]] PerLane lane_sums() const {
    return is_single() ? singles_.lane_sums() : doubles_.lane_sums();
  }

  // Ends single precision for good.
  LaneVector& doubles();

 private:
  const SparsePattern& pattern_;
  const LaneVector& table_;
  std::span<const std::uint32_t> diagonal_rows_;
  bool descending_;
  LaneVector reciprocals_, doubles_;
  SingleVector single_table_, single_reciprocals_, singles_;
  std::size_t single_rows_swept_ = 0;
};

}  // namespace ratebound
