#include "tools/store/batch_codec.h"

#include <bit>
#include <cmath>
#include <stdexcept>

namespace ratebound {
namespace {

constexpr std::size_t kHeadWords = 5;  // Stage, stream, states, samples, measures.
// The summary comes last, and is missing from what version 0.1.0 stored.
constexpr std::size_t kWordsPerMethod = 5;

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
  for (const MethodRuns& each : solved.summary.methods())
    words.insert(words.end(), {static_cast<std::uint64_t>(each.algorithm),
                               static_cast<std::uint64_t>(each.stop), each.steps, each.states, each.runs});
  return words;
}

SolvedBatch decode(std::span<const std::uint64_t> words) {
  if (words.size() < kHeadWords || words[0] > static_cast<std::uint64_t>(Stage::kRefined) ||
      words[3] > kBatchSize || words[4] > words.size() ||
      words.size() < kHeadWords + words[3] * (1 + 2 * words[4]) ||
      (words.size() - kHeadWords - words[3] * (1 + 2 * words[4])) % kWordsPerMethod != 0) {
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
  for (; next < words.size(); next += kWordsPerMethod)
    solved.summary.add({static_cast<Algorithm>(words[next]), static_cast<Stop>(words[next + 1]),
                        words[next + 2], words[next + 3], words[next + 4]});
  return solved;
}

}  // namespace ratebound
