#include "tools/cluster/batch_codec.h"

#include <bit>
#include <cmath>
#include <stdexcept>

namespace ratebound {
namespace {

constexpr std::size_t kHeadWords = 5;  // Stage, stream, states, samples, measures.

}  // namespace

// An error is never negative, so its sign is free to say that it is only estimated.
Words64 encode(const SolvedBatch& solved) {
  const Batch& batch = solved.batch;
  Words64 words{static_cast<std::uint64_t>(batch.stage), static_cast<std::uint64_t>(batch.stream),
                solved.states, batch.samples.size(),
                solved.solutions.empty() ? 0 : solved.solutions[0].size()};
  words.insert(words.end(), batch.samples.begin(), batch.samples.end());
  for (const SolutionVector& solution : solved.solutions) {
    for (const Estimate& estimate : solution) {
      words.push_back(std::bit_cast<std::uint64_t>(estimate.value));
      words.push_back(
          std::bit_cast<std::uint64_t>(std::copysign(estimate.error, estimate.proved ? 1. : -1.)));
    }
  }
  return words;
}

SolvedBatch decode(std::span<const std::uint64_t> words) {
  if (words.size() < kHeadWords || words[0] > static_cast<std::uint64_t>(Stage::kRefined) ||
      words[3] > kBatchSize || words[4] > words.size() ||
      words.size() != kHeadWords + words[3] * (1 + 2 * words[4])) {
    throw std::runtime_error("a stored or received batch is malformed");
  }
  const std::span<const std::uint64_t> samples = words.subspan(kHeadWords, words[3]);
  SolvedBatch solved{.batch = {static_cast<Stage>(words[0]),
                               static_cast<Stream>(words[1]),
                               {samples.begin(), samples.end()}},
                     .solutions = std::vector(words[4] == 0 ? 0 : samples.size(), SolutionVector(words[4])),
                     .states = words[2]};
  std::size_t next = kHeadWords + samples.size();
  for (SolutionVector& solution : solved.solutions) {
    for (Estimate& estimate : solution) {
      const auto error = std::bit_cast<double>(words[next + 1]);
      estimate = {std::bit_cast<double>(words[next]), std::abs(error), !std::signbit(error)};
      next += 2;
    }
  }
  return solved;
}

}  // namespace ratebound
