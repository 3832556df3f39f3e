// Vectors over states that hold one sample in each SIMD lane: x[state][lane].
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

#include "engine/matrix/error_bound.h"
#include "engine/matrix/row_memory.h"

namespace ratebound {

// A vector's width is kLanes, or 1 for a single sample.
inline constexpr std::size_t kLanes = 8;

// One number for each lane. Those past the width are unused.
using PerLane = std::array<double, kLanes>;

// Calls `work` with the width as a constant, so that its loops over the lanes are unrolled.
template <class Work>
decltype(auto) with_width(std::size_t width, const Work& work) {
  return width == 1 ? work(std::integral_constant<std::size_t, 1>())
                    : work(std::integral_constant<std::size_t, kLanes>());
}

// Rows are contiguous and aligned for the widest SIMD loads. Before and after them lies a margin of kLanes
// zeros, so that such a load may stick out.
class LaneVector {
 public:
  LaneVector() = default;
  LaneVector(std::size_t rows, std::size_t width, double value = 0);
  LaneVector(const LaneVector& other);
  LaneVector(LaneVector&&) noexcept = default;
  LaneVector& operator=(const LaneVector& other) { return *this = LaneVector(other); }
  LaneVector& operator=(LaneVector&&) noexcept = default;
  ~LaneVector() = default;

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] double* operator[](std::size_t row) { return data_.get() + row * width_; }
  [[nodiscard]] const double* operator[](std::size_t row) const { return data_.get() + row * width_; }

  // All numbers, row after row.
  [[nodiscard]] double* begin() { return data_.get(); }
  [[nodiscard]] double* end() { return (*this)[rows_]; }
  [[nodiscard]] const double* begin() const { return data_.get(); }
  [[nodiscard]] const double* end() const { return (*this)[rows_]; }

  void set_row(std::size_t row, const double* values) {
    for (std::size_t lane = 0; lane < width_; ++lane) (*this)[row][lane] = values[lane];
  }
  // The largest number of one row.
  [[nodiscard]] double row_max(std::size_t row) const {
    double largest = (*this)[row][0];
    for (std::size_t lane = 1; lane < width_; ++lane)
      largest = largest < (*this)[row][lane] ? (*this)[row][lane] : largest;
    return largest;
  }
  [[nodiscard]] PerLane lane_sums() const;  // Within sum_error(rows()).
  [[nodiscard]] PerLane lane_maxima() const;
  [[nodiscard]] LaneVector lane(std::size_t lane) const;

 private:
  std::size_t rows_ = 0, width_ = 1;
  RowMemory data_;
};

// Non-negative values with one bound for all rows and lanes.
struct BoundedVector {
  LaneVector values;
  ErrorBound error;
};

}  // namespace ratebound
