#include "engine/kernels/sweeps.h"

#include <algorithm>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/sweeps.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include "engine/kernels/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

// Four sums hide the latency of the multiply-add. A term passes through a quarter of a leaf and five more
// additions, so that these leaves may be three times as long as plain ones.
template <class P>
P sum_in_halves(const Entry* entry, std::size_t count, const double* table, const double* x) {
  static_assert(3 * kLeafTerms / 4 + 5 <= kLeafTerms);
  if (count > 3 * kLeafTerms) {
    // Within one expression the compiler may take the second half first, which defeats prefetching.
    const P first = sum_in_halves<P>(entry, count / 2, table, x);
    return first + sum_in_halves<P>(entry + count / 2, count - count / 2, table, x);
  }
  P sums[4] = {P::all(0), P::all(0), P::all(0), P::all(0)};
  const Entry* end = entry + count;
  for (std::size_t rounds = count / 4; rounds > 0; --rounds) {
#pragma GCC unroll 4
    for (P& sum : sums) {
      sum.add_product(P::at(table, entry->value_offset), P::at(x, entry->column_offset));
      ++entry;
    }
  }
  return add_row((sums[0] + sums[1]) + (sums[2] + sums[3]), entry, end, table, x);
}

template <std::size_t kWidth>
void multiply_rows_in(const SparsePattern& pattern, const double* table, const double* x, Part rows,
                      double* out) {
  using P = Pack<kWidth>;
  const Entry* entries = pattern.entries.data();
  const std::uint32_t* first = pattern.first.data();
  for (std::size_t i = rows.begin; i < rows.end; ++i, out += kWidth) {
    if (HWY_LIKELY(first[i + 1] - first[i] <= kLeafTerms)) {
      add_row(P::all(0), entries + first[i], entries + first[i + 1], table, x).store(out);
    } else {
      sum_in_halves<P>(entries + first[i], first[i + 1] - first[i], table, x).store(out);
    }
  }
}

template <std::size_t kWidth>
void sparse_dot_in(std::span<const Entry> entries, const double* table, const double* x, double* out) {
  sum_in_halves<Pack<kWidth>>(entries.data(), entries.size(), table, x).store(out);
}

template <std::size_t kWidth>
void relax_in(const Relaxation& system, Part rows, double* x, Change& change) {
  using P = Pack<kWidth>;
  const Entry* entries = system.pattern.entries.data();
  const std::uint32_t* first = system.pattern.first.data();
  const std::uint32_t* diagonal_rows = system.diagonal_rows.data();
  const double *table = system.table.begin(), *reciprocals = system.reciprocals.begin(),
               *b = system.b.begin();
  const std::size_t b_stride = system.b.rows() == 1 ? 0 : kWidth;
  const std::size_t direction = system.descending ? ~std::size_t{0} : 1;
  const P omega = P::all(system.omega), keep = P::all(1 - system.omega);
  P sum = P::all(0), largest = P::all(0);
  std::size_t i = system.descending ? rows.end - 1 : rows.begin;
  for (std::size_t left = rows.end - rows.begin; left > 0; --left, i += direction) {
    const P old = P::load(x + i * kWidth);
    const P target =
        add_row(P::load(b + i * b_stride), entries + first[i], entries + first[i + 1], table, x) *
        P::load(reciprocals + diagonal_rows[i] * kWidth);
    P updated = keep * old;
    updated.add_product(omega, target);
    updated.store(x + i * kWidth);
    const P step = (target - old).abs();
    sum = sum + step;
    largest = largest.max(step);
  }
  double sums[kWidth], largests[kWidth];
  sum.store(sums);
  largest.store(largests);
  for (std::size_t lane = 0; lane < kWidth; ++lane) {
    change.sum[lane] += sums[lane];
    if (!(largests[lane] <= change.largest[lane])) change.largest[lane] = largests[lane];
  }
}

void multiply_rows_on(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, Part rows,
                      double* out) {
  (x.width() == 1 ? multiply_rows_in<1> : multiply_rows_in<kLanes>)(pattern, table.begin(), x.begin(), rows,
                                                                    out);
}

void sparse_dot_on(std::span<const Entry> entries, const LaneVector& table, const double* x, double* out) {
  (table.width() == 1 ? sparse_dot_in<1> : sparse_dot_in<kLanes>)(entries, table.begin(), x, out);
}

void relax_on(const Relaxation& system, Part rows, LaneVector& x, Change& change) {
  x.width() == 1 ? relax_in<1>(system, rows, x.begin(), change)
                 : relax_in<kLanes>(system, rows, x.begin(), change);
}

void add_scaled_on(double weight, const double* x, double* y, std::size_t count) {
  using P = Pack<kLanes>;
  std::size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    P sum = P::load(y + i);
    sum.add_product(P::all(weight), P::load(x + i));
    sum.store(y + i);
  }
  for (; i < count; ++i) y[i] += weight * x[i];
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace ratebound {

HWY_EXPORT(multiply_rows_on);
HWY_EXPORT(sparse_dot_on);
HWY_EXPORT(relax_on);
HWY_EXPORT(add_scaled_on);

void multiply_rows(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, Part rows,
                   double* out) {
  assert(table.width() == x.width() && rows.end <= pattern.rows());
  HWY_DYNAMIC_DISPATCH(multiply_rows_on)(pattern, table, x, rows, out);
}

void multiply(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, LaneVector& y) {
  in_parallel_parts(pattern.rows(), pattern.entries.size(),
                    [&](Part rows) { multiply_rows(pattern, table, x, rows, y[rows.begin]); });
}

void SparseDot::take_halves(Part halves, const LaneVector& x) {
  assert(table->width() == x.width());
  if (halves.begin == halves.end) return;
  const std::size_t begin = entries.size() * halves.begin / 2, end = entries.size() * halves.end / 2;
  if (halves.end - halves.begin == 2) sums[1] = {};
  HWY_DYNAMIC_DISPATCH(sparse_dot_on)
  (entries.subspan(begin, end - begin), *table, x.begin(), sums[halves.begin].data());
}

PerLane SparseDot::value() const {
  PerLane sum;
  std::ranges::transform(sums[0], sums[1], sum.begin(), std::plus<>());
  return sum;
}

PerLane sparse_dot(std::span<const Entry> entries, const LaneVector& table, const LaneVector& x) {
  SparseDot dot{entries, &table};
  in_parallel_parts(2, entries.size(), [&](Part halves) { dot.take_halves(halves, x); });
  return dot.value();
}

void add_scaled(double weight, const LaneVector& x, LaneVector& y) {
  assert(x.rows() == y.rows() && x.width() == y.width());
  HWY_DYNAMIC_DISPATCH(add_scaled_on)(weight, x.begin(), y.begin(), x.rows() * x.width());
}

void relax(const Relaxation& system, Part rows, LaneVector& x, Change& change) {
  assert(system.table.width() == x.width() && rows.end <= system.pattern.rows());
  HWY_DYNAMIC_DISPATCH(relax_on)(system, rows, x, change);
}

}  // namespace ratebound

#endif
