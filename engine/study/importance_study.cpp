#include "engine/study/importance_study.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/study/threads.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// Events that are alike differ by their rounding alone.
constexpr double kEqualImportance = 1e-9;

double rank_key(double criticality) {
  if (std::isnan(criticality)) return -HUGE_VAL;
  int exponent = 0;
  const double mantissa = std::frexp(criticality, &exponent);
  return std::ldexp(std::round(mantissa / kEqualImportance) * kEqualImportance, exponent);
}

RankedEvent ranked_event(std::string name, std::size_t event, std::span<const SampleImportance> samples,
                         std::span<const double> largest) {
  RankedEvent ranked{std::move(name)};
  for (std::size_t column = 0; column < kImportanceColumns.size(); ++column) {
    std::vector<double> values;
    for (const SampleImportance& sample : samples)
      values.push_back(sample.events[event].*kImportanceColumns[column].member);
    ranked.columns[column] = statistics_of(std::move(values));
  }
  for (std::size_t i = 0; i < samples.size(); ++i)
    ranked.share_first +=
        samples[i].events[event].criticality >= largest[i] - kEqualImportance * std::abs(largest[i]) ? 1 : 0;
  ranked.share_first /= static_cast<double>(samples.size());
  return ranked;
}

// The error is that of the first batch at fault, whatever the threads.
std::vector<SampleImportance> solve_importance(const ImportanceSolver& solver, const SampleSource& source,
                                               const StudyOptions& options) {
  require_memory(
      static_cast<double>(source.size()) * static_cast<double>(solver.events().size() * sizeof(Importance)),
      "the importance of all samples");
  std::vector<SampleImportance> samples(source.size());
  std::vector<std::exception_ptr> errors((source.size() + kBatchSize - 1) / kBatchSize);
  std::mutex mutex;
  std::size_t done = 0;
  for_each_in_parallel(errors.size(), [&](std::size_t number) {
    options.solver.monitor.poll();
    std::vector<Sample> batch;
    try {
      for (std::size_t i = number * kBatchSize; i < source.size() && batch.size() < kBatchSize; ++i)
        batch.push_back(source.sample(i));
      std::ranges::move(solver.solve(batch), &samples[number * kBatchSize]);
    } catch (const std::runtime_error&) {
      errors[number] = std::current_exception();
    }
    const std::scoped_lock lock(mutex);
    if (options.progress) options.progress(done += batch.size(), source.size());
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
  return samples;
}

}  // namespace

ImportanceStudy run_importance(Problem problem, const SamplingPlan& plan, const StudyOptions& options) {
  validate(options);
  if (problem.measures.size() > 1 && problem.variants.empty() && problem.tree) {
    notify(options.solver.notify,
           fmt::format("importance is taken for the last of the {} measures; {} chooses another",
                       problem.measures.size(), mention(Option::kSelect)));
    problem.measures.erase(problem.measures.begin(), problem.measures.end() - 1);
  }
  const SampleSource source(problem, plan);
  ImportanceStudy study{problem.measures.at(0).label, source.size()};
  with_threads(options.threads, [&] {
    const ImportanceSolver solver(problem, options.solver);
    const std::vector<SampleImportance> samples = solve_importance(solver, source, options);
    std::vector<double> tops, largest;
    for (const SampleImportance& sample : samples) {
      tops.push_back(sample.top);
      double& most = largest.emplace_back(-HUGE_VAL);
      for (const Importance& event : sample.events) most = std::fmax(most, event.criticality);
    }
    study.top = statistics_of(std::move(tops));
    for (const std::string& name : solver.events())
      study.events.push_back(ranked_event(name, study.events.size(), samples, largest));
  });
  std::ranges::sort(study.events, {}, [](const RankedEvent& event) {
    return std::pair<double, std::string_view>(-rank_key(event.columns[kCriticalityColumn].median),
                                               event.name);
  });
  return study;
}

}  // namespace ratebound
