#include "engine/kernels/grouped_sweeps.h"

#include <bit>
#include <cassert>
#include <cstring>
#include <utility>

#include "engine/kernels/parallel_parts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/grouped_sweeps.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include "engine/kernels/row_update-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

using Group = GroupedMatrix::Group;

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t kAnyLength = ~std::size_t{0};

// What a sweep does with a row: `sum` is the product off the diagonal.
template <std::size_t kWidth>
struct Multiply {
  using P = Pack<kWidth>;
  const double *table, *x;
  RowWriter<P> writer;

  HWY_INLINE void finish(std::size_t at, P sum, const P& diagonal) const {
    sum.add_product(diagonal, P::load(x + at));
    writer.write(at, sum);
  }
};

template <class Sweep, std::size_t kLength>
HWY_INLINE void sweep_shared(const Group& group, const std::uint32_t* data, const Sweep& sweep) {
  using P = typename Sweep::P;
  const P diagonal = P::at(sweep.table, *data++);
  P rates[kLength + 1];
#pragma GCC unroll 16
  for (std::size_t j = 0; j != kLength; ++j) rates[j] = P::at(sweep.table, *data++);
  for (std::size_t row = group.first_row, end = row + group.rows; row < end; ++row) {
    P sum = P::all(0);
#pragma GCC unroll 16
    for (std::size_t j = 0; j + 1 < kLength; j += 2, data += 2) {
      std::uint64_t columns = 0;  // Two in one load, as loads are the limit.
      std::memcpy(&columns, data, sizeof(columns));
      sum.add_product(rates[j], P::at(sweep.x, static_cast<std::uint32_t>(columns)));
      sum.add_product(rates[j + 1], P::at(sweep.x, columns >> 32U));
    }
    if constexpr (kLength % 2 == 1) sum.add_product(rates[kLength - 1], P::at(sweep.x, *data++));
    sweep.finish(row * P::kLanesHeld, sum, diagonal);
  }
}

// In a long row, a second sum hides the latency of the multiply-add.
template <class P, bool kIsLong>
HWY_INLINE P leaf_sum(const std::uint32_t* values, const std::uint32_t* columns, std::size_t length,
                      const double* table, const double* x) {
  P sum = P::all(0);
  std::size_t j = 0;
  if constexpr (kIsLong) {
    P other = P::all(0);
    for (; j + 1 < length; j += 2) {
      sum.add_product(P::at(table, values[j]), P::at(x, columns[j]));
      other.add_product(P::at(table, values[j + 1]), P::at(x, columns[j + 1]));
    }
    sum = sum + other;
    if (j != length) sum.add_product(P::at(table, values[j]), P::at(x, columns[j]));
  } else {
#pragma GCC unroll 8
    for (; j != length; ++j) sum.add_product(P::at(table, values[j]), P::at(x, columns[j]));
  }
  return sum;
}

// The two sums of a leaf save more roundings than the diagonal adds.
template <class P>
P sum_in_halves(const std::uint32_t* values, const std::uint32_t* columns, std::size_t length,
                const double* table, const double* x) {
  if (length <= kLeafTerms) return leaf_sum<P, true>(values, columns, length, table, x);
  const std::size_t half = length / 2;
  return sum_in_halves<P>(values, columns, half, table, x) +
         sum_in_halves<P>(values + half, columns + half, length - half, table, x);
}

template <class Sweep, std::size_t kLength>
void sweep_group(const Group& group, const std::uint32_t* data, const Sweep& shared_sweep) {
  using P = typename Sweep::P;
  const Sweep sweep = shared_sweep;  // A copy lives in registers, since no store can alias it.
  if constexpr (kLength != kAnyLength) {
    if (group.shares_rates) return sweep_shared<Sweep, kLength>(group, data, sweep);
  }
  const std::size_t length = kLength == kAnyLength ? group.length : kLength;
  const bool shares = kLength == kAnyLength && group.shares_rates;
  const std::uint32_t *values = data, *columns = data + 1 + length;
  for (std::size_t row = group.first_row, end = row + group.rows; row < end; ++row) {
    const P sum = kLength == kAnyLength && HWY_UNLIKELY(length > kLeafTerms)
                      ? sum_in_halves<P>(values + 1, columns, length, sweep.table, sweep.x)
                      : leaf_sum<P, kLength == kAnyLength>(values + 1, columns, length, sweep.table, sweep.x);
    sweep.finish(row * P::kLanesHeld, sum, P::at(sweep.table, values[0]));
    values += shares ? 0 : 1 + 2 * length;
    columns += shares ? length : 1 + 2 * length;
  }
}

// Always upwards. Going back at every other step would reuse the cache, but loses more in prefetching.
template <class Sweep, std::size_t... kLengths>
void sweep_groups(const GroupedMatrix& matrix, Part part, const Sweep& sweep,
                  std::index_sequence<kLengths...> /*unrolled*/) {
  using Function = void (*)(const Group&, const std::uint32_t*, const Sweep&);
  constexpr std::size_t kUnrolled = sizeof...(kLengths);
  static constexpr Function kByLength[] = {sweep_group<Sweep, kLengths>..., sweep_group<Sweep, kAnyLength>};
  for (std::size_t i = part.begin; i < part.end; ++i) {
    const Group& group = matrix.groups[i];
    kByLength[HWY_MIN(group.length, kUnrolled)](group, matrix.data.data() + group.first_datum, sweep);
  }
}

template <std::size_t kWidth>
PerLane multiply_in(const GroupedMatrix& matrix, Part part, const LaneVector& table, const LaneVector& x,
                    LaneVector& y, const RowUpdate& update) {
  // Unrolling pays only while a row's lanes take one or two registers.
  constexpr std::size_t kUnrolled = Pack<kWidth>::kParts <= 2 && HWY_MAX_BYTES >= 32 ? 17 : 0;
  Momentum<Pack<kWidth>> momentum(update.momentum);
  const Multiply<kWidth> sweep{table.begin(), x.begin(), {y, update, momentum}};
  sweep_groups(matrix, part, sweep, std::make_index_sequence<kUnrolled>());
  return momentum.negative_mass();
}

PerLane multiply_groups(const GroupedMatrix& matrix, Part part, const LaneVector& table, const LaneVector& x,
                        LaneVector& y, const RowUpdate& update) {
  return (x.width() == 1 ? multiply_in<1> : multiply_in<kLanes>)(matrix, part, table, x, y, update);
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ratebound {

HWY_EXPORT(multiply_groups);

PerLane multiply(const GroupedMatrix& matrix, const LaneVector& table, const LaneVector& x, LaneVector& y,
                 const RowUpdate& update) {
  assert(table.width() == x.width() && x.rows() == matrix.rows() && y.rows() == matrix.rows());
  return multiply_in_parts(matrix.groups.size(), matrix.entries, x, update, [&](Part part) {
    return HWY_DYNAMIC_DISPATCH(multiply_groups)(matrix, part, table, x, y, update);
  });
}

}  // namespace ratebound
#endif
