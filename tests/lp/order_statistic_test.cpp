#include "lp/order_statistic.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace ratebound {

TEST_CASE("SelectionAgreesWithSortingAndPartitionsTheValues") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    CAPTURE(trial);
    const std::size_t levels = std::size_t{1} << random() % 12;  // Few levels make many ties.
    std::vector<double> values(1 + random() % 600);
    for (double& value : values) {
      const std::size_t level = random() % levels;
      value = level == 1 ? HUGE_VAL : level == 2 ? -HUGE_VAL : static_cast<double>(level);
    }
    std::vector<double> sorted = values;
    std::ranges::sort(sorted);
    if (trial % 5 == 0) values = sorted;
    if (trial % 10 == 0) std::ranges::reverse(values);

    const std::size_t rank = random() % values.size();
    REQUIRE(nth_smallest(values, rank) == sorted[rank]);
    std::ranges::sort(std::span(values).first(rank));
    std::ranges::sort(std::span(values).subspan(rank + 1));
    REQUIRE(values == sorted);
  }
}

}  // namespace ratebound
