#include "tools/store/batch_codec.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

namespace ratebound {
namespace {

constexpr std::size_t kHeadWords = 5;  // Stage, stream, states, samples, measures.
// An error is never negative, so its sign is free to say that it is not proved. Where some are statistical,
// the first word has this bit, and each value's evidence follows it.
constexpr std::uint64_t kStatesEvidence = 256;
// The summary comes last, and is missing from what version 0.1.0 stored.
constexpr std::size_t kWordsPerMethod = 5;

}  // namespace

Words64 encode(const SolvedBatch& solved) {
  const Batch& batch = solved.batch;
  const bool states_evidence = std::ranges::any_of(solved.solutions, [](const SolutionVector& solution) {
    return std::ranges::count(solution, Evidence::kStatistical, &Estimate::evidence) > 0;
  });
  Words64 words{static_cast<std::uint64_t>(batch.stage) | (states_evidence ? kStatesEvidence : 0),
                static_cast<std::uint64_t>(batch.stream), solved.states, batch.samples.size(),
                solved.solutions.empty() ? 0 : solved.solutions[0].size()};
  words.insert(words.end(), batch.samples.begin(), batch.samples.end());
  for (const SolutionVector& solution : solved.solutions) {
    for (const Estimate& estimate : solution) {
      words.push_back(std::bit_cast<std::uint64_t>(estimate.value));
      words.push_back(
          std::bit_cast<std::uint64_t>(std::copysign(estimate.error, estimate.is_proved() ? 1. : -1.)));
      if (states_evidence) words.push_back(static_cast<std::uint64_t>(estimate.evidence));
    }
  }
  for (const MethodRuns& each : solved.summary.methods())
    words.insert(words.end(), {static_cast<std::uint64_t>(each.algorithm),
                               static_cast<std::uint64_t>(each.stop), each.steps, each.states, each.runs});
  return words;
}

SolvedBatch decode(std::span<const std::uint64_t> words) {
  const bool states_evidence = !words.empty() && (words[0] & kStatesEvidence) != 0;
  const std::size_t per_value = states_evidence ? 3 : 2;
  if (words.size() < kHeadWords ||
      (words[0] & ~kStatesEvidence) > static_cast<std::uint64_t>(Stage::kRefined) || words[3] > kBatchSize ||
      words[4] > words.size() || words.size() < kHeadWords + words[3] * (1 + per_value * words[4]) ||
      (words.size() - kHeadWords - words[3] * (1 + per_value * words[4])) % kWordsPerMethod != 0) {
    throw std::runtime_error("a stored or received batch is malformed");
  }
  const std::span<const std::uint64_t> samples = words.subspan(kHeadWords, words[3]);
  SolvedBatch solved{.batch = {static_cast<Stage>(words[0] & ~kStatesEvidence),
                               static_cast<Stream>(words[1]),
                               {samples.begin(), samples.end()}},
                     .solutions = std::vector(words[4] == 0 ? 0 : samples.size(), SolutionVector(words[4])),
                     .states = words[2]};
  std::size_t next = kHeadWords + samples.size();
  for (SolutionVector& solution : solved.solutions) {
    for (Estimate& estimate : solution) {
      const auto error = std::bit_cast<double>(words[next + 1]);
      estimate = {std::bit_cast<double>(words[next]), std::abs(error), proved_unless(std::signbit(error))};
      if (states_evidence && words[next + 2] == static_cast<std::uint64_t>(Evidence::kStatistical))
        estimate.evidence = Evidence::kStatistical;
      next += per_value;
    }
  }
  for (; next < words.size(); next += kWordsPerMethod)
    solved.summary.add({static_cast<Algorithm>(words[next]), static_cast<Stop>(words[next + 1]),
                        words[next + 2], words[next + 3], words[next + 4]});
  return solved;
}

}  // namespace ratebound
