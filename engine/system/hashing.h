#pragma once

#include <cstdint>
#include <span>

namespace ratebound {

// Folds one word into a hash. The high half of the 128-bit product carries every input bit to the low bits.
[[nodiscard]] inline std::uint64_t hash_step(std::uint64_t hash, std::uint64_t word) {
  const __uint128_t product =
      static_cast<__uint128_t>(hash ^ word ^ 0xA0761D6478BD642FU) * 0x9E3779B97F4A7C15U;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U);
}

// For a list of small numbers, which need not be mixed one by one.
struct ListHash {
  [[nodiscard]] std::size_t operator()(std::span<const std::uint32_t> numbers) const {
    std::uint64_t hash = 0;
    for (const std::uint32_t number : numbers) hash = hash * 0x9E3779B97F4A7C15U + number;
    return hash_step(hash, numbers.size());
  }
};

[[nodiscard]] inline std::uint64_t hash_words(std::span<const std::uint64_t> words) {
  std::uint64_t hash = 0;
  for (const std::uint64_t word : words) hash = hash_step(hash, word);
  return hash;
}

}  // namespace ratebound
