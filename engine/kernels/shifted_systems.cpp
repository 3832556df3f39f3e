#include "engine/kernels/shifted_systems.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/parallel_parts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/shifted_systems.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include "engine/kernels/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

// a b - product, exactly. Without a fused operation, the factors are split in halves as Dekker did.
template <class P>
HWY_INLINE P product_tail(const P& a, const P& b, const P& product) {
  P tail = P::all(0) - product;
  if (HWY_NATIVE_FMA) {
    tail.add_product(a, b);
    return tail;
  }
  const P splitter = P::all(0x1p27 + 1), big_a = splitter * a, big_b = splitter * b;
  const P high_a = big_a - (big_a - a), high_b = big_b - (big_b - b), low_a = a - high_a, low_b = b - high_b;
  return (((tail + high_a * high_b) + high_a * low_b) + low_a * high_b) + low_a * low_b;
}

// A DoubleDouble in each lane. Its tail grows until it is normalised.
template <class P>
struct PreciseSum {
  P head, tail;

  HWY_INLINE void add(const P& term) {
    const P sum = head + term, added = sum - head;
    tail = tail + ((head - (sum - added)) + (term - added));
    head = sum;
  }
  // Returns the rounded product.
  HWY_INLINE P add_product(const P& a, const P& b) {
    const P product = a * b;
    tail = tail + product_tail(a, b, product);
    add(product);
    return product;
  }
  HWY_INLINE void normalise() {
    const P rest = tail;
    tail = P::all(0);
    add(rest);
  }
  HWY_INLINE void store(double* heads, double* tails) {
    normalise();
    head.store(heads);
    tail.store(tails);
  }
};

template <std::size_t kWidth>
void sweep_halves_in(const ShiftedMatrix& matrix, Halves halves, const double* scale, const double* v,
                     double* z, double* w) {
  using P = Pack<kWidth>;
  const Entry* entries = matrix.pattern.entries.data();
  const std::uint32_t *first = matrix.pattern.first.data(), *middle = matrix.middle.data();
  const double *table = matrix.table->begin(), *inverse = matrix.inverse_pivots.begin(),
               *diagonal = matrix.diagonal.head.begin();
  const std::size_t rows = matrix.middle.size();
  const P factor = P::load(scale);
  // z = (P - U)^-1 v, and w = P z
  for (std::size_t i = rows; halves != Halves::kLower && i-- > 0;) {
    const P sum =
        add_row(factor * P::load(v + i * kWidth), entries + middle[i], entries + first[i + 1], table, z);
    sum.store(w + i * kWidth);
    (sum * P::load(inverse + i * kWidth)).store(z + i * kWidth);
  }
  // w += P (P - L)^-1 (v + D z - 2 w). Each row of z is read before it is replaced.
  for (std::size_t i = 0; halves != Halves::kUpper && i < rows; ++i) {
    P sum = factor * P::load(v + i * kWidth), upper = P::all(0);
    if (halves == Halves::kBoth) {
      upper = P::load(w + i * kWidth);
      sum = sum - (upper + upper);
      sum.add_product(P::load(diagonal + i * kWidth), P::load(z + i * kWidth));
    }
    sum = add_row(sum, entries + first[i], entries + middle[i], table, z);
    (sum * P::load(inverse + i * kWidth)).store(z + i * kWidth);
    (sum + upper).store(w + i * kWidth);
  }
}

template <std::size_t kWidth>
void subtract_product_in(const ShiftedMatrix& matrix, Part rows, const double* x, PreciseVector& r,
                         Norms& sizes) {
  using P = Pack<kWidth>;
  const double* table = matrix.table->begin();
  P sum = P::all(0), largest = sum;
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    PreciseSum<P> row{P::load(r.head[i]), P::load(r.tail[i])};
    const P own = P::all(0) - P::load(x + i * kWidth);
    P size = row.head.abs();
    size = size + row.add_product(P::load(matrix.diagonal.head[i]), own).abs();
    row.tail.add_product(P::load(matrix.diagonal.tail[i]), own);
    for (const Entry& entry : matrix.pattern.row(i))
      size = size + row.add_product(P::at(table, entry.value_offset), P::at(x, entry.column_offset)).abs();
    row.store(r.head[i], r.tail[i]);
    sum = sum + size;
    largest = largest.max(size);
  }
  sum.store(sizes.sum.data());
  largest.store(sizes.largest.data());
}

