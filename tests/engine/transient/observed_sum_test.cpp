#include "engine/transient/observed_sum.h"

#include <random>

#include "tests/model_checks.h"

namespace ratebound {

TEST_CASE("EveryFormOfAnObservedSumIsWithinItsRounding") {
  std::mt19937 random(1);
  for (const std::size_t width : {std::size_t{1}, kLanes}) {
    LaneVector table(9, width), x(500, width);
    for (LaneVector* vector : {&table, &x}) {
      for (double& value : *vector) value = std::uniform_real_distribution(0.1, 1.0)(random);
    }
    for (const std::uint32_t most : {0, 1, 2, 12, 100}) {  // Entries for one state.
      INFO("width ", width, ", up to ", most, " entries a state");
      std::vector<Entry> entries;
      for (std::uint32_t state = 0; state < x.rows(); ++state) {
        for (std::size_t left = random() % (most + 1); left > 0; --left)
          entries.emplace_back(state * 7 % x.rows(), random() % table.rows());
      }
      const ObservedSum sum(entries, table);
      CHECK(sum.rounding() <= roundings(most + 50));
      for (std::size_t lane = 0; lane < width; ++lane) {
        long double truth = 0;
        for (const Entry& entry : entries)
          truth += static_cast<long double>(table[entry.value()][lane]) * x[entry.column()][lane];
        CHECK(std::abs(sum.of(x)[lane] - truth) <= sum.rounding() * truth);
      }
    }
  }
}

}  // namespace ratebound
