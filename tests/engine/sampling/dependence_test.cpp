#include "engine/sampling/dependence.h"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <numbers>

namespace ratebound {
namespace {

using Shaping = std::function<double(double uniform)>;

SampleTable independent_draws(std::uint64_t seed, std::size_t rows, const Shaping& shape,
                              const std::vector<std::string>& names = {"a"}) {
  SampleTable table{names, rows};
  for (std::size_t i = 0; i < rows; ++i) {
    for (const std::string& name : names)
      table.values.push_back(shape(uniform_draw(seed, Stream::kMain, i, name)));
  }
  return table;
}

// Its autocorrelation at lag k * stride is rho^k.
SampleTable autoregression(std::uint64_t seed, std::size_t rows, double rho, std::size_t stride = 1) {
  const Distribution noise = Distribution::normal(0, 1, -HUGE_VAL);
  SampleTable table = independent_draws(seed, rows, [&](double u) { return noise.draw(u); });
  for (std::size_t i = stride; i < rows; ++i)
    table.values[i] = rho * table.values[i - stride] + std::sqrt(1 - rho * rho) * table.values[i];
  return table;
}

SampleTable thinned(const SampleTable& table, std::size_t thin) {
  SampleTable kept{table.names};
  for (std::size_t i = 0; i < table.samples; i += thin, ++kept.samples)
    kept.values.push_back(table.values[i]);
  return kept;
}

Dependence found_in(const SampleTable& table) {
  const std::optional<Dependence> found = find_dependence(table);
  REQUIRE(found);
  return found.value_or(Dependence());
}

TEST_CASE("IndependentDrawsRarelyRaiseAnAlarm") {
  const std::vector<Shaping> shapes = {
      [](double u) { return std::tan(std::numbers::pi * (u - 0.5)); },
      [](double u) { return std::round(-1000 * std::log(u)) / 1000; },
      [](double u) { return 1 / std::ceil(-30 * std::log(u)); },
      [](double u) { return std::max(u, 0.5); },
      [](double u) { return u < 0.01 ? 1 : 0; },
  };
  for (const Shaping& shape : shapes) {
    int alarms = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      for (const std::size_t rows : {1, 12, 60, 400})
        alarms += find_dependence(independent_draws(seed, rows, shape)) ? 1 : 0;
      alarms += find_dependence(independent_draws(seed, 100, shape, {"a", "b", "c"})) ? 1 : 0;
    }
    CHECK(alarms <= 8);  // At 0.3% of 1,000 tables, more have a chance of 0.4%.
  }
}

TEST_CASE("TheSuggestedThinningEndsAChainsCorrelation") {
  for (const double rho : {0.99, 0.9, 0.3, -0.6}) {
    INFO(rho);
    const SampleTable chain = autoregression(1, 20'000, rho);
    const std::size_t thin = found_in(chain).thin;
    CHECK(std::pow(std::abs(rho), thin) < 0.05);
    CHECK(std::pow(std::abs(rho), thin) > 1e-4);
    CHECK_FALSE(find_dependence(thinned(chain, thin)));
  }
  for (std::uint64_t seed = 0; seed < 50; ++seed) CHECK(find_dependence(autoregression(seed, 50, 0.99)));
}

TEST_CASE("InterleavedChainsAreFound") {
  CHECK(found_in(autoregression(1, 2000, 0.9, 32)).evidence.find("autocorrelation") != std::string::npos);
}

TEST_CASE("AChainThatJumpsFromSideToSideIsFound") {
  SampleTable chain = autoregression(1, 2000, 0.7);
  for (std::size_t i = 0; i < chain.samples; ++i)
    chain.values[i] *= uniform_draw(1, Stream::kMain, i, "side") < 0.5 ? -1 : 1;
  CHECK(found_in(chain).evidence.find(": the spread") != std::string::npos);
}

TEST_CASE("RepeatedRowsAreFoundInAnyOrder") {
  const SampleTable pool = autoregression(1, 500, 0);
  SampleTable stuck = pool;
  for (std::size_t i = 1; i < stuck.samples; i += 20) stuck.values[i] = stuck.values[i - 1];
  CHECK(found_in(stuck).evidence.find(": 25 of 500 rows repeat") != std::string::npos);
  const SampleTable resampled =
      independent_draws(2, 500, [&](double u) { return pool.values[static_cast<std::size_t>(500 * u)]; });
  CHECK(found_in(resampled).evidence.find("rows repeat") != std::string::npos);
}

}  // namespace
}  // namespace ratebound
