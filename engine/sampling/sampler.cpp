#include "engine/sampling/sampler.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/model/errors.h"

// Changing anything here changes the samples of every seed that users have recorded.

namespace ratebound {
namespace {

// One output of SplitMix64: a bijection in which each input bit affects every output bit.
// Steele, Lea and Flood, "Fast splittable pseudorandom number generators", OOPSLA 2014.
std::uint64_t mix(std::uint64_t word) {
  word += 0x9E3779B97F4A7C15;
  word = (word ^ (word >> 30U)) * 0xBF58476D1CE4E5B9;
  word = (word ^ (word >> 27U)) * 0x94D049BB133111EB;
  return word ^ (word >> 31U);
}

}  // namespace

std::uint64_t random_key(std::uint64_t seed, Stream stream, std::string_view name) {
  std::uint64_t key = mix(mix(seed) ^ static_cast<std::uint64_t>(stream));
  for (const unsigned char byte : name) key = mix(key ^ byte);
  return key;
}

// The key enters twice, so that no two keys give shifted or reordered copies of one sequence.
std::uint64_t random_word(std::uint64_t key, std::uint64_t index) { return mix(mix(key ^ mix(index)) + key); }

double uniform_of(std::uint64_t word) { return static_cast<double>(word >> 11U | 1U) * 0x1p-53; }

double uniform_draw(std::uint64_t seed, Stream stream, std::uint64_t index, std::string_view name) {
  return uniform_of(random_word(random_key(seed, stream, name), index));
}

double draw(const ParameterDistribution& parameter, std::uint64_t seed, Stream stream, std::uint64_t index) {
  const double value = parameter.distribution.draw(uniform_draw(seed, stream, index, parameter.name));
  if (std::isfinite(value)) return value;
  throw InputError(fmt::format("{}{}{} = {} gives {} in sample {}, but must be finite", parameter.place,
                               parameter.place.empty() ? "" : ": ", parameter.name,
                               parameter.distribution.description(), value, index));
}

// Each row is picked with the share of the remaining rows that are still wanted (Knuth's Algorithm S).
std::vector<bool> pick_at_random(std::size_t rows, std::size_t count, std::uint64_t seed) {
  std::vector<bool> picked(rows);
  for (std::size_t row = 0; row < rows && count > 0; ++row) {
    picked[row] = count >= rows - row ||
                  uniform_draw(seed, Stream::kAuxiliary, row, "row") * static_cast<double>(rows - row) <
                      static_cast<double>(count);
    count -= picked[row] ? 1 : 0;
  }
  return picked;
}

}  // namespace ratebound
