#include "engine/kernels/jump_lanes.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/kernels/jump_lanes.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.

#include <hwy/contrib/math/math-inl.h>

#include "engine/kernels/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ratebound::HWY_NAMESPACE {

template <std::size_t kWidth>
class LaneJumps {
 public:
  LaneJumps(const LaneProgram& program, double* rows, const LaneCall& call)
      : program_(program), rows_(rows), call_(call) {}

  std::uint64_t run(std::uint64_t most) {
    P::all(0).store(row(LaneProgram::kHalt));
    execute(program_.once);
    for (std::uint64_t jumps = 0; jumps < most; ++jumps) {
      execute(program_.each_jump);
      note_peaks();
      if (is_alarmed()) return jumps;
      if (jump()) return jumps + 1;
    }
    return most;
  }

 private:
  using P = Pack<kWidth>;
  using D = typename P::Tag;
  using V = hn::Vec<D>;
  using Row = LaneProgram::Row;
  using Code = LaneProgram::Code;
  static constexpr std::size_t kParts = P::kParts;

  [[nodiscard]] HWY_INLINE double* row(Row number) const { return rows_ + number * kWidth; }
  [[nodiscard]] HWY_INLINE V get(Row number, std::size_t part) const {
    return hn::LoadU(D(), row(number) + part * P::kStep);
  }
  HWY_INLINE void put(Row number, std::size_t part, V value) const {
    hn::StoreU(value, D(), row(number) + part * P::kStep);
  }
  static HWY_INLINE V all(double value) { return hn::Set(D(), value); }
  static HWY_INLINE V all(Halt halt) { return all(static_cast<double>(halt)); }

  template <Code kCode>
  static HWY_INLINE V result(V a, V b, V c) {
    if constexpr (kCode == Code::kAdd) return hn::Add(a, b);
    if constexpr (kCode == Code::kSubtract) return hn::Sub(a, b);
    if constexpr (kCode == Code::kMultiply) return hn::Mul(a, b);
    if constexpr (kCode == Code::kDivide) return hn::Div(a, b);
    if constexpr (kCode == Code::kMin || kCode == Code::kMax)  // NaN must stay.
      return hn::IfThenElse(hn::And(hn::Eq(a, a), hn::Eq(b, b)),
                            kCode == Code::kMin ? hn::Min(a, b) : hn::Max(a, b), all(NAN));
    if constexpr (kCode == Code::kLess) return hn::IfThenElseZero(hn::Lt(a, b), all(1));
    if constexpr (kCode == Code::kLessEqual) return hn::IfThenElseZero(hn::Le(a, b), all(1));
    if constexpr (kCode == Code::kEqual) return hn::IfThenElseZero(hn::Eq(a, b), all(1));
    return hn::IfThenElse(hn::Eq(a, all(0)), c, b);
  }

