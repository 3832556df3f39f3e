// A chain under a schedule, taken apart into what depends on the sample and what depends on the time.
//
// Each rate and reward is a sum of products *amplitude* × *shape*. An amplitude is a number for each
// sample, and a shape a function of the time. A chain has many amplitudes but few shapes: contact(time)
// * s * i has one.
#pragma once

#include <map>
#include <memory>

#include "engine/explore/chain.h"
#include "engine/matrix/rate_layout.h"
#include "engine/matrix/sparse_pattern.h"
#include "engine/schedule/timeline.h"

namespace ratebound {

// Numbers the products. Those of a value that does not read the clock have its ValueId.
using ProductId = std::uint32_t;

// Any thread may use it.
class ScheduledChain {
 public:
  struct Summand {
    ProductId product = 0;
    int action = kSilent;  // If it is a weight at the instants of that action, and no rate.
  };
  struct Jump {
    StateId source = 0, target = 0;
    ProductId weight = 0;
  };

  // The chain and its keys must outlive this.
  ScheduledChain(const Chain& its_chain, std::span<const Word> keys, Schedule its_schedule);

  [[nodiscard]] std::size_t products() const { return shapes_of_.size(); }
  [[nodiscard]] std::uint32_t shape_of(ProductId product) const { return shapes_of_[product]; }
  // For a rate or a reward of the chain. Only a reward's amplitudes may be negative.
  [[nodiscard]] std::span<const Summand> summands(ValueId value, bool is_reward) const {
    return (is_reward ? of_rewards_ : of_rates_)[value];
  }
  [[nodiscard]] const RateLayout& layout() const { return *layout_; }  // Of `flow`.

  // By product.
  [[nodiscard]] std::vector<double> amplitudes(std::span<const double> parameters) const;
  // Whether the graph is this sample's: all amplitudes are finite, and those of rates positive.
  [[nodiscard]] bool fits(std::span<const double> amplitudes) const;
  // Whether the two samples have the same timeline.
  [[nodiscard]] bool share_timeline(std::span<const double> parameters, std::span<const double> others) const;

  const Chain& chain;
  const Schedule schedule;
  std::vector<Expr> shapes{literal(1)};
  Graph flow;                              // The transitions that have a rate, which is a ProductId.
  std::map<int, std::vector<Jump>> jumps;  // By timed action, and then by source.

 private:
  std::span<const Summand> separate(ValueId value, bool is_reward);
  void note_parameters(const Expr& expr);

  ValueTable values_;                // With the amplitudes.
  std::vector<ValueId> amplitudes_;  // By product, like the next two.
  std::vector<std::uint32_t> shapes_of_;
  std::vector<bool> is_rate_;
  std::vector<std::vector<Summand>> of_rates_, of_rewards_;  // By value.
  std::map<std::string, std::uint32_t> shape_numbers_{{"1", 0}};
  std::vector<int> timing_parameters_;
  std::optional<RateLayout> layout_;
};

using ShapeValues = std::array<std::vector<double>, kLanes>;  // By lane and shape.

// The numbers of one batch of samples, which must fit. Spare lanes repeat the last sample.
struct ScheduledBatch {
  ScheduledBatch(const ScheduledChain& its_chain, std::span<const std::vector<double>> parameters);

  [[nodiscard]] std::size_t width() const { return gains.width(); }
  // Amplitude × shape for each product, where each lane has these values of the shapes.
  [[nodiscard]] LaneVector products(const LaneVector& amplitudes, const ShapeValues& shapes) const;

  const ScheduledChain& chain;
  LaneVector gains, losses;  // max(amplitude, 0) and max(-amplitude, 0), by product. Rates are gains.
  std::vector<std::shared_ptr<Timeline>> timelines;  // By lane. Lanes that can share one do.
};

}  // namespace ratebound
