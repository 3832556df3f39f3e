#include "engine/longrun/relaxed_vector.h"

#include <algorithm>

#include "engine/longrun/block.h"

namespace ratebound {
namespace {

// An iteration that needs more is slow enough for the noise to pile up and mislead it. Tuned.
constexpr std::size_t kMostSingleSweeps = 100;
// A product of three such numbers is still a float.
constexpr double kLargestSingleRate = 1e12;

bool fits_singles(const LaneVector& table) {
  return table.width() == kLanes && std::ranges::all_of(table, [](double value) {
           return value == 0 || (value >= 1 / kLargestSingleRate && value <= kLargestSingleRate);
         });
}

}  // namespace

RelaxedVector::RelaxedVector(const SparsePattern& pattern, const LaneVector& table,
                             std::span<const std::uint32_t> diagonal_rows, bool descending, double start,
                             bool may_be_single)
    : pattern_(pattern),
      table_(table),
      diagonal_rows_(diagonal_rows),
      descending_(descending),
      reciprocals_(reciprocals_of(table)) {
  if (may_be_single && fits_singles(table)) {
    single_table_ = SingleVector(table);
    single_reciprocals_ = SingleVector(reciprocals_);
    singles_ = SingleVector(pattern.rows(), static_cast<float>(start));
  } else {
    doubles_ = LaneVector(pattern.rows(), table.width(), start);
  }
}

void RelaxedVector::sweep(const LaneVector& b, double omega, Part rows, Change& change) {
  if (is_single() && single_rows_swept_ < kMostSingleSweeps * pattern_.rows()) {
    single_rows_swept_ += rows.end - rows.begin;
    relax({pattern_, single_table_, diagonal_rows_, single_reciprocals_, SingleVector(b), omega, descending_},
          rows, singles_, change);
  } else {
    relax({pattern_, table_, diagonal_rows_, reciprocals_, b, omega, descending_}, rows, doubles(), change);
  }
}

LaneVector& RelaxedVector::doubles() {
  if (is_single()) doubles_ = std::move(singles_).doubles();
  singles_ = {};
  return doubles_;
}

}  // namespace ratebound
