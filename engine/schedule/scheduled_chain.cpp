#include "engine/schedule/scheduled_chain.h"
#include "engine/model/range.h"

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

struct Separated {
  Expr amplitude, shape;  // The shape of a constant is the literal 1.
  int action = kSilent;
};

Expr times(const Expr& a, const Expr& b) {
  return is_literal(a, 1) ? b : is_literal(b, 1) ? a : make(Op::kMultiply, {a, b});
}

bool is_timeless(const Separated& term) { return is_literal(term.shape) && term.action == kSilent; }

bool is_subtracted(const Expr& term) {
  return std::ranges::any_of(operands_of(Op::kMultiply, term),
                             [](const Expr& factor) { return is_literal(factor) && factor->number < 0; });
}

// A rate such as 1 - c(time) stays one shape, since its summands would be no rates.
std::vector<Separated> separated(const Expr& value, bool splits_differences) {
  if (value->op == Op::kInstant) return {{literal(1), literal(1), value->index}};
  if (value->op == Op::kProfile) return {{literal(1), value}};
  std::vector<std::vector<Separated>> parts;
  for (const Expr& operand : value->operands) parts.push_back(separated(operand, splits_differences));
  if (std::ranges::all_of(parts, [](const auto& part) { return std::ranges::all_of(part, is_timeless); }))
    return {{value, literal(1)}};
  if (value->op == Op::kAdd && (splits_differences || std::ranges::none_of(value->operands, is_subtracted))) {
    parts[0].insert(parts[0].end(), parts[1].begin(), parts[1].end());
    return parts[0];
  }
  if (value->op != Op::kMultiply && (value->op != Op::kDivide || parts[1].size() > 1))
    return {{literal(1), value}};
  const auto combined = [&](const Expr& a, const Expr& b) {
    return value->op == Op::kMultiply || is_literal(b, 1) ? times(a, b) : make(Op::kDivide, {a, b});
  };
  std::vector<Separated> all;
  for (const Separated& a : parts[0]) {
    for (const Separated& b : parts[1])
      all.push_back(
          {combined(a.amplitude, b.amplitude), combined(a.shape, b.shape), std::max(a.action, b.action)});
  }
  return all;
}

// A reward's shape may change its sign, and is then its positive part minus its negative one.
void split_signs(std::vector<Separated>& terms) {
  const Model none;
  for (std::size_t i = terms.size(); i-- > 0;) {
    const auto [amplitude, shape, action] = terms[i];
    if (range_of(shape, none, {}).low >= 0) continue;
    terms[i].shape = make(Op::kMax, {shape, literal(0)});
    terms.push_back(
        {make(Op::kNegate, {amplitude}), make(Op::kMax, {make(Op::kNegate, {shape}), literal(0)}), action});
  }
}

}  // namespace

ScheduledChain::ScheduledChain(const Chain& its_chain, std::span<const Word> keys, Schedule its_schedule)
    : chain(its_chain),
      schedule(std::move(its_schedule)),
      values_(chain.values),
      shapes_of_(values_.size()),
      is_rate_(values_.size()),
      of_rates_(values_.size()),
      of_rewards_(values_.size()) {
  for (ValueId id = 0; id < chain.values.size(); ++id)
    amplitudes_.push_back(values_.reads_clock(values_[id]) ? kZeroValue : id);
  for (StateId state = 0; state < chain.size(); ++state) {
    for (const Edge& edge : chain.out(state)) {
      for (const auto& [product, action] : separate(edge.rate, false)) {
        is_rate_[product] = true;
        action == kSilent ? flow.edges.push_back({edge.target, product})
                          : jumps[action].push_back({state, edge.target, product});
      }
    }
    flow.first_edge.push_back(static_cast<std::uint32_t>(flow.edges.size()));
  }
  separate(kOneValue, true);
  for (const auto& entry : chain.rewards) {
    for (const std::vector<ValueId>* rewards : {&entry.second.state, &entry.second.total}) {
      for (const ValueId reward : *rewards) separate(reward, true);
    }
  }
  layout_.emplace(flow, products(), keys);

  for (const Expr& shape : shapes) note_parameters(shape);
  for (const Profile& profile : schedule.profiles) note_parameters(profile.factor);
  for (const TimedAction& timed : schedule.actions) {
    note_parameters(timed.period);
    for (const Expr& time : timed.times) note_parameters(time);
  }
}

