// The lanes of one state as a value, compiled once for each instruction set: one AVX-512 register, two of
// AVX2... Highway includes this file again for each target, hence the toggle in place of an include guard.
#if defined(RATEBOUND_PACK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RATEBOUND_PACK_INL_H
#undef RATEBOUND_PACK_INL_H
#else
#define RATEBOUND_PACK_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "engine/matrix/sparse_pattern.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <std::size_t kWidth>
struct Pack {
  using Tag = hn::CappedTag<double, kWidth>;
  static constexpr std::size_t kLanesHeld = kWidth;
  static constexpr std::size_t kStep = hn::MaxLanes(Tag());
  static constexpr std::size_t kParts = kWidth / kStep;

  hn::Vec<Tag> part[kParts];

  static HWY_INLINE Pack all(double value) {
    Pack result;
    for (std::size_t i = 0; i < kParts; ++i) result.part[i] = hn::Set(Tag(), value);
    return result;
  }
  static HWY_INLINE Pack load(const double* row) {
    Pack result;
    for (std::size_t i = 0; i < kParts; ++i) result.part[i] = hn::LoadU(Tag(), row + i * kStep);
    return result;
  }
  // The row at an offset of an Entry.
  static HWY_INLINE Pack at(const double* rows, std::size_t offset) {
    return load(reinterpret_cast<const double*>(reinterpret_cast<const char*>(rows) + offset * kWidth));
  }
  HWY_INLINE void store(double* row) const {
    for (std::size_t i = 0; i < kParts; ++i) hn::StoreU(part[i], Tag(), row + i * kStep);
  }

  // this += a * b
  HWY_INLINE void add_product(const Pack& a, const Pack& b) {
    for (std::size_t i = 0; i < kParts; ++i) part[i] = hn::MulAdd(a.part[i], b.part[i], part[i]);
  }
  HWY_INLINE Pack operator+(Pack b) const {
    for (std::size_t i = 0; i < kParts; ++i) b.part[i] = hn::Add(part[i], b.part[i]);
    return b;
  }
  HWY_INLINE Pack operator-(Pack b) const {
    for (std::size_t i = 0; i < kParts; ++i) b.part[i] = hn::Sub(part[i], b.part[i]);
    return b;
  }
  HWY_INLINE Pack operator*(Pack b) const {
    for (std::size_t i = 0; i < kParts; ++i) b.part[i] = hn::Mul(part[i], b.part[i]);
    return b;
  }
  HWY_INLINE Pack operator/(Pack b) const {
    for (std::size_t i = 0; i < kParts; ++i) b.part[i] = hn::Div(part[i], b.part[i]);
    return b;
  }
  HWY_INLINE Pack max(Pack b) const {
    for (std::size_t i = 0; i < kParts; ++i) b.part[i] = hn::Max(part[i], b.part[i]);
    return b;
  }
  HWY_INLINE Pack abs() const {
    Pack result;
    for (std::size_t i = 0; i < kParts; ++i) result.part[i] = hn::Abs(part[i]);
    return result;
  }
};

// sum + Σ table[value] x[column]
template <class P>
HWY_INLINE P add_row(P sum, const Entry* entry, const Entry* end, const double* table, const double* x) {
  for (; entry != end; ++entry)
    sum.add_product(P::at(table, entry->value_offset), P::at(x, entry->column_offset));
  return sum;
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
