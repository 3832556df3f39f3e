#include "engine/simulation/path_queries.h"

#include <fmt/format.h>

#include "engine/model/alike_modules.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxLetterBits = 16;

class QueryCollector {
 public:
  QueryCollector(PathQueries& all, const Problem& problem, Slots& slots, const FlatModel* flat,
                 bool is_forecast)
      : all_(all),
        slots_(slots),
        flat_(flat),
        is_forecast_(is_forecast),
        rewards_(rewards_used(problem.measures)) {}

  void add(const Expr& formula, const Measure& measure) {
    measure_ = &measure;
    if (is_query(formula->op)) {
      const auto [entry, is_new] = query_numbers_.try_emplace(to_string(formula), all_.queries.size());
      if (is_new) all_.queries.push_back(query_for(formula));
      all_.queries[all_.positions[formula.get()] = entry->second].label = measure.label;
    } else if (formula->op == Op::kFilter) {
      refuse(formula, "a filter, which is about other states than the initial one");
    } else if (formula->op == Op::kVariable || is_built_in_label(formula->op)) {
      refuse(formula, "a condition outside P, R and T");
    } else {
      for (const Expr& operand : formula->operands) add(operand, measure);
    }
  }

 private:
  using Kind = PathQueries::Query::Kind;

  [[noreturn]] void refuse(const Expr& part, std::string_view what) const {
    throw InputError(part->where, fmt::format("'{}' cannot be simulated: it has {}", measure_->label, what));
  }

  [[nodiscard]] Expr condition(const Expr& formula) const {
    return slots_.bound(rewrite(formula, [&](const Expr& part) -> Expr {
      if (part->op == Op::kDeadlock && flat_ != nullptr) return flat_->is_deadlock;
      if (is_built_in_label(part->op)) refuse(part, "a built-in label; write its condition on the variables");
      if (is_query(part->op) || part->op == Op::kFilter)
        refuse(part, "a nested operator, which one path does not decide");
      return nullptr;
    }));
  }

  std::size_t watch_of(PathQueries::Watch watch, const std::string& key) {
    const auto [entry, is_new] = watch_numbers_.try_emplace(key, all_.watches.size());
    if (is_new) all_.watches.push_back(std::move(watch));
    return entry->second;
  }

  std::size_t until_watch(const Until& until) {
    PathQueries::Watch watch{condition(until.stay), condition(until.goal),
                             slots_.bound(until.from.expression)};
    const std::string from = to_string(watch.from);
    const std::size_t number =
        watch_of(watch, fmt::format("{} U {} from {}", to_string(watch.stay), to_string(watch.goal), from));
    const bool is_at_one_time =
        is_literal(watch.stay, 1) && from == to_string(slots_.bound(until.to.expression));
    if (int& slot = all_.watches[number].phase_slot; slot < 0 && !is_at_one_time) slot = slots_.add();
    return number;
  }

  std::size_t path_watch(const Expr& formula) {
    PathQueries::Watch watch{.from = literal(0), .path = condition(formula), .phase_slot = slots_.add()};
    const std::function<void(const Expr&)> add_letters = [&](const Expr& part) {
      if (part->is_path) return static_cast<void>(std::ranges::for_each(part->operands, add_letters));
      if (std::ranges::none_of(watch.letters,
                               [&](const Expr& each) { return to_string(each) == to_string(part); }))
        watch.letters.push_back(part);
    };
    add_letters(watch.path);
    if (watch.letters.size() > kMaxLetterBits)
      refuse(formula, fmt::format("more than {} conditions in one path formula", kMaxLetterBits));
    return watch_of(watch, to_string(watch.path));
  }

