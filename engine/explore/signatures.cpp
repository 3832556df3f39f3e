#include "engine/explore/signatures.h"

#include <bit>
#include <cmath>

#include "engine/kernels/parallel_parts.h"
#include "engine/system/hashing.h"

namespace ratebound {
namespace {

// Rough rounds go on while each makes this many times more blocks. Tuned.
constexpr double kRoughGrowth = 1.1;

constexpr std::uint64_t kPrime = (std::uint64_t{1} << 61U) - 1;

std::uint64_t modulo_prime(__uint128_t value) {
  const auto folded = static_cast<std::uint64_t>(value & kPrime) +
                      static_cast<std::uint64_t>(value >> 61U & kPrime) +
                      static_cast<std::uint64_t>(value >> 122U);
  return folded % kPrime;
}

// A coefficient is m 2^e, and 2^61 is 1 modulo the prime. So these add up as the coefficients of a term do.
std::uint64_t hash_of_rate(Symbolic rate) {
  int exponent = 0;
  const auto mantissa = static_cast<std::uint64_t>(std::ldexp(
      std::frexp(std::isfinite(rate.coefficient) ? std::abs(rate.coefficient) : 0, &exponent), 53));
  const std::uint64_t size =
      modulo_prime(__uint128_t{mantissa} << static_cast<unsigned>((exponent % 61 + 61) % 61));
  return modulo_prime(__uint128_t{rate.coefficient < 0 ? kPrime - size : size} *
                      (hash_step(1, rate.term) >> 3U));
}

// By how many places of a bitmap they miss: Whang, Vander-Zanden and Taylor's linear counting, 1990.
double distinct_labels(std::span<const BlockId> labels) {
  std::vector<bool> is_hit(std::bit_ceil(2 * labels.size()));
  double hits = 0;
  for (const BlockId label : labels) {
    auto place = is_hit[label & (is_hit.size() - 1)];
    hits += place ? 0 : 1;
    place = true;
  }
  const auto places = static_cast<double>(is_hit.size());
  return -places * std::log1p(-hits / places);
}

}  // namespace

Signatures::Signatures(const Chain& chain, bool counts_jumps) : chain_(chain), counts_jumps_(counts_jumps) {
  for (ValueId id = 0; id < chain.values.size(); ++id) rate_hashes_.push_back(hash_of_rate(chain.values[id]));
}

std::uint64_t Signatures::of(StateId state, std::span<const BlockId> blocks) const {
  __uint128_t sum = 0;
  for (const Edge& edge : chain_.out(state)) {
    const bool counts = counts_jumps_ || blocks[edge.target] != blocks[state];
    sum += __uint128_t{rate_hashes_[edge.rate]} * (counts ? hash_step(2, blocks[edge.target]) >> 28U : 0);
  }
  return modulo_prime(sum);
}

std::optional<std::vector<BlockId>> Signatures::rough_labels(std::vector<BlockId> blocks, double most_blocks,
                                                             const Monitor& monitor) const {
  std::vector<BlockId> next(blocks.size());
  for (double before = 0;;) {
    monitor.poll();
    in_parallel_parts(blocks.size(), chain_.edges.size(), [&](Part states) {
      for (auto state = static_cast<StateId>(states.begin); state < states.end; ++state)
        next[state] = static_cast<BlockId>(hash_step(hash_step(3, blocks[state]), of(state, blocks)) >> 32U);
    });
    blocks.swap(next);
    const double count = distinct_labels(blocks);
    monitor.show({"lumping", std::round(count), 0, "blocks"});
    if (count > most_blocks) return std::nullopt;
    if (count <= kRoughGrowth * before) return blocks;
    before = count;
  }
}

}  // namespace ratebound
