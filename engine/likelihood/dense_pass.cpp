#include "engine/likelihood/dense_pass.h"

#include <algorithm>
#include <array>
#include <cfenv>
#include <numeric>

#include "engine/likelihood/wide_number.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kMostDenseStates = 64;
constexpr double kTicksOfAWindow = 16, kMostWindows = 1e15;
constexpr double kLastTerm = 1e-14;
// What has underflowed is below 1e-300, and so cannot matter to a likelihood above this logarithm.
constexpr double kSafeLogarithm = -600;

// After so many terms, ticks^k / k! is negligible. In steps of an eighth of a tick.
std::size_t poisson_terms(double ticks) {
  static const std::vector<std::size_t> table = [] {
    std::vector<std::size_t> counts(static_cast<std::size_t>(8 * kTicksOfAWindow) + 2);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      for (double term = 1; term > kLastTerm;)
        term *= static_cast<double>(i + 1) / 8 / static_cast<double>(++counts[i]);
    }
    return counts;
  }();
  return table[static_cast<std::size_t>(8 * ticks)];
}

template <class Number>
class DensePass {
 public:
  DensePass(const ObservedChain& observed, std::span<const double> parameters)
      : observed_(observed),
        size_(observed.chain().size() + (observed.table.is_complete ? 1 : 0)),
        values_(observed.chain().values.evaluate(parameters)),
        gauge_values_(observed.gauge_values(parameters)),
        slots_(observed.table.sightings.size()) {
    std::vector<double> exits(size_);
    for (StateId state = 0; state < observed.chain().size(); ++state) {
      for (const Edge& edge : observed.chain().out(state)) {
        if (edge.target == state) continue;
        exits[state] += values_[edge.rate];
        jumps_.push_back({state, edge.target, Number(values_[edge.rate])});
      }
    }
    rate_ = std::max(std::ranges::max(exits), std::numeric_limits<double>::min());
    for (StateId state = 0; state < size_; ++state)
      moves_.push_back({state, state, Number((rate_ - exits[state]) / rate_)});
    // The jumps that a complete table rules out lead to one more state, with which no row agrees.
    for (const auto& [source, target, rate] : jumps_)
      moves_.push_back(
          {source,
           observed.classes[source] == observed.classes[target] ? target : static_cast<StateId>(size_ - 1),
           rate / Number(rate_)});
  }

  PassedRows run() {
    for (const Itinerary::Leg& leg : observed_.itinerary.legs) {
      if (!leg.is_root) continue;
      Vector mass(size_);
      if (leg.state) mass[*leg.state] = Number(1);
      for (const Edge& start : observed_.chain().initial) {
        if (!leg.state) mass[start.target] = Number(values_[start.rate]);
      }
      for (waiting_.push_back({&leg, std::move(mass)}); !waiting_.empty();) {
        Start start = std::move(waiting_.back());
        waiting_.pop_back();
        follow(std::move(start));
      }
    }
    return passed_;
  }

  double least_logarithm = 0;  // Of the chance of any unit's rows since it was last in a known state.

 private:
  using Vector = std::vector<Number>;
  struct Move {
    StateId source, target;
    Number value;
  };
  struct Start {
    const Itinerary::Leg* leg;
    Vector mass;
    double logarithm = 0;
  };

  static double log_of(const Number& x) {
    using std::log;
    return log(x);
  }
  static Number exp_of(double logarithm) {
    if constexpr (std::is_same_v<Number, double>)
      return std::exp(logarithm);
    else
      return Number::from_log(logarithm);
  }
  static Number normalise(std::span<Number> mass) {
    const Number sum = std::accumulate(mass.begin(), mass.end(), Number());
    if (log_of(sum) == -kInfinity) return sum;
    for (Number& each : mass) each = each / sum;
    return sum;
  }

  [[nodiscard]] std::size_t terms_for(double ticks) const {
    return ticks == 0 ? 4 : (size_ + poisson_terms(ticks) + 3) / 4 * 4;
  }