  PathQueries::Query reward_query(Kind kind, int structure, const Expr& time) {
    const std::size_t reward = std::ranges::find(rewards_, structure) - rewards_.begin();
    PathQueries::Query query{
        .kind = kind, .time = slots_.bound(time), .structure = structure, .reward = reward};
    if (kind == Kind::kSum || kind == Kind::kSumToGoal) {
      if (!all_.sum_slots.contains(reward)) all_.sum_slots[reward] = slots_.add();
      query.slot = all_.sum_slots.at(reward);
    } else if (kind != Kind::kValue) {
      auto peak = std::ranges::find(all_.peaks, reward, &PathQueries::Peak::reward);
      if (peak == all_.peaks.end()) {
        peak = all_.peaks.insert(peak, {reward, slots_.add()});
        static_cast<void>(slots_.add());
      }
      query.slot = peak->slot + (kind == Kind::kPeakTime ? 1 : 0);
    }
    return query;
  }

  PathQueries::Query sum_until(std::size_t watch, int structure) {
    PathQueries::Query query = reward_query(Kind::kSumToGoal, structure, literal(kInfinity));
    all_.watches[query.watch = watch].sums.push_back(all_.queries.size());
    return query;
  }

  PathQueries::Query query_for(const Expr& formula) {
    const Expr never = literal(kInfinity);
    const auto event = [&](const Expr& time, std::size_t watch, bool is_negated) {
      return PathQueries::Query{Kind::kEvent, slots_.bound(time), watch, is_negated};
    };
    return match(
        query_of(*formula),
        [&](const Until& own) { return event(own.to.expression, until_watch(own), own.is_negated); },
        [&](const Next& own) {
          return event(never, path_watch(make(Op::kPathNext, {own.goal})), own.is_negated);
        },
        [&](const CoSafeEvent& own) { return event(never, path_watch(own.path), own.is_negated); },
        [&](const CoSafeReward& own) { return sum_until(path_watch(own.path), own.structure); },
        [&](const RewardToGoal& own) {
          return sum_until(until_watch({boolean(true), own.goal, {literal(0)}, {never}}), own.structure);
        },
        [&](const TimedReward& own) {
          if (own.is_peak && !is_forecast_)
            refuse(formula, "the peak of a mean; `forecast` gives that of a path");
          const Kind kind = own.is_peak_time    ? Kind::kPeakTime
                            : own.is_peak       ? Kind::kPeak
                            : own.is_cumulative ? Kind::kSum
                                                : Kind::kValue;
          PathQueries::Query query = reward_query(kind, own.structure, own.time.expression);
          if (own.is_peak && flat_ != nullptr && !flat_->channels.rewards[query.reward].total.is_sharp())
            refuse(formula, "a smooth profile, whose peak between two jumps is unknown");
          return query;
        },
        [&](const auto&) -> PathQueries::Query {
          refuse(formula,
                 "a long-run average, which no finite path decides; ask for a late time, or for an average "
                 "as in R=? [ C<=T ] / T");
        });
  }

  PathQueries& all_;
  Slots& slots_;
  const FlatModel* flat_;
  bool is_forecast_;
  std::vector<int> rewards_;
  const Measure* measure_ = nullptr;
  std::map<std::string, std::size_t> query_numbers_, watch_numbers_;
};

}  // namespace

bool counts_jumps(std::span<const Measure> measures) {
  return mentions(measures, Op::kNext) || mentions(measures, Op::kPathNext) ||
         mentions(measures, Op::kPathUntil);
}

PathQueries::PathQueries(const Problem& problem, Slots& slots, const FlatModel* flat, bool is_forecast) {
  QueryCollector collector(*this, problem, slots, flat, is_forecast);
  for (const Measure& measure : problem.measures) collector.add(measure.formula, measure);
  std::vector<Expr> ends{boolean(false)};
  for (const Watch& watch : watches) {
    if (watch.phase_slot < 0 || watch.path) continue;
    const auto is_in = [&](Watch::Phase phase) {
      return make(Op::kEqual, {Slots::read(watch.phase_slot), literal(phase)});
    };
    const Expr strays = make(Op::kNot, {watch.stay});
    ends.push_back(make(Op::kAnd, {make(Op::kOr, {strays, watch.goal}), is_in(Watch::kOpen)}));
    if (!is_literal(watch.from, 0)) ends.push_back(make(Op::kAnd, {strays, is_in(Watch::kWaiting)}));
  }
  alarm = make(Op::kOr, std::move(ends));
}

}  // namespace ratebound
