#include "engine/lifetime/tree_values.h"

#include <algorithm>
#include <cmath>

#include "engine/system/infinity.h"

namespace ratebound {

TreeValues::TreeValues(const FaultTree& tree) : tree_(tree) {
  FaultTree copy = tree;
  for_each_expression(copy, [&](const Expr& value) {
    if (!value->has_variable) ids_[value.get()] = values_.intern(values_.specialise(*value, {}));
  });
}

RateSpan TreeValues::checked_rates(std::span<const Sample> batch, const Notify& receiver) const {
  RateSpan span{kInfinity, 0, 0};
  double quickest = 0;
  for (const Sample& sample : batch) {
    const std::vector<double> values = values_.evaluate(sample.values);
    const auto value_of = [&](const Expr& expr) { return values[ids_.at(expr.get())]; };
    check_values(tree_, value_of, receiver);
    double total = 0, stages = 0;
    for (const Element& event : tree_.elements) {
      const auto argument = [&](std::size_t i) { return value_of(event.arguments[i]); };
      // A lifetime without a rate counts as one whose mean is about its median.
      const double rate = event.law == Law::kWeibull     ? 1 / (argument(0) + argument(2))
                          : event.law == Law::kLognormal ? std::exp(-argument(0))
                          : event.rate                   ? value_of(event.rate)
                                                         : 0;
      for (const Expr& other : {event.repair, event.test.rate_during})
        quickest = std::max(quickest, other ? value_of(other) : 0);
      quickest = std::max(quickest, rate);
      if (rate == 0) continue;
      const double dormancy = event.module == kNoElement ? 1 : value_of(event.dormancy);
      span.slowest = std::min(span.slowest, dormancy == 0 ? rate : dormancy * rate);
      total += rate;
      stages += event.phases;
    }
    span = {span.slowest, std::max(span.fastest, total), std::max(span.stages, stages)};
  }
  if (span.fastest == 0) span = {};
  span.quickest = quickest;
  return span;
}

}  // namespace ratebound