  void follow(Start start) {
    double window = 0;
    for (std::span<const Itinerary::Visit> visits = start.leg->visits; !visits.empty();) {
      const auto ticks_of = [&](const Itinerary::Visit& visit) {
        return rate_ * visit.after - window * kTicksOfAWindow;
      };
      const double later = std::floor(rate_ * visits[0].after / kTicksOfAWindow);
      if (!(later < kMostWindows)) throw LimitError("the rates are too fast for the times of these rows");
      skip(static_cast<std::uint64_t>(later - window), start.mass);
      window = later;
      const std::size_t count =
          std::ranges::partition_point(visits,
                                       [&](const auto& each) { return ticks_of(each) < kTicksOfAWindow; }) -
          visits.begin();
      iterate(start.mass, terms_for(ticks_of(visits[count - 1])));
      for (const Itinerary::Visit& visit : visits.first(count)) take(visit, ticks_of(visit), start.logarithm);
      visits = visits.subspan(count);
    }
  }

  void take(const Itinerary::Visit& visit, double ticks, double before) {
    const Sighting& seen = observed_.table.sightings[visit.sighting];
    double logarithm = -ticks, scale = 0;
    if (visit.next == 0 && seen.readings.empty()) {
      logarithm += log_of(series(coefficients_of(visit.sighting), 1, ticks));
    } else {
      Vector mass = agreeing_part(sum_at(ticks), visit.sighting);
      scale = weigh(mass, visit.sighting);
      logarithm += log_of(normalise(mass));
      if (visit.next != 0 && logarithm > -kInfinity)
        waiting_.push_back(
            {&observed_.itinerary.legs[visit.next], std::move(mass), before + std::min(logarithm, 0.)});
    }
    least_logarithm = std::min(least_logarithm, before + logarithm);
    passed_.add(visit, logarithm + scale);
  }

  // Σ terms[k * stride] (ticks / kTicksOfAWindow)^k, by Horner's rule on four interleaved parts.
  [[nodiscard]] Number series(const Number* terms, std::size_t stride, double ticks) const {
    const Number x(ticks / kTicksOfAWindow), square = x * x, fourth = square * square;
    std::array<Number, 4> parts{};
    for (std::size_t k = terms_for(ticks); k > 0; k -= parts.size()) {
      for (std::size_t i = 0; i < parts.size(); ++i)
        parts[i] = parts[i] * fourth + terms[(k - parts.size() + i) * stride];
    }
    return parts[0] + parts[1] * x + (parts[2] + parts[3] * x) * square;
  }

  [[nodiscard]] Vector sum_at(double ticks) const {
    Vector mass(size_);
    for (StateId state = 0; state < size_; ++state) mass[state] = series(&iterates_[state], size_, ticks);
    return mass;
  }

  // Iterate k gets the factor kTicksOfAWindow^k / k!.
  void iterate(std::span<const Number> mass, std::size_t terms) {
    iterates_.assign(mass.begin(), mass.end());
    iterates_.resize(terms * size_);
    for (std::size_t k = 1; k < terms; ++k) {
      const Number *before = &iterates_[(k - 1) * size_], factor(kTicksOfAWindow / static_cast<double>(k));
      Number* after = &iterates_[k * size_];
      for (const auto& [source, target, chance] : moves_)
        after[target] = after[target] + before[source] * (chance * factor);
    }
    for (const std::uint32_t sighting : filled_) slots_[sighting] = 0;
    filled_.clear();
    coefficients_.clear();
  }

  // The chance of the row after each number of ticks.
  const Number* coefficients_of(std::uint32_t sighting) {
    if (slots_[sighting] == 0) {
      slots_[sighting] = coefficients_.size() + 1;
      filled_.push_back(sighting);
      Vector effects(size_);
      for_each_way(sighting, [&](StateId source, StateId, Number factor) {
        effects[source] = effects[source] + factor;
      });
      for (std::size_t from = 0; from < iterates_.size(); from += size_)
        coefficients_.push_back(
            std::inner_product(effects.begin(), effects.end(), &iterates_[from], Number()));
    }
    return &coefficients_[slots_[sighting] - 1];
  }