  template <Code kCode>
  HWY_INLINE void apply(LaneProgram::Instruction each) const {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kParts; ++i)
      put(each.out, i, result<kCode>(get(each.a, i), get(each.b, i), get(each.c, i)));
  }

  HWY_INLINE void execute(const std::vector<LaneProgram::Instruction>& instructions) const {
    for (const LaneProgram::Instruction& each : instructions) {
      switch (each.code) {
        case Code::kAdd: apply<Code::kAdd>(each); break;
        case Code::kSubtract: apply<Code::kSubtract>(each); break;
        case Code::kMultiply: apply<Code::kMultiply>(each); break;
        case Code::kDivide: apply<Code::kDivide>(each); break;
        case Code::kMin: apply<Code::kMin>(each); break;
        case Code::kMax: apply<Code::kMax>(each); break;
        case Code::kLess: apply<Code::kLess>(each); break;
        case Code::kLessEqual: apply<Code::kLessEqual>(each); break;
        case Code::kEqual: apply<Code::kEqual>(each); break;
        case Code::kSelect: apply<Code::kSelect>(each); break;
        case Code::kCall: call_(each); break;
      }
    }
  }

  HWY_INLINE void note_peaks() const {
    for (const auto [value, highest, time] : program_.peaks) {
      for (std::size_t i = 0; i < kParts; ++i) {
        const auto is_higher = hn::Gt(get(value, i), get(highest, i));
        put(time, i, hn::IfThenElse(is_higher, get(LaneProgram::kTime, i), get(time, i)));
        put(highest, i, hn::IfThenElse(is_higher, get(value, i), get(highest, i)));
      }
    }
  }

  // Returns whether a busy lane has one.
  [[nodiscard]] HWY_INLINE bool report(const P& halts) const {
    V any = all(0);
    for (std::size_t i = 0; i < kParts; ++i)
      any = hn::MulAdd(halts.part[i], get(LaneProgram::kIsBusy, i), any);
    if (HWY_LIKELY(hn::AllTrue(D(), hn::Eq(any, all(0))))) return false;
    halts.store(row(LaneProgram::kHalt));
    return true;
  }

  [[nodiscard]] HWY_INLINE bool is_alarmed() const {
    P halts;
    for (std::size_t i = 0; i < kParts; ++i)
      halts.part[i] = hn::MulAdd(get(program_.alarm, i), all(Halt::kAlarm),
                                 hn::Mul(get(LaneProgram::kIsSuspect, i), all(Halt::kFault)));
    return report(halts);
  }

  // Two steps of Blackman and Vigna's xoshiro256++, as numbers from 1 to below 2.
  HWY_INLINE void draw(std::size_t part, V& first, V& second) const {
    const hn::RebindToUnsigned<D> words;
    auto a = hn::BitCast(words, get(LaneProgram::kRandom, part)),
         b = hn::BitCast(words, get(LaneProgram::kRandom + 1, part)),
         c = hn::BitCast(words, get(LaneProgram::kRandom + 2, part)),
         d = hn::BitCast(words, get(LaneProgram::kRandom + 3, part));
#pragma GCC unroll 2
    for (int turn = 0; turn < 2; ++turn) {
      const auto bits = hn::Add(hn::RotateRight<41>(hn::Add(a, d)), a), shifted = hn::ShiftLeft<17>(b);
      (turn == 0 ? first : second) = hn::Or(hn::BitCast(D(), hn::ShiftRight<12>(bits)), all(1));
      c = hn::Xor(c, a);
      d = hn::Xor(d, b);
      b = hn::Xor(b, c);
      a = hn::Xor(a, d);
      c = hn::Xor(c, shifted);
      d = hn::RotateRight<19>(d);
    }
    put(LaneProgram::kRandom, part, hn::BitCast(D(), a));
    put(LaneProgram::kRandom + 1, part, hn::BitCast(D(), b));
    put(LaneProgram::kRandom + 2, part, hn::BitCast(D(), c));
    put(LaneProgram::kRandom + 3, part, hn::BitCast(D(), d));
  }

  // Returns the total, which is NaN where a rate is negative.
  [[nodiscard]] HWY_INLINE P add_up_rates() const {
    P total = P::all(0);
    P signs = P::all(0);
    double* sum = row(program_.first_sum);
    for (const auto [a, b, c] : program_.rates) {
      const P rate = P::load(row(a)) * P::load(row(b)) * P::load(row(c));
      for (std::size_t i = 0; i < kParts; ++i) signs.part[i] = hn::Min(signs.part[i], rate.part[i]);
      total = total + rate;
      total.store(sum);
      sum += kWidth;
    }
    for (std::size_t i = 0; i < kParts; ++i)
      total.part[i] = hn::IfThenElse(hn::Lt(signs.part[i], all(0)), all(NAN), total.part[i]);
    return total;
  }

  // The number of partial sums that the level reaches.
  [[nodiscard]] HWY_INLINE P channel_at(const P& level) const {
    P channel = P::all(0);
    const Row end = program_.first_sum + static_cast<Row>(program_.rates.size());
    for (Row sum = program_.first_sum; sum < end; ++sum) {
      for (std::size_t i = 0; i < kParts; ++i)
        channel.part[i] = hn::IfThenElse(hn::Le(get(sum, i), level.part[i]), hn::Add(channel.part[i], all(1)),
                                         channel.part[i]);
    }
    return channel;
  }

  HWY_INLINE void update(const LaneProgram::Update& each, const P& channel, P& halts) const {
    P value = P::load(row(each.variable));
    for (const auto& [number, step] : each.steps) {
      for (std::size_t i = 0; i < kParts; ++i)
        value.part[i] = hn::IfThenElse(hn::Eq(channel.part[i], all(number)),
                                       hn::Add(value.part[i], all(step)), value.part[i]);
    }
    for (const auto& [number, source] : each.settings) {
      for (std::size_t i = 0; i < kParts; ++i)
        value.part[i] = hn::IfThenElse(hn::Eq(channel.part[i], all(number)), get(source, i), value.part[i]);
    }
    for (std::size_t i = 0; i < kParts; ++i) {
      const auto is_within =
          hn::And(hn::Le(get(each.low, i), value.part[i]), hn::Le(value.part[i], get(each.high, i)));
      halts.part[i] = hn::IfThenElse(is_within, halts.part[i], all(Halt::kFault));
    }
    value.store(row(each.variable));
  }

  // Returns whether a busy lane halts. One that reaches its stop time first gets no channel.
  [[nodiscard]] HWY_INLINE bool jump() const {
    const P total = add_up_rates();
    P level, stay, halts;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kParts; ++i) {
      V for_time, for_channel;
      draw(i, for_time, for_channel);
      const V now = get(LaneProgram::kTime, i), stop = get(LaneProgram::kStop, i);
      const V next = hn::Sub(now, hn::Div(hn::Log(D(), hn::Sub(all(2), for_time)), total.part[i]));
      const auto jumps = hn::And(hn::Lt(next, stop), hn::Gt(total.part[i], all(0)));
      const V then = hn::IfThenElse(jumps, next, stop);
      put(LaneProgram::kTime, i, then);
      stay.part[i] = hn::Sub(then, now);
      level.part[i] = hn::Mul(hn::Sub(for_channel, all(1)), total.part[i]);
      halts.part[i] = hn::IfThenElse(hn::Lt(total.part[i], all(HUGE_VAL)),
                                     hn::IfThenZeroElse(jumps, all(Halt::kStop)), all(Halt::kFault));
    }
    for (const auto [sum, rate] : program_.integrals)
      (P::load(row(sum)) + P::load(row(rate)) * stay).store(row(sum));
    P channel = channel_at(level);
    const double doubt = program_.has_doubt ? static_cast<double>(program_.rates.size()) - 1 : NAN;
    for (std::size_t i = 0; i < kParts; ++i) {
      channel.part[i] = hn::IfThenElse(hn::Eq(halts.part[i], all(0)), channel.part[i], all(-1));
      halts.part[i] = hn::IfThenElse(hn::Eq(channel.part[i], all(doubt)), all(Halt::kDoubt), halts.part[i]);
    }
    for (const LaneProgram::Update& each : program_.updates) update(each, channel, halts);
    return report(halts);
  }

  const LaneProgram& program_;
  double* const rows_;
  const LaneCall& call_;
};

std::uint64_t jump_on(const LaneProgram& program, double* rows, std::size_t width, std::uint64_t most,
                      const LaneCall& call) {
  return width == kFewLanes ? LaneJumps<kFewLanes>(program, rows, call).run(most)
                            : LaneJumps<kManyLanes>(program, rows, call).run(most);
}

}  // namespace ratebound::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace ratebound {

HWY_EXPORT(jump_on);

std::uint64_t jump_in_lanes(const LaneProgram& program, double* rows, std::size_t width, std::uint64_t most,
                            const LaneCall& call) {
  return HWY_DYNAMIC_DISPATCH(jump_on)(program, rows, width, most, call);
}

}  // namespace ratebound

#endif
