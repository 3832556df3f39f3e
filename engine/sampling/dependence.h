// Tests whether given draws can be independent, as every guarantee assumes. Three signs count against them:
//
// - More rows equal their predecessor than a random order of the same rows explains.
// - More rows occur twice, anywhere, than the rounding of their values explains.
// - The ranks of a column, or their distances from the middle, are autocorrelated.
//
// The tests share a false-alarm rate of about 0.3%, whatever the distribution and the number of columns.
// Passing them does not prove independence. Only the first 100,000 rows are looked at.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "engine/sampling/sampler.h"

namespace ratebound {

struct Dependence {
  std::string evidence;  // A clause that ends in, say, "'k' has autocorrelation 0.99 at lag 1".
  // Every thin-th row passes the tests, and lies about twice as far from the next as the correlation reaches.
  std::size_t thin = 1;
};

// Values must be finite.
[[nodiscard]] std::optional<Dependence> find_dependence(const SampleTable& draws);

// The notice for a job that keeps every thin-th of its rows. Throws InputError if that leaves too few for the
// tests to show anything, as of sorted rows or a grid.
[[nodiscard]] std::string thinning_notice(const Dependence& found, std::size_t rows);

}  // namespace ratebound