  // A row is true of the mass in the states that agree with it, or if it is exact, of the flow into those.
  template <class Way>
  void for_each_way(std::uint32_t sighting, const Way& way) const {
    const std::span<const StateId> agreeing = observed_.agreeing(sighting);
    if (!observed_.table.sightings[sighting].is_exact) {
      for (const StateId state : agreeing) way(state, state, Number(1));
      return;
    }
    for (const auto& [source, target, rate] : jumps_) {
      if (std::ranges::binary_search(agreeing, target) && !std::ranges::binary_search(agreeing, source))
        way(source, target, rate);
    }
  }

  [[nodiscard]] Vector agreeing_part(const Vector& mass, std::uint32_t sighting) const {
    Vector part(size_);
    for_each_way(sighting, [&](StateId source, StateId target, Number factor) {
      part[target] = part[target] + mass[source] * factor;
    });
    return part;
  }

  // By the chance of the readings over its largest value, whose logarithm this returns.
  double weigh(Vector& mass, std::uint32_t sighting) const {
    const Sighting& seen = observed_.table.sightings[sighting];
    if (seen.readings.empty()) return 0;
    std::vector<double> logarithms(size_, -kInfinity);
    for (const StateId state : observed_.agreeing(sighting))
      logarithms[state] = observed_.log_chance(seen, state, gauge_values_);
    const double largest = std::max(std::ranges::max(logarithms), std::numeric_limits<double>::lowest());
    for (StateId state = 0; state < size_; ++state)
      mass[state] = mass[state] * exp_of(logarithms[state] - largest);
    return largest;
  }

  [[nodiscard]] Vector times(std::span<const Number> mass, const Vector& matrix) const {
    Vector product(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j) product[j] = product[j] + mass[i] * matrix[i * size_ + j];
    }
    return product;
  }

  void skip(std::uint64_t windows, Vector& mass) {
    for (std::size_t level = 0; windows > 0; ++level, windows /= 2) {
      if (level == powers_.size()) add_power();
      if (windows % 2 == 1) mass = times(mass, powers_[level]);
    }
  }

  // Each row is scaled to sum to 1, or squaring would double its rounding error.
  void add_power() {
    Vector matrix;
    for (StateId state = 0; state < size_; ++state) {
      Vector row(size_);
      if (powers_.empty()) {
        row[state] = Number(1);
        iterate(row, terms_for(kTicksOfAWindow));
        row = sum_at(kTicksOfAWindow);
      } else {
        row = times(std::span(powers_.back()).subspan(state * size_, size_), powers_.back());
      }
      normalise(row);
      matrix.insert(matrix.end(), row.begin(), row.end());
    }
    powers_.push_back(std::move(matrix));
  }

  const ObservedChain& observed_;
  std::size_t size_;
  std::vector<double> values_, gauge_values_;
  double rate_ = 0;
  std::vector<Move> jumps_, moves_;  // The entries of Q outside its diagonal, and those of P.
  std::vector<Vector> powers_;       // The matrices of 1, 2, 4, ... windows.
  Vector iterates_, coefficients_;
  std::vector<std::size_t> slots_;  // By sighting: where its coefficients are, from 1.
  std::vector<std::uint32_t> filled_;
  std::vector<Start> waiting_;
  PassedRows passed_;
};

}  // namespace

bool suits_dense_pass(const ObservedChain& observed) {
  return observed.is_complete && !observed.context.scheduled && observed.chain().size() <= kMostDenseStates;
}

PassedRows pass_densely(const ObservedChain& observed, std::span<const double> parameters) {
  std::feclearexcept(FE_UNDERFLOW);
  DensePass<double> plain(observed, parameters);
  const PassedRows passed = plain.run();
  if (plain.least_logarithm > kSafeLogarithm || std::fetestexcept(FE_UNDERFLOW) == 0) return passed;
  return DensePass<WideNumber>(observed, parameters).run();
}

}  // namespace ratebound