template <std::size_t kWidth>
void precise_dot_in(std::span<const Entry> entries, const double* table, const PreciseVector& x,
                    double* heads, double* tails) {
  using P = Pack<kWidth>;
  PreciseSum<P> sum{P::all(0), P::all(0)};
  for (const Entry& entry : entries) {
    const P weight = P::at(table, entry.value_offset);
    sum.add_product(weight, P::at(x.head.begin(), entry.column_offset));
    sum.tail.add_product(weight, P::at(x.tail.begin(), entry.column_offset));
    sum.normalise();
  }
  sum.store(heads, tails);
}

// For one sample, neighbouring entries take the lanes, since each addition waits long for the one before.
void precise_dot_of_one(std::span<const Entry> entries, const double* table, const PreciseVector& x,
                        double* head, double* tail) {
  using P = Pack<kLanes>;
  PreciseSum<P> sums{P::all(0), P::all(0)};
  PerLane heads{}, tails{};
  for (std::size_t first = 0; first < entries.size(); first += kLanes) {
    PerLane weights{};
    for (std::size_t lane = 0; lane < kLanes && first + lane < entries.size(); ++lane) {
      const Entry& entry = entries[first + lane];
      weights[lane] = table[entry.value()];
      heads[lane] = *x.head[entry.column()];
      tails[lane] = *x.tail[entry.column()];
    }
    sums.add_product(P::load(weights.data()), P::load(heads.data()));
    sums.tail.add_product(P::load(weights.data()), P::load(tails.data()));
    sums.normalise();
  }
  sums.store(heads.data(), tails.data());
  DoubleDouble sum;
  for (std::size_t lane = 0; lane < kLanes; ++lane) sum = sum + DoubleDouble{heads[lane], tails[lane]};
  *head = sum.head;
  *tail = sum.tail;
}

void sweep_halves_on(const ShiftedMatrix& matrix, Halves halves, const double* scale, const double* v,
                     double* z, double* w) {
  (matrix.table->width() == 1 ? sweep_halves_in<1> : sweep_halves_in<kLanes>)(matrix, halves, scale, v, z, w);
}

void subtract_product_on(const ShiftedMatrix& matrix, Part rows, const LaneVector& x, PreciseVector& r,
                         Norms& sizes) {
  (x.width() == 1 ? subtract_product_in<1> : subtract_product_in<kLanes>)(matrix, rows, x.begin(), r, sizes);
}

void precise_dot_on(std::span<const Entry> entries, const LaneVector& table, const PreciseVector& x,
                    double* heads, double* tails) {
  (table.width() == 1 ? precise_dot_of_one : precise_dot_in<kLanes>)(entries, table.begin(), x, heads, tails);
}

// The next three treat a vector as flat, so that a single lane fills the registers too. Its last few
// numbers go one by one.
void add_scaled_and_dot_on(const double* factors, const double* x, double* y, const double* next,
                           std::size_t count, double* dots) {
  using P = Pack<kLanes>;
  const P factor = P::load(factors);
  const auto take_row = [&](std::size_t at, P& sum) HWY_ATTR {
    P value = P::load(y + at);
    value.add_product(factor, P::load(x + at));
    value.store(y + at);
    sum.add_product(value, P::load(next + at));
  };
  P even = P::all(0), odd = even;  // Two sums hide the latency of the multiply-add.
  std::size_t i = 0;
  for (; i + 2 * kLanes <= count; i += 2 * kLanes) {
    take_row(i, even);
    take_row(i + kLanes, odd);
  }
  for (; i + kLanes <= count; i += kLanes) take_row(i, even);
  (even + odd).store(dots);
  for (; i < count; ++i) {
    y[i] += factors[0] * x[i];
    dots[0] += y[i] * next[i];
  }
}

void norms_on(const double* x, std::size_t count, Norms& norms) {
  using P = Pack<kLanes>;
  P sum = P::all(0), largest = sum;
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    sum = sum + P::load(x + i).abs();
    largest = largest.max(P::load(x + i).abs());
  }
  sum.store(norms.sum.data());
  largest.store(norms.largest.data());
  for (; i < count; ++i) {
    norms.sum[0] += std::abs(x[i]);
    norms.largest[0] = std::max(norms.largest[0], std::abs(x[i]));
  }
}

