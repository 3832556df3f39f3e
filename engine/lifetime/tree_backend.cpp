#include "engine/lifetime/tree_backend.h"

#include <algorithm>
#include <functional>
#include <map>

#include "engine/csl/effort.h"
#include "engine/csl/quantity_arithmetic.h"
#include "engine/csl/scheduled_measures.h"
#include "engine/faulttree/links.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/kernels/parallel_parts.h"
#include "engine/lifetime/conditions_as_gates.h"
#include "engine/lifetime/course_queries.h"
#include "engine/lifetime/failure_time.h"
#include "engine/lifetime/mean_time.h"

namespace ratebound {
namespace {

constexpr double kFirstFloor = 1e-30;  // Enough for the parts, unless the result is smaller still.
// If terms cancel, a second attempt asks the parts for four more digits, as far as rounding allows.
constexpr double kSecondEpsilon = 1e-4, kLeastEpsilon = 1e-11;
// Up to here, the whole chain gives the mean time to failure, with proof, about as fast as quadrature would.
constexpr std::size_t kSmallChain = 4000;
// A state takes time in proportion to the square of the tree's elements, so a large tree is tried less far.
constexpr std::size_t kWorkOfASmallChain = 20'000'000;

bool has_mean_time(const Expr& formula) {
  bool found = false;
  visit(formula, [&](const Expr& part) { found |= is_mean_time(*part); });
  return found;
}

// A chain always observes the top, so where no measure does, another output takes its place.
Problem without_idle_top(Problem problem) {
  if (reads_top(problem) || problem.tree()->observed.empty()) return problem;
  FaultTree tree = *problem.tree();
  tree.top = tree.observed[0];
  problem.set_tree(std::move(tree));
  return problem;
}

class TreeBackend final : public Solver {
 public:
  TreeBackend(const Problem& problem, SolverOptions options, ChainFactory factory)
      : problem_(with_conditions_as_gates(problem)),
        options_(std::move(options)),
        accepted_(options_.accuracy),
        factory_(std::move(factory)),
        values_(*problem_.tree()),
        recovers_(Links(*problem_.tree()).recovers) {
    options_.accuracy.floor = std::min(options_.accuracy.floor, kLeastFloor);
  }

  // Returns false if a chain is over the factory's limit.
  bool prepare(const Problem& written) {
    std::vector<bool> splittable, without_mean_times;
    for (const Measure& measure : problem_.measures)  // No chain gives a peak.
      splittable.push_back(
          (options_.split || find_operator(written.measures[splittable.size()].formula, Op::kRewardPeak)) &&
          depends_on_lifetimes_only(measure.formula, problem_, recovers_));
    decompose_for(splittable);
    for (std::size_t m = 0; m < splittable.size(); ++m) {
      for_each_query(m, [&](const Node& query) { splittable[m] = splittable[m] && suits_its_split(query); });
      without_mean_times.push_back(splittable[m] && !has_mean_time(problem_.measures[m].formula));
    }
    const bool has_rates = std::ranges::all_of(problem_.tree()->elements,
                                               [](const Element& each) { return each.law == Law::kRates; });
    const std::size_t elements = problem_.tree()->elements.size(),
                      small = std::min(kSmallChain, kWorkOfASmallChain / elements / elements);
    const bool is_small = without_mean_times != splittable && has_rates && small > 0 &&
                          prepare_whole_chain(written, without_mean_times, whole_chains(small));
    if (!is_small && !prepare_whole_chain(written, splittable, factory_)) return false;
    try {
      return prepare_splits();
    } catch (const InputError&) {  // An order of failures may matter to a part, and yet not to the top.
      splits_.clear();
      if (has_rates &&
          prepare_whole_chain(written, std::vector<bool>(splittable.size()), whole_chains(kSmallChain)))
        return true;
      throw;
    }
  }

  [[nodiscard]] bool uses_lanes() const override { return !whole_ || whole_->uses_lanes(); }

  [[nodiscard]] bool fits(const Sample& sample) const override {
    return (!whole_ || whole_->fits(sample)) &&
           std::ranges::all_of(splits_, [&](const auto& entry) { return entry.second.solver->fits(sample); });
  }

