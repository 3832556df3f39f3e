#include "engine/transient/recycling.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ratebound {

// Modified Gram-Schmidt.
PerLane Recycler::project(LaneVector& x) {
  LaneVector& b = sides_[known_].b;
  PerLane dots = add_scaled_and_dot({}, b, b, sides_[0].b);
  for (std::size_t j = 0; j < known_; ++j) {
    PerLane factor{};
    for (std::size_t lane = 0; lane < b.width(); ++lane) factor[lane] = -dots[lane] * sides_[j].weight[lane];
    dots = add_scaled_and_dot(factor, sides_[j].b, b, sides_[j + 1].b);
    add_scaled_and_dot(factor, sides_[j].x, x, x);
  }
  return dots;
}

void Recycler::keep(const ShiftedMatrix& matrix) {
  Side& side = sides_[known_];
  product_.clear();
  subtract_product(matrix, side.x, product_);
  std::swap(side.b, product_.head);
  std::ranges::transform(project(side.x), side.weight.begin(),
                         [](double square) { return std::isnormal(square) ? 1 / square : 0; });
  ++known_;
}

void Recycler::adapt_to(const ShiftedMatrix& matrix) {
  for (const std::size_t count = std::exchange(known_, 0); known_ < count;) keep(matrix);
  is_new_matrix_ = true;
}

std::size_t Recycler::solve(const ShiftedMatrix& matrix, const LaneVector& b, const PerLane& share,
                            LaneVector& x, const Monitor& monitor) {
  if (sides_.empty()) product_ = PreciseVector(b.rows(), b.width());
  if (sides_.size() == known_) sides_.push_back({b, b});
  Side& rest = sides_[known_];
  std::ranges::copy(b, rest.b.begin());
  std::ranges::fill(x, 0.);
  const PerLane whole = add_scaled_and_dot({}, b, rest.b, b), left = project(x);

  PerLane own_share{}, ones{};
  ones.fill(1);
  own_share.fill(1);
  for (std::size_t lane = 0; lane < b.width(); ++lane) {
    if (share[lane] < 1 && std::isnormal(left[lane]))
      own_share[lane] = share[lane] * std::sqrt(whole[lane] / left[lane]);
  }
  const bool is_first = std::exchange(is_new_matrix_, false);
  const double least_share = std::ranges::min(own_share);
  if (least_share >= 1) return 0;
  const std::size_t iterations = gmres_.solve(matrix, rest.b, own_share, rest.x, monitor);
  add_scaled_and_dot(ones, rest.x, x, x);
  if (least_share > kRoughestKept) return iterations;
  if (is_first && 2 * known_ > kMaxRecycledSides) {  // They belong to modes that have died out.
    known_ = 0;
    std::ranges::copy(x, sides_[0].x.begin());
  }
  if (known_ < kMaxRecycledSides) keep(matrix);
  return iterations;
}

}  // namespace ratebound