template <class P>
HWY_INLINE void add_precisely_at(std::size_t i, const DoubleDouble& factor, const double* head,
                                 const double* tail, double* y_head, double* y_tail) {
  PreciseSum<P> sum{P::load(y_head + i), P::load(y_tail + i)};
  sum.add_product(P::all(factor.head), P::load(head + i));
  sum.tail.add_product(P::all(factor.tail), P::load(head + i));
  if (tail != nullptr) sum.tail.add_product(P::all(factor.head), P::load(tail + i));
  sum.store(y_head + i, y_tail + i);
}

void add_precisely_on(DoubleDouble factor, const double* head, const double* tail, double* y_head,
                      double* y_tail, std::size_t count) {
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes)
    add_precisely_at<Pack<kLanes>>(i, factor, head, tail, y_head, y_tail);
  for (; i < count; ++i) add_precisely_at<Pack<1>>(i, factor, head, tail, y_head, y_tail);
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace ratebound {

// An entry in double-double takes as long as this many of a plain product.
constexpr std::size_t kPreciseCost = 4;

HWY_EXPORT(sweep_halves_on);
HWY_EXPORT(subtract_product_on);
HWY_EXPORT(precise_dot_on);
HWY_EXPORT(add_scaled_and_dot_on);
HWY_EXPORT(norms_on);
HWY_EXPORT(add_precisely_on);

void sweep_halves(const ShiftedMatrix& matrix, Halves halves, const PerLane& scale, const double* v,
                  double* z, double* w) {
  HWY_DYNAMIC_DISPATCH(sweep_halves_on)(matrix, halves, scale.data(), v, z, w);
}

PerLane add_scaled_and_dot(const PerLane& factor, const double* x, double* y, const double* next,
                           std::size_t rows, std::size_t width) {
  PerLane factors = factor, dots{};
  if (width == 1) factors.fill(factor[0]);
  HWY_DYNAMIC_DISPATCH(add_scaled_and_dot_on)(factors.data(), x, y, next, rows * width, dots.data());
  for (std::size_t lane = 1; width == 1 && lane < kLanes; ++lane) dots[0] += dots[lane];
  return dots;
}

Norms norms_of(const LaneVector& x) {
  Norms norms;
  HWY_DYNAMIC_DISPATCH(norms_on)(x.begin(), x.rows() * x.width(), norms);
  for (std::size_t lane = 1; x.width() == 1 && lane < kLanes; ++lane) {
    norms.sum[0] += norms.sum[lane];
    norms.largest[0] = std::max(norms.largest[0], norms.largest[lane]);
  }
  return norms;
}

Norms subtract_product(const ShiftedMatrix& matrix, const LaneVector& x, PreciseVector& r) {
  std::array<Norms, 2> halves;
  in_parallel_parts(2, kPreciseCost * matrix.pattern.entries.size(), [&](Part own) {
    for (std::size_t half = own.begin; half < own.end; ++half) HWY_DYNAMIC_DISPATCH(subtract_product_on)
    (matrix, {x.rows() * half / 2, x.rows() * (half + 1) / 2}, x, r, halves[half]);
  });
  Norms sizes;
  std::ranges::transform(halves[0].sum, halves[1].sum, sizes.sum.begin(), std::plus<>());
  std::ranges::transform(halves[0].largest, halves[1].largest, sizes.largest.begin(), std::ranges::max);
  return sizes;
}

void add_precisely(const DoubleDouble& factor, const LaneVector& head, const LaneVector* tail,
                   PreciseVector& y) {
  HWY_DYNAMIC_DISPATCH(add_precisely_on)
  (factor, head.begin(), tail != nullptr ? tail->begin() : nullptr, y.head.begin(), y.tail.begin(),
   head.rows() * head.width());
}

std::array<DoubleDouble, kLanes> precise_dot(std::span<const Entry> entries, const LaneVector& table,
                                             const PreciseVector& x) {
  std::array<PerLane, 2> heads{}, tails{};
  in_parallel_parts(2, kPreciseCost * entries.size(), [&](Part own) {
    for (std::size_t half = own.begin; half < own.end; ++half) HWY_DYNAMIC_DISPATCH(precise_dot_on)
    (half == 0 ? entries.first(entries.size() / 2) : entries.subspan(entries.size() / 2), table, x,
     heads[half].data(), tails[half].data());
  });
  std::array<DoubleDouble, kLanes> sums;
  for (std::size_t lane = 0; lane < table.width(); ++lane)
    sums[lane] = DoubleDouble{heads[0][lane], tails[0][lane]} + DoubleDouble{heads[1][lane], tails[1][lane]};
  return sums;
}

}  // namespace ratebound

#endif