  [[nodiscard]] std::size_t states() const override {
    std::size_t states = whole_ ? whole_->states() : 0;
    for (const auto& entry : splits_) states += entry.second.solver->states();
    return states;
  }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    const RateSpan rates = values_.checked_rates(batch, options_.notify);
    BatchSolution whole = whole_ ? whole_->solve_at_once(batch) : BatchSolution{};
    if (whole_ && whole.solutions.empty()) return {};
    BatchSolution result{std::vector<SolutionVector>(batch.size()), whole.summary};
    std::vector<Quantities> split = solve_splits(batch, rates, std::nullopt, result.summary);
    const auto all_meet = [&](const Accuracy& accuracy) {
      return std::ranges::all_of(split, [&](const Quantities& each) { return meets(accuracy, each); });
    };
    try {
      if (!all_meet(options_.accuracy))
        split =
            solve_splits(batch, rates, std::max(options_.accuracy.epsilon * kSecondEpsilon, kLeastEpsilon),
                         result.summary);
    } catch (const LimitError&) {
      if (!all_meet(accepted_)) throw;
    }
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      result.solutions[lane].reserve(is_split_.size());
      for (std::size_t m = 0, next = 0; m < is_split_.size(); ++m)
        result.solutions[lane].push_back(
            is_split_[m] ? accepted_estimate(problem_.measures[m], split[lane][m], accepted_)
                         : whole.solutions[lane][next++]);
    }
    return result;
  }

 private:
  using Quantities = std::vector<Quantity>;  // By measure.

  // All that is asked under one question.
  struct Split {
    Decomposition parts;
    std::vector<double> times;
    std::map<const Node*, FailureEvent> events;
    std::vector<const Node*> mean_times, along_course;
    std::vector<CourseQuery> course_queries;  // One for each of the last.
    std::unique_ptr<LifetimeSolver> solver;
  };

  void for_each_query(std::size_t measure, const std::function<void(const Node&)>& visitor) const {
    visit(problem_.measures[measure].formula, [&](const Expr& part) {
      if (is_query(part->op)) visitor(*part);
    });
  }

  Split& split_for(const Node& query) {
    return splits_[question_of(query_of(query), problem_, recovers_).value()];
  }

  void decompose_for(const std::vector<bool>& measures) {
    for (std::size_t m = 0; m < measures.size(); ++m) {
      if (measures[m]) for_each_query(m, [&](const Node& query) { split_for(query); });
    }
    run_each(0, splits_.size(), [&](std::size_t i) {
      auto& [question, split] = *std::next(splits_.begin(), static_cast<std::ptrdiff_t>(i));
      split.parts = decompose(*problem_.tree(), question, options_.monitor);
    });
  }

  // Nothing if the chances at single times answer it.
  std::optional<CourseQuery> along_course(const Node& query) {
    const bool is_limit = query_as<LongRunShare>(query) && has_limit(split_for(query).parts);
    return is_limit ? std::nullopt : course_query_of(query_of(query), problem_);
  }

  // The quadrature of a mean time needs a smooth reliability. For a tree that is one part, its chain proves
  // what an integral only estimates.
  bool suits_its_split(const Node& query) {
    const Decomposition& parts = split_for(query).parts;
    const std::optional<CourseQuery> course = along_course(query);
    if (course && course->kind == CourseQuery::Kind::kPeak) return true;
    if (course)
      return follows_from_diagram(*course, *problem_.tree(), parts) &&
             (parts.sources.size() > 1 || parts.parts.empty());
    return query_as<LongRunShare>(query) ? has_limit(parts)
                                         : !is_mean_time(query) || !has_scheduled_part(parts);
  }

  bool prepare_whole_chain(const Problem& written, const std::vector<bool>& is_split,
                           const ChainFactory& factory) {
    is_split_ = is_split;
    Problem rest = with_measures(written, is_split, false);
    if (rest.measures.empty()) return true;
    rest = with_tree_schedule(without_idle_top(std::move(rest)));
    check_measures_for_schedule(rest);

    whole_ = factory(std::move(rest), options_);
    return whole_ != nullptr;
  }

  void add_query(const Node& node) {
    const Query query = query_of(node);
    Split& split = split_for(node);
    if (const std::optional<CourseQuery> course = along_course(node)) {
      split.course_queries.push_back(*course);
      return split.along_course.push_back(&node);
    }
    if (is_mean_time(node)) return split.mean_times.push_back(&node);
    std::ranges::copy(split.events.try_emplace(&node, query).first->second.times(),
                      std::back_inserter(split.times));
  }

  bool prepare_splits() {
    for (std::size_t m = 0; m < is_split_.size(); ++m) {
      if (is_split_[m]) for_each_query(m, [&](const Node& query) { add_query(query); });
    }
    std::erase_if(splits_, [](const auto& entry) {
      return entry.second.events.empty() && entry.second.mean_times.empty() &&
             entry.second.along_course.empty();
    });
    for (auto& [question, split] : splits_) {
      if (split.times.empty()) split.times = {0};  // Its chains are built all the same, to find their size.
      std::ranges::sort(split.times);
      split.times.erase(std::unique(split.times.begin(), split.times.end()), split.times.end());
      split.solver = solver_for(split, split.times, {options_.accuracy.epsilon, kFirstFloor});
      if (!split.solver->is_complete()) return false;
    }
    return true;
  }

