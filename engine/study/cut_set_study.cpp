#include "engine/study/cut_set_study.h"

#include <algorithm>
#include <numeric>

#include "engine/study/batch_runner.h"

namespace ratebound {
namespace {

// Of the first samples, which place a median well enough.
Sample median_sample(const SampleSource& source) {
  constexpr std::size_t kEnoughSamples = 1001;
  std::vector<Sample> samples(std::min(source.size(), kEnoughSamples));
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = source.sample(i);
  Sample median{.values = samples[0].values};
  std::vector<double> values(samples.size());
  for (std::size_t p = 0; p < median.values.size(); ++p) {
    std::ranges::transform(samples, values.begin(), [&](const Sample& each) { return each.values[p]; });
    median.values[p] = statistics_of(values).median;
  }
  return median;
}

}  // namespace

double CutSetStudy::count() const { return std::reduce(listing.by_order.begin(), listing.by_order.end()); }

BatchSolver::Factory cut_set_factory(const Problem& problem, const SamplingPlan& plan,
                                     const SolverOptions& options, const CutSetChoice& choice) {
  return [&problem, &plan, options, choice](Stage /*stage*/) {
    return std::make_unique<CutSetSolver>(problem, options, choice,
                                          median_sample(SampleSource(problem, plan)));
  };
}

CutSetStudy run_cut_sets(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options,
                         const CutSetChoice& choice) {
  validate(options);
  Study account;
  BatchRunner runner(problem, plan, options, account, cut_set_factory(problem, plan, options.solver, choice));
  CutSetStudy study{.measure = problem.measures[0].label, .samples = plan.samples, .choice = choice};
  with_threads(options.threads, [&] {
    study.listing = dynamic_cast<const CutSetSolver&>(runner.solver(Stage::kExact)).listing();
    std::vector<std::vector<std::string>> sets = std::exchange(study.listing.sets, {});
    std::vector<std::vector<double>> columns =
        runner.solve_columns(1 + sets.size(), "the cut sets of all samples");
    study.top = statistics_of(columns[0]);
    for (std::size_t i = 0; i < sets.size(); ++i) {
      std::vector<double> shares(plan.samples);
      std::ranges::transform(columns[1 + i], columns[0], shares.begin(),
                             [](double own, double top) { return top > 0 ? own / top : 0; });
      study.sets.push_back(
          {std::move(sets[i]), statistics_of(std::move(columns[1 + i])), statistics_of(std::move(shares))});
    }
  });
  // In single precision, sets that are alike are equal, and go by their names.
  std::ranges::sort(study.sets, {}, [](const RankedCutSet& set) {
    int exponent = 0;
    const auto mantissa = static_cast<float>(std::frexp(set.probability.median, &exponent));
    return std::make_tuple(-std::ldexp(double{mantissa}, exponent), set.events.size(), std::cref(set.events));
  });
  return study;
}

}  // namespace ratebound
