#include "tools/job/prepared_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/checking/lanes_or_alone.h"
#include "engine/csl/state_vectors.h"
#include "engine/study/threads.h"
#include "engine/system/memory.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

constexpr std::size_t kStatesForOneThread = 1000;

}  // namespace

PreparedModel::PreparedModel(Job job, std::vector<std::string> names)
    : job_(std::move(job)), names_(std::move(names)) {
  job_.problem.uncertain = job_.problem.whole = names_;
  job_.problem.needs_measures = job_.problem.needs_measures && job_.command == JobKind::kCheck;
  LoadedProblem loaded = load_problem(job_.problem);
  problem_ = std::move(loaded.problem);
  // Its measures were read only for their constants.
  if (job_.command == JobKind::kInfo && problem_.variants.empty()) {
    problem_.measures.clear();
    mark_needed_parameters(problem_);
  }
  std::vector<std::string> known;
  for (const auto& entry : loaded.defined_constants) known.push_back(entry.first);
  for (const Parameter& parameter : problem_.parameters) {
    known.push_back(parameter.name);
    if (parameter.needed && std::ranges::count(names_, parameter.name) == 0) missing_.push_back(parameter);
  }
  for (const std::string& name : names_) {
    positions_.push_back(std::ranges::find(problem_.parameters, name, &Parameter::name) -
                         problem_.parameters.begin());
    if (std::ranges::count(loaded.fixed_constants, name) > 0)
      throw InputError(fmt::format("'{}' is already set by {}", name, mention(Option::kConst)));
    if (positions_.back() == problem_.parameters.size())
      throw InputError(
          fmt::format("the model has no numerical constant '{}'{}", name, did_you_mean(name, known)));
  }
}

std::vector<Sample> PreparedModel::samples_of(std::span<const double> values, std::size_t count) const {
  if (!missing_.empty())
    throw InputError(
        missing_[0].where,
        fmt::format("the constant '{0}' has no value; give it one, as in {0}=1", missing_[0].name));
  std::vector<Sample> samples(count, {.values = std::vector(problem_.parameters.size(), 1.)});
  for (std::size_t i = 0; i < count; ++i) {
    if (count > 1) samples[i].number = i;
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const double value = samples[i].values[positions_[j]] = values[i * names_.size() + j];
      const bool must_be_whole = problem_.parameters[positions_[j]].meaning == Meaning::kWholeNumber;
      if (std::isnan(value) || (must_be_whole && value != std::floor(value)))
        throw InputError(fmt::format("'{}' must be a {}number, but is {}", names_[j],
                                     must_be_whole ? "whole " : "", value));
    }
  }
  return samples;
}

void PreparedModel::for_each_task(std::size_t tasks, bool is_small,
                                  const std::function<void(std::size_t)>& work) const {
  if (tasks == 1 && is_small) return work(0);
  with_threads(job_.study.threads, [&] { for_each_in_parallel(tasks, work); });
}

std::vector<SolutionVector> PreparedModel::check(std::span<const double> values, std::size_t count) {
  const std::vector<Sample> samples = samples_of(values, count);
  if (!solver_)
    with_threads(job_.study.threads,
                 [&] { solver_ = solver_factory(problem_, job_.study)(job_.study.first_stage()); });
  std::vector<SolutionVector> solutions(count);
  const std::size_t states = solver_->states();
  for_each_task((count + kBatchSize - 1) / kBatchSize, states > 0 && states < kStatesForOneThread,
                [&](std::size_t number) {
                  const std::size_t first = number * kBatchSize;
                  const std::span batch =
                      std::span(samples).subspan(first, std::min(kBatchSize, count - first));
                  BatchSolution solved =
                      solve_batch(*solver_, batch, {}, [&](std::size_t i, const SolutionVector& solution) {
                        require_decided(problem_, batch[i], solution);
                      });
                  std::ranges::move(solved.solutions, &solutions[first]);
                });
  return solutions;
}

std::vector<double> PreparedModel::log_likelihoods(std::span<const double> values, std::size_t count) {
  require_one_model(problem_, "the likelihood");
  if (likelihoods_.empty()) {
    std::vector<ObservedPart> parts = observed_parts(problem_, problem_.data);
    std::erase_if(missing_, [&](const Parameter& parameter) {
      return std::ranges::none_of(parts, [&](const ObservedPart& part) {
        return std::ranges::find(part.problem.parameters, parameter.name, &Parameter::name)->needed;
      });
    });
    std::vector<std::unique_ptr<Likelihood>> all(parts.size());
    for_each_task(parts.size(), false, [&](std::size_t i) {
      all[i] = std::make_unique<Likelihood>(std::move(parts[i]), job_.study.solver);
    });
    likelihoods_ = std::move(all);
  }
  const std::vector<Sample> samples = samples_of(values, count);
  std::vector<double> sums(count);
  for_each_task(count, std::ranges::all_of(likelihoods_, &Likelihood::is_small), [&](std::size_t i) {
    for (const std::unique_ptr<Likelihood>& each : likelihoods_)
      sums[i] += each->log_of(samples[i].values, Likelihood::IfImpossible::kMinusInfinity);
  });
  return sums;
}

const WholeChain& PreparedModel::whole_chain() {
  require_one_model(problem_, "a list of states");
  if (!whole_)
    with_threads(job_.study.threads,
                 [&] { whole_ = std::make_unique<WholeChain>(problem_, job_.study.solver); });
  return *whole_;
}

std::vector<double> PreparedModel::distributions(std::span<const double> values, std::size_t count,
                                                 std::span<const double> times) {
  const std::vector<Sample> samples = samples_of(values, count);
  const WholeChain& whole = whole_chain();
  const std::size_t states = whole.context.chain.size(), each = times.size() * states;
  require_memory(static_cast<double>(count * each * sizeof(double)), "these distributions");
  std::vector<double> all(count * each);
  for_each_task(count, states < kStatesForOneThread, [&](std::size_t i) {
    std::ranges::copy(whole.distributions(samples[i].values, times), all.data() + i * each);
  });
  return all;
}

std::pair<std::vector<double>, StateListing> PreparedModel::vector(std::span<const double> values) {
  require_one_model(problem_, "a vector");
  if (problem_.history)
    throw InputError("a vector is about every state, so it does not go with " + mention(Option::kGiven));
  StateVectors vectors;
  with_threads(job_.study.threads, [&] {
    vectors = state_vectors(instantiate(problem_, samples_of(values, 1)[0].values), job_.study.solver);
  });
  StateListing listing(vectors.chain);
  std::vector<double> sorted(vectors.chain.size());
  for (StateId state = 0; state < sorted.size(); ++state)
    sorted[listing.positions[state]] = vectors.columns[0].values[state];
  return {std::move(sorted), std::move(listing)};
}

}  // namespace ratebound