  [[nodiscard]] std::unique_ptr<LifetimeSolver> solver_for(const Split& split, std::vector<double> times,
                                                           const Accuracy& accuracy) const {
    SolverOptions options = options_;
    options.accuracy = accuracy;
    return std::make_unique<LifetimeSolver>(split.parts, problem_.parameters, Moments{std::move(times)},
                                            options, factory_);
  }

  // Adds the value of each of its queries, by sample.
  void solve_split(const Split& split, std::span<const Sample> batch, const RateSpan& rates,
                   std::optional<double> second_epsilon, std::map<const Node*, Quantities>& answers,
                   Summary& summary) const {
    const LifetimesAt solve_anew = [&](std::vector<double> times, const Accuracy& accuracy) {
      return solver_for(split, std::move(times), accuracy)->solve(batch, summary);
    };
    const auto points = second_epsilon ? solve_anew(split.times, {*second_epsilon, options_.accuracy.floor})
                                       : split.solver->solve(batch, summary);
    for (const auto& [query, event] : split.events) {
      Quantities& chances = answers[query] = Quantities(batch.size());
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        const auto point_at = [&](double time) -> const LifetimePoint& {
          return points[std::ranges::lower_bound(split.times, time) - split.times.begin()][lane];
        };
        chances[lane] = event.probability(std::cref(point_at));
      }
    }
    CourseSetting setting{split.parts, problem_.parameters, values_, factory_, options_};
    setting.options.accuracy = second_epsilon ? Accuracy{*second_epsilon, options_.accuracy.floor}
                                              : Accuracy{options_.accuracy.epsilon, kFirstFloorOfACourse};
    for (std::size_t lane = 0; lane < batch.size() && !split.along_course.empty(); ++lane) {
      const std::vector<Estimate> found =
          answer_course_queries(split.course_queries, setting, batch[lane], summary);
      for (std::size_t i = 0; i < found.size(); ++i)
        answers.try_emplace(split.along_course[i], batch.size()).first->second[lane] = quantity_of(found[i]);
    }
    if (split.mean_times.empty()) return;
    Quantities means;
    for (const Estimate& mean : mean_times_to_failure(
             solve_anew, rates, second_epsilon.value_or(options_.accuracy.epsilon), summary))
      means.push_back(quantity_of(mean));
    for (const Node* query : split.mean_times) answers[query] = means;
  }

  // The measures that are not split stay 0.
  [[nodiscard]] std::vector<Quantities> solve_splits(std::span<const Sample> batch, const RateSpan& rates,
                                                     std::optional<double> second_epsilon,
                                                     Summary& summary) const {
    std::map<const Node*, Quantities> answers;
    for (const auto& entry : splits_)
      solve_split(entry.second, batch, rates, second_epsilon, answers, summary);
    std::vector<Quantities> results(batch.size(), Quantities(is_split_.size()));
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      const auto value_of = [&](const Node& query) { return answers.at(&query)[lane]; };
      for (std::size_t m = 0; m < is_split_.size(); ++m) {
        if (is_split_[m])
          results[lane][m] = evaluate_on_results(*problem_.measures[m].formula, batch[lane].values, value_of);
      }
    }
    return results;
  }

  [[nodiscard]] static bool meets(const Accuracy& accuracy, const Quantities& results) {
    return std::ranges::all_of(results,
                               [&](const Quantity& each) { return accuracy.met_by(estimate_of(each)); });
  }

  Problem problem_;
  SolverOptions options_;
  Accuracy accepted_;  // With the user's floor, for a difference of two equal probabilities.
  ChainFactory factory_;
  TreeValues values_;
  std::vector<bool> recovers_;  // By element.
  std::vector<bool> is_split_;  // By measure.
  std::unique_ptr<Solver> whole_;
  std::map<TreeQuestion, Split> splits_;
};

}  // namespace

std::unique_ptr<Solver> make_tree_backend(const Problem& problem, SolverOptions options,
                                          ChainFactory factory) {
  auto backend = std::make_unique<TreeBackend>(problem, std::move(options), std::move(factory));
  return backend->prepare(problem) ? std::move(backend) : nullptr;
}

}  // namespace ratebound
