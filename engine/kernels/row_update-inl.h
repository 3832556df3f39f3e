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
struct RowWriter {
  RowWriter(LaneVector& target, const RowUpdate& update)
      : negative(P::all(0)),
        y(target.begin()),
        sum(update.sum == nullptr ? nullptr : update.sum->begin()),
        weight(update.weight),
        gain(1 + update.momentum),
        drag(-update.momentum),
        has_momentum(update.momentum > 0) {}

  HWY_INLINE void write(std::size_t at, P row) {
    if (has_momentum) {
      row = row * P::all(gain);
      row.add_product(P::all(drag), P::load(y + at));
      negative = negative + (P::all(0) - row).max(P::all(0));
    }
    row.store(y + at);
    if (sum == nullptr) return;
    P total = P::load(sum + at);
    total.add_product(P::all(weight), row);
    total.store(sum + at);
  }

  [[nodiscard]] PerLane negative_mass() const {
    PerLane result{};
    negative.store(result.data());
    return result;
  }

  P negative;
  double *y, *sum;
  double weight, gain, drag;
  bool has_momentum;
};

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
