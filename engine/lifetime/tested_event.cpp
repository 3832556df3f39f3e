#include "engine/lifetime/tested_event.h"

#include <algorithm>
#include <cmath>

#include "engine/model/schedule.h"

namespace ratebound {
namespace {

// 2^200 periods settle whatever has a chance of 1e-58 in one.
constexpr int kSettlingSquarings = 200;
// Beyond these, exp(-x) underflows, and is lost beside 1.
constexpr double kEndOfDoubles = 708, kBelowRounding = 38;

// That something at a constant rate is over after a time, and that it is not. `error` gains
// their relative error.
inline Chances ended(double rate, double time, double& error) {
  const double x = rate * time;
  if (x > kEndOfDoubles) return {1, 0};
  const double smaller = x < 0.5 ? -std::expm1(-x) : std::exp(-x);
  error += roundings(kLibraryRoundings + 4 + x);
  return x < 0.5 ? Chances{smaller, 1 - smaller} : Chances{1 - smaller, smaller};
}

// That two stages with the mean counts a <= b are both over. The closed form 1 - exp(-a) (1 + a d), with d as
// below, loses under three bits from b = 1 on. Below that, its power series does.
double both_ended(double a, double b, double d, const Chances& slower) {
  if (b >= 1) return slower.failed - slower.up * a * d;
  double sum = 0, powers = 1, of_a = 1, factor = 0.5;  // `powers` is the sum of all a^i b^j with i + j = n.
  for (int n = 0; std::abs(factor) * powers > kUnitRoundoff / 16; ++n) {
    sum += factor * powers;
    powers = powers * b + (of_a *= a);
    factor /= -(n + 3);
  }
  return a * b * sum;
}

}  // namespace

TestedEvent::TestedEvent(const EventNumbers& event, const TestNumbers& test, bool is_settled)
    : event_(event), test_(test), is_settled_(is_settled), start_{1 - event.at_start, event.at_start, 0, 0, 0,
                                                                  roundings(1)} {
  period_ = {State{1}, State{0, 1}, State{0, 0, 1}};
  for (State& row : period_) pass_from_test(test.period, row);
  at_first_ = start_;
  pass(test.first, at_first_);
  if (is_settled) {
    // A relative change of a stochastic matrix changes its limit by at most six times as much, so here errors
    // add and do not double.
    Map limit = period_;
    for (int i = 0; i < kSettlingSquarings; ++i) {
      limit = squared(limit);
      for (State& row : limit) {
        const double sum = row.up + row.hidden + row.in_repair;
        row = {row.up / sum, row.hidden / sum, row.in_repair / sum};
      }
    }
    at_first_ = mapped(at_first_, limit);
    at_first_.error +=
        6 * (std::ranges::max(period_, {}, &State::error).error + roundings(8 * kSettlingSquarings));
  }
  latest_ = at_first_;
}

inline void TestedEvent::pass(double time, State& state) const {
  state.error += roundings(4);
  const Chances failure = ended(event_.rate, time, state.error);
  state.hidden += state.up * failure.failed;
  state.up *= failure.up;
  // It is up if exactly one of two stages is over, the repair and the next failure.
  if (state.in_repair > 0) {
    const Chances repair = ended(event_.repair, time, state.error),
                  &slower = event_.rate < event_.repair ? failure : repair;
    const double a = std::min(event_.rate, event_.repair) * time,
                 b = std::max(event_.rate, event_.repair) * time,
                 d = b - a > kBelowRounding ? 1 / (b - a)
                     : b > a                ? -std::expm1(a - b) / (b - a)
                                            : 1,
                 good = 1 - test_.bad_repair;
    state.up += state.in_repair * good * event_.repair * time * slower.up * d;
    state.hidden += state.in_repair * (test_.bad_repair * repair.failed + good * both_ended(a, b, d, slower));
    state.in_repair *= repair.up;
    state.error += roundings(8 * (3 * kLibraryRoundings + 8));
  }
  if (state.up_under_test > 0) {
    const Chances during = ended(test_.rate_during, time, state.error);
    state.failed_under_test += state.up_under_test * during.failed;
    state.up_under_test *= during.up;
  }
}

inline void TestedEvent::pass_from_test(double time, State& state) const {
  state = {0,
           0,
           state.in_repair,
           state.up * (1 - test_.damage),
           state.hidden + state.up * test_.damage,
           state.error + roundings(6)};
  if (test_.duration > 0) pass(std::min(time, test_.duration), state);
  if (time <= test_.duration) return;
  state.up += state.up_under_test;
  state.hidden += state.failed_under_test * (1 - test_.coverage);
  const double found = state.failed_under_test * test_.coverage;
  state.up += test_.is_renewed ? found : 0;
  state.in_repair += test_.is_renewed ? 0 : found;
  state.up_under_test = state.failed_under_test = 0;
  pass(time - test_.duration, state);
}

TestedEvent::State TestedEvent::mapped(const State& state, const Map& map) {
  const auto entry = [&](double State::*to) {
    return state.up * map[0].*to + state.hidden * map[1].*to + state.in_repair * map[2].*to;
  };
  return {.up = entry(&State::up),
          .hidden = entry(&State::hidden),
          .in_repair = entry(&State::in_repair),
          .error = state.error + std::ranges::max(map, {}, &State::error).error + roundings(3)};
}

TestedEvent::Map TestedEvent::squared(const Map& map) {
  return {mapped(map[0], map), mapped(map[1], map), mapped(map[2], map)};
}

const TestedEvent::State& TestedEvent::before_test(double number) {
  if (is_settled_ || number == latest_number_) return latest_;
  if (number < latest_number_) {
    latest_ = at_first_;
    latest_number_ = 0;
  }
  Map power = period_;
  for (double left = number - latest_number_; left > 0; left = std::floor(left / 2)) {
    if (std::fmod(left, 2) == 1) latest_ = mapped(latest_, power);
    if (left > 1) power = squared(power);
  }
  // If a test renews whatever it finds, nothing is left of the errors before it.
  if (test_.is_renewed && test_.coverage == 1 && number > 0) latest_ = period_[0];
  latest_number_ = number;
  return latest_;
}

VariablePoint TestedEvent::at(double time) {
  const double earlier = time * (1 - kTimeResolution),
               number = std::ceil((earlier - test_.first) / test_.period) - 1,
               begin = test_.first + number * test_.period;
  const bool is_before_first = number < 0 && !is_settled_;
  State state = is_before_first ? start_ : before_test(number);
  if (is_before_first) {
    pass(time, state);
  } else {
    pass_from_test(earlier <= begin + test_.duration ? std::min(time - begin, test_.duration) : time - begin,
                   state);
  }
  const double available = test_.is_available ? state.up_under_test : 0;
  const bool can_fail = event_.at_start > 0 || event_.rate * time > 0 ||
                        (!is_before_first && (test_.damage + test_.rate_during > 0 || !test_.is_available));
  const VariablePoint point{
      {state.hidden + state.in_repair + state.failed_under_test + (state.up_under_test - available),
       state.up + available},
      {state.error + roundings(3), 64 * kUnderflow},
      can_fail,
      event_.at_start < 1 || !is_before_first,
      event_.rate * state.up + test_.rate_during * available};
  return event_.share == 1 ? point : with_share(event_.share, point);
}

}  // namespace ratebound