std::span<const ScheduledChain::Summand> ScheduledChain::separate(ValueId value, bool is_reward) {
  std::vector<Summand>& known = (is_reward ? of_rewards_ : of_rates_)[value];
  if (!known.empty()) return known;
  if (!values_.reads_clock(values_[value])) return known = {{value}};
  std::vector<Separated> terms = separated(values_.expression_of(values_[value]), is_reward);
  if (is_reward) split_signs(terms);
  for (const auto& [amplitude, shape, action] : terms) {
    const auto [number, is_new] = shape_numbers_.try_emplace(to_string(shape), shapes.size());
    if (is_new) shapes.push_back(shape);
    known.push_back({static_cast<ProductId>(products()), action});
    amplitudes_.push_back(values_.intern(values_.specialise(*amplitude, {})));
    shapes_of_.push_back(number->second);
    is_rate_.push_back(false);
  }
  return known;
}

void ScheduledChain::note_parameters(const Expr& expr) {
  if (!expr) return;
  visit(expr, [&](const Expr& part) {
    if (part->op == Op::kParameter) timing_parameters_.push_back(part->index);
  });
}

std::vector<double> ScheduledChain::amplitudes(std::span<const double> parameters) const {
  const std::vector<double> values = values_.evaluate(parameters);
  std::vector<double> result(products());
  std::ranges::transform(amplitudes_, result.begin(), [&](ValueId id) { return values[id]; });
  return result;
}

bool ScheduledChain::fits(std::span<const double> amplitudes) const {
  for (ProductId product = 0; product < products(); ++product) {
    if (!std::isfinite(amplitudes[product]) || (is_rate_[product] && amplitudes[product] <= 0)) return false;
  }
  return true;
}

bool ScheduledChain::share_timeline(std::span<const double> parameters,
                                    std::span<const double> others) const {
  return std::ranges::all_of(timing_parameters_,
                             [&](int index) { return parameters[index] == others[index]; });
}

ScheduledBatch::ScheduledBatch(const ScheduledChain& its_chain,
                               std::span<const std::vector<double>> parameters)
    : chain(its_chain), gains(chain.products(), parameters.size() == 1 ? 1 : kLanes), losses(gains) {
  for (std::size_t lane = 0; lane < width(); ++lane) {
    const std::vector<double>& own = parameters[std::min(lane, parameters.size() - 1)];
    const std::vector<double> amplitudes = chain.amplitudes(own);
    if (!chain.fits(amplitudes))
      throw InputError(
          "a rate that follows the schedule is negative or not finite; the model without the schedule shows "
          "where");
    for (ProductId product = 0; product < chain.products(); ++product) {
      gains[product][lane] = std::max(amplitudes[product], 0.);
      losses[product][lane] = std::max(-amplitudes[product], 0.);
    }
    const bool is_like_last =
        lane > 0 && (lane >= parameters.size() || chain.share_timeline(own, parameters[lane - 1]));
    timelines.push_back(is_like_last ? timelines.back()
                                     : std::make_shared<Timeline>(chain.schedule, chain.shapes, own));
  }
}

LaneVector ScheduledBatch::products(const LaneVector& amplitudes, const ShapeValues& shapes) const {
  LaneVector values(amplitudes.rows(), width());
  for (ProductId product = 0; product < values.rows(); ++product) {
    for (std::size_t lane = 0; lane < width(); ++lane) {
      const double amplitude = amplitudes[product][lane];
      values[product][lane] = amplitude == 0 ? 0 : amplitude * shapes[lane][chain.shape_of(product)];
    }
  }
  return values;
}

}  // namespace ratebound
