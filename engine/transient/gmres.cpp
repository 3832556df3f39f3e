#include "engine/transient/gmres.h"

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

// One lane's least-squares problem, which Givens rotations keep triangular.
class Hessenberg {
 public:
  using Column = std::array<double, kMaxGmresIterations + 1>;

  void start(double norm, double goal) {
    side_[0] = norm;
    goal_ = goal;
  }
  // A lane that is done takes no more columns, so that it never works on noise.
  [[nodiscard]] bool is_done() const { return !(std::abs(side_[size_]) > goal_); }
  [[nodiscard]] Column& next_column() { return columns_[size_]; }

  void take_column() {
    Column& column = columns_[size_];
    for (std::size_t i = 0; i < size_; ++i) rotate(i, column);
    const double length = std::hypot(column[size_], column[size_ + 1]);
    if (!std::isnormal(length)) {
      goal_ = HUGE_VAL;
      return;
    }
    cosines_[size_] = column[size_] / length;
    sines_[size_] = column[size_ + 1] / length;
    rotate(size_, column);
    rotate(size_++, side_);
  }

  [[nodiscard]] Column solution() const {
    Column y{};
    for (std::size_t i = size_; i-- > 0;) {
      y[i] = side_[i];
      for (std::size_t j = i + 1; j < size_; ++j) y[i] -= columns_[j][i] * y[j];
      y[i] /= columns_[i][i];
    }
    return y;
  }

 private:
  void rotate(std::size_t i, Column& column) const {
    const double upper = column[i], lower = column[i + 1];
    column[i] = cosines_[i] * upper + sines_[i] * lower;
    column[i + 1] = cosines_[i] * lower - sines_[i] * upper;
  }

  std::array<Column, kMaxGmresIterations + 1> columns_;
  Column side_{}, cosines_{}, sines_{};
  std::size_t size_ = 0;
  double goal_ = 0;
};

}  // namespace

double* Gmres::vector(std::size_t index, const LaneVector& like) {
  if (index / kVectorsInBlock == blocks_.size())
    blocks_.emplace_back(kVectorsInBlock * like.rows(), like.width());
  return blocks_[index / kVectorsInBlock][index % kVectorsInBlock * like.rows()];
}

std::size_t Gmres::solve(const ShiftedMatrix& matrix, const LaneVector& b, const PerLane& share,
                         LaneVector& x, const Monitor& monitor) {
  const std::size_t rows = b.rows(), width = b.width();
  std::vector<Hessenberg> lanes(width);
  std::vector<PerLane> scales;  // The basis is kept as it comes, and these normalise it.
  const auto add_scales = [&](const PerLane& own_dots) {
    PerLane& scale = scales.emplace_back();
    for (std::size_t lane = 0; lane < width; ++lane)
      scale[lane] = lanes[lane].is_done() || own_dots[lane] == 0 ? 0 : 1 / std::sqrt(own_dots[lane]);
  };
  double* first = vector(0, b);
  PerLane ones;
  ones.fill(1);
  std::ranges::copy(b, x.begin());
  const PerLane squares = add_scaled_and_dot({}, x.begin(), x.begin(), x.begin(), rows, width);
  sweep_halves(matrix, Halves::kLower, ones, b.begin(), x.begin(), first);
  PerLane dots = add_scaled_and_dot({}, first, first, first, rows, width);
  for (std::size_t lane = 0; lane < width; ++lane)
    lanes[lane].start(std::sqrt(dots[lane]),
                      share[lane] < 1 ? share[lane] * std::sqrt(squares[lane]) : HUGE_VAL);
  add_scales(dots);

  std::size_t k = 0;
  for (; k < kMaxGmresIterations && !std::ranges::all_of(lanes, &Hessenberg::is_done); ++k) {
    monitor.poll();
    double* next = vector(k + 1, b);
    sweep_halves(matrix, Halves::kBoth, scales[k], vector(k, b), x.begin(), next);
    // Modified Gram-Schmidt.
    dots = add_scaled_and_dot({}, first, next, first, rows, width);
    for (std::size_t j = 0; j <= k; ++j) {
      PerLane factor{};
      for (std::size_t lane = 0; lane < width; ++lane)
        factor[lane] = -(lanes[lane].next_column()[j] = dots[lane] * scales[j][lane]) * scales[j][lane];
      dots = add_scaled_and_dot(factor, vector(j, b), next, vector(j + 1, b), rows, width);
    }
    for (std::size_t lane = 0; lane < width; ++lane) {
      if (lanes[lane].is_done()) continue;
      lanes[lane].next_column()[k + 1] = std::sqrt(dots[lane]);
      lanes[lane].take_column();
    }
    add_scales(dots);
  }

  std::vector<PerLane> weights(k);
  for (std::size_t lane = 0; lane < width; ++lane) {
    const Hessenberg::Column y = lanes[lane].solution();
    for (std::size_t j = 0; j < k; ++j) weights[j][lane] = y[j] * scales[j][lane];
  }
  double* sum = vector(k, b);
  std::fill_n(sum, rows * width, 0.);
  for (std::size_t j = 0; j < k; ++j) add_scaled_and_dot(weights[j], vector(j, b), sum, sum, rows, width);
  sweep_halves(matrix, Halves::kUpper, ones, sum, x.begin(), vector(k == 0 ? 1 : 0, b));
  return k;
}

}  // namespace ratebound
