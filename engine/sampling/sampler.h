// Independent draws that need no state: each is a function of the seed, the stream, the sample's index and
// the parameter's name. Threads, shards, n and the other parameters therefore cannot change it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/sampling/distribution.h"

namespace ratebound {

enum class Stream : std::uint8_t { kMain, kValidation, kAuxiliary, kPickFreeze };

// Values of named parameters, drawn here or supplied by the user.
struct SampleTable {
  std::vector<std::string> names;
  std::size_t samples = 0;
  std::vector<double> values;  // Sample by sample, each in the order of `names`.

  [[nodiscard]] std::span<const double> row(std::size_t sample) const {
    return std::span(values).subspan(sample * names.size(), names.size());
  }
};

// Word `index` of the random sequence that a key names.
[[nodiscard]] std::uint64_t random_key(std::uint64_t seed, Stream stream, std::string_view name);
[[nodiscard]] std::uint64_t random_word(std::uint64_t key, std::uint64_t index);

// Both are uniform on the odd multiples of 2^-53 in (0, 1), and the same on every platform.
[[nodiscard]] double uniform_of(std::uint64_t word);
[[nodiscard]] double uniform_draw(std::uint64_t seed, Stream stream, std::uint64_t index,
                                  std::string_view name);

// Throws InputError if the draw is not finite, as the reciprocal of a tiny value can be.
[[nodiscard]] double draw(const ParameterDistribution& parameter, std::uint64_t seed, Stream stream,
                          std::uint64_t index);

// Marks `count` of so many rows, each choice as likely as any other.
[[nodiscard]] std::vector<bool> pick_at_random(std::size_t rows, std::size_t count, std::uint64_t seed);

}  // namespace ratebound
