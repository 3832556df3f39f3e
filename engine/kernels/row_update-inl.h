// A RowUpdate at work, compiled once for each instruction set like pack-inl.h.
#if defined(RATEBOUND_ROW_UPDATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RATEBOUND_ROW_UPDATE_INL_H
#undef RATEBOUND_ROW_UPDATE_INL_H
#else
#define RATEBOUND_ROW_UPDATE_INL_H
#endif

#include "engine/kernels/pack-inl.h"
#include "engine/kernels/row_update.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

template <class P>
struct Momentum {
  explicit Momentum(double momentum)
      : gain(P::all(1 + momentum)), drag(P::all(-momentum)), negative(P::all(0)) {}

  [[nodiscard]] PerLane negative_mass() const {
    PerLane result{};
    negative.store(result.data());
    return result;
  }

  P gain, drag, negative;
};

// The momentum is behind a pointer, so that a product without one loses no registers to it.
template <class P>
struct RowWriter {
  RowWriter(LaneVector& target, const RowUpdate& update, Momentum<P>& its_momentum)
      : y(target.begin()),
        sum(update.sum == nullptr ? nullptr : update.sum->begin()),
        weight(update.weight),
        momentum(update.momentum > 0 ? &its_momentum : nullptr) {}

  HWY_INLINE void write(std::size_t at, P row) const {
    if (momentum != nullptr) {
      row = row * momentum->gain;
      row.add_product(momentum->drag, P::load(y + at));
      momentum->negative = momentum->negative + (P::all(0) - row).max(P::all(0));
    }
    row.store(y + at);
    if (sum == nullptr) return;
    P total = P::load(sum + at);
    total.add_product(P::all(weight), row);
    total.store(sum + at);
  }

  double *y, *sum;
  double weight;
  Momentum<P>* momentum;
};

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
