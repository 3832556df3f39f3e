// Random chains under random schedules, against products of dense matrix exponentials in long double. Smooth
// profiles take the fourth-order Magnus method on short steps. The oracle shares no code with the engine.
#include <fmt/format.h>

#include <Eigen/Dense>
#include <numbers>
#include <random>

#include "tests/engine/schedule/scheduled_checks.h"

namespace ratebound {
namespace {

using Real = long double;
using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
using Row = Eigen::Matrix<Real, 1, Eigen::Dynamic>;

// Taylor's series after scaling, and then squaring. Unlike a Padé quotient, it keeps a 0 exact.
Matrix exponential(const Matrix& a) {
  const int squarings = std::max(0, std::ilogb(a.cwiseAbs().sum() + 1) + 1);
  Matrix term = Matrix::Identity(a.rows(), a.cols()), sum = term;
  for (int k = 1; term.cwiseAbs().maxCoeff() > 1e-22L; ++k)
    sum += term = Matrix(term * a / std::ldexp(static_cast<Real>(k), squarings));
  for (int i = 0; i < squarings; ++i) sum = Matrix(sum * sum);
  return sum;
}

enum class Kind { kOnce, kPeriodic, kSmooth };

// The constants `speed` and `unit` differ between samples. All the schedule's times are multiples of `unit`.
struct Values {
  double speed = 1, unit = 1;
};

class RandomCase {
 public:
  RandomCase(unsigned seed, Kind kind) : random_(seed), kind_(kind), size_(3 + below(4)) {
    const double pace = kind == Kind::kSmooth ? 1 : std::array{0.02, 1., 1., 40.}[below(4)];
    for (int from = 0; from < size_; ++from) {
      for (int to = 0; to < size_; ++to) {
        if (to != from && below(size_) < 2)
          moves_.push_back({from, to, pace * (1 + below(16)) / 8, -1, below(3)});
        if (below(size_ + 1) == 0)
          moves_.push_back({from, to, (1 + below(4)) / 4., below(2), below(3) == 0 ? 1 : 0});
      }
      state_rewards_.push_back(below(5) - (seed % 4 == 0 ? 1 : 0));
    }
    moves_.insert(moves_.end(), {{0, 1, pace, -1, 1}, {1, 0, 1, 0, 0}, {size_ - 1, 1, 1, 1, 0}});
    low_ = below(3) / 2.;
    first_ = below(3) / 2.;
  }

  [[nodiscard]] std::string model() const {
    std::string text = fmt::format(
        "ctmc const double speed; const double unit; const double c = 1; module m x : [0..{}];\n", size_ - 1);
    for (const Move& move : moves_)
      text += fmt::format("[{}] x={} -> {}{} : (x'={});\n", std::array{"", "a", "b"}[move.action + 1],
                          move.from, move.rate, std::array{"", "*c", "*speed*(c+0.5)"}[move.form], move.to);
    text += "endmodule rewards \"r\" [a] x>0 : 3; [] x=1 : 0.5; x=2 : c;\n";
    for (int x = 0; x < size_; ++x) text += fmt::format("x={} : {};\n", x, state_rewards_[x]);
    return text + "endrewards";
  }

  [[nodiscard]] ScheduleRequest schedule() const {
    if (kind_ == Kind::kOnce)
      return {{at(fmt::format("b={}*unit,2*unit", first_)), at("a=2*unit,unit")},
              {fmt::format("c=time<1.5*unit ? 2 : {}", low_)}};
    return {{every(fmt::format("b=2*unit from {}*unit", first_)), every("a=unit")},
            {kind_ == Kind::kSmooth ? fmt::format("c={}+0.5+0.5*cos(pi*time/unit)", low_)
                                    : fmt::format("c=mod(time,2*unit)<0.75*unit ? 2 : {}", low_)}};
  }

  // The mass, and in a last column what it has earned. States from `absorbing` on stop.
  [[nodiscard]] Matrix map(const Values& values, Real from, Real to, int absorbing,
                           bool earns_time = false) const {
    Matrix product = Matrix::Identity(size_ + 1, size_ + 1);
    const Real quarter = values.unit / 4.L;
    for (auto i = static_cast<long>(std::floor(from / quarter)); i * quarter < to; ++i) {
      const Real begin = std::max(from, i * quarter), end = std::min(to, (i + 1) * quarter);
      for (const int action : {1, 0}) {
        if (i * quarter >= from && fires(action, i))
          product *= jump(values, action, begin, absorbing, earns_time);
      }
      const int steps = kind_ == Kind::kSmooth ? 40 : 1;
      const Real h = (end - begin) / steps, offset = h * std::sqrt(3.L) / 6;
      for (int step = 0; step < steps; ++step) {
        const Real middle = begin + (step + 0.5L) * h;
        const Matrix early = generator(values, middle - offset, absorbing, earns_time),
                     late = generator(values, middle + offset, absorbing, earns_time);
        product *= exponential(h / 2 * (early + late) + h * offset / 2 * (early * late - late * early));
      }
    }
    return product;
  }

  // From time 2.5 units on the schedule repeats every two. Rows are scaled, so that squaring keeps the mass.
  [[nodiscard]] Matrix far_ahead(const Values& values, int doublings, int absorbing,
                                 bool earns_time = false) const {
    Matrix period = map(values, 2.5L * values.unit, 4.5L * values.unit, absorbing, earns_time);
    for (int i = 0; i < doublings; ++i) {
      period = Matrix(period * period);
      for (int x = 0; x < size_; ++x) period.row(x).head(size_) /= period.row(x).head(size_).sum();
      period.row(size_) = Row::Unit(size_ + 1, size_);
    }
    return map(values, 0, 2.5L * values.unit, absorbing, earns_time) * period;
  }

  [[nodiscard]] Real reward_at(const Values& values, int state, Real time) const {
    return state_rewards_[state] + (state == 2 ? factor(values, time) : 0);
  }
  [[nodiscard]] int size() const { return size_; }

 private:
  struct Move {
    int from = 0, to = 0;
    double rate = 0;
    int action = -1, form = 0;
  };

  int below(int count) { return static_cast<int>(random_() % count); }

  [[nodiscard]] bool fires(int action, long quarters) const {
    const auto first = static_cast<long>(4 * first_);
    if (kind_ == Kind::kOnce) return quarters == 8 || quarters == (action == 0 ? 4 : first);
    return action == 0 ? quarters > 0 && quarters % 4 == 0 : quarters >= first && (quarters - first) % 8 == 0;
  }

  [[nodiscard]] Real factor(const Values& values, Real time) const {
    const Real units = time / values.unit;
    if (kind_ == Kind::kSmooth) return low_ + 0.5L + 0.5L * std::cos(std::numbers::pi_v<Real> * units);
    return (kind_ == Kind::kOnce ? units < 1.5 : std::fmod(units, 2) < 0.75) ? 2 : low_;
  }

  [[nodiscard]] Real rate_of(const Move& move, const Values& values, Real time) const {
    const Real c = factor(values, time);
    return move.rate * std::array{1.L, c < 1e-17L ? 0 : c, values.speed * (c + 0.5L)}[move.form];
  }

  [[nodiscard]] Matrix generator(const Values& values, Real time, int absorbing, bool earns_time) const {
    Matrix q = Matrix::Zero(size_ + 1, size_ + 1);
    for (const Move& move : moves_) {
      if (move.action >= 0 || move.from >= absorbing) continue;
      const Real rate = rate_of(move, values, time);
      q(move.from, move.to) += rate;
      q(move.from, move.from) -= rate;
      q(move.from, size_) += move.from == 1 && !earns_time ? rate / 2 : 0;
    }
    for (int x = 0; x < absorbing; ++x) q(x, size_) += earns_time ? 1 : reward_at(values, x, time);
    return q;
  }

  [[nodiscard]] Matrix jump(const Values& values, int action, Real time, int absorbing,
                            bool earns_time) const {
    Matrix p = Matrix::Zero(size_ + 1, size_ + 1);
    for (const Move& move : moves_) {
      if (move.action == action && move.from < absorbing)
        p(move.from, move.to) += rate_of(move, values, time);
    }
    for (int x = 0; x <= size_; ++x) {
      const Real total = p.row(x).sum();
      total > 0 ? static_cast<void>(p.row(x) /= total) : static_cast<void>(p(x, x) = 1);
      if (total > 0 && action == 0 && x > 0 && !earns_time) p(x, size_) = 3;
    }
    return p;
  }

  std::mt19937 random_;
  Kind kind_;
  int size_;
  std::vector<Move> moves_;
  std::vector<int> state_rewards_;
  double low_ = 0, first_ = 0;
};

struct Question {
  std::string property;
  std::function<Real(const Values&)> truth;
};

std::vector<Question> questions_for(const RandomCase& chain, Kind kind) {
  const int size = chain.size(), goal = size - 1;
  constexpr int kDoublings = 44;
  std::vector<Question> all;
  for (const double time :
       kind == Kind::kSmooth ? std::vector{0.3, 2., 4.625} : std::vector{0., 0.3, 2., 4.625, 41.}) {
    const auto whole = [&chain, size, time](const Values& values) {
      return Row(chain.map(values, 0, time, size).row(0));
    };
    all.push_back(
        {fmt::format("P=? [ F={} x=1 ]", time), [=](const Values& values) { return whole(values)[1]; }});
    all.push_back({fmt::format("R{{\"r\"}}=? [ C<={} ]", time),
                   [=](const Values& values) { return whole(values)[size]; }});
    all.push_back({fmt::format("P=? [ F<={} x={} ]", time, goal),
                   [=, &chain](const Values& values) { return chain.map(values, 0, time, goal)(0, goal); }});
  }
  all.push_back({"R{\"r\"}=? [ I=1.3 ]", [&chain, size](const Values& values) {
                   const Row mass = chain.map(values, 0, 1.3, size).row(0);
                   Real mean = 0;
                   for (int x = 0; x < size; ++x) mean += mass[x] * chain.reward_at(values, x, 1.3);
                   return mean;
                 }});
  all.push_back({fmt::format("P=? [ F[1,3.5] x={} ]", goal), [=, &chain](const Values& values) {
                   return (chain.map(values, 0, 1, size) * chain.map(values, 1, 3.5, goal))(0, goal);
                 }});
  all.push_back({fmt::format("P=? [ F x={} ]", goal), [=, &chain](const Values& values) {
                   return chain.far_ahead(values, kDoublings, goal)(0, goal);
                 }});
  all.push_back({fmt::format("P=? [ G x<{} ]", goal), [=, &chain](const Values& values) {
                   return chain.far_ahead(values, kDoublings, goal).row(0).head(goal).sum();
                 }});
  all.push_back({fmt::format("T=? [ F x={} ]", goal), [=, &chain](const Values& values) {
                   const Row end = chain.far_ahead(values, kDoublings, goal, true).row(0);
                   return end.head(goal).sum() > 0 ? std::numeric_limits<Real>::infinity() : end[size];
                 }});
  all.push_back({"R{\"r\"}=? [ S ]", [=, &chain](const Values& values) {
                   return (chain.far_ahead(values, kDoublings + 1, size) -
                           chain.far_ahead(values, kDoublings, size))(0, size) /
                          std::ldexp(2.L * values.unit, kDoublings);
                 }});
  return all;
}

void check_random_case(unsigned seed, Kind kind) {
  const RandomCase chain(seed, kind);
  const std::vector<Question> questions = questions_for(chain, kind);
  std::vector<std::string> properties;
  properties.reserve(questions.size());
  for (const Question& each : questions) properties.push_back(each.property);
  INFO("seed ", seed, "\n", chain.model(), "\n", chain.schedule().actions[0].text, "\n",
       chain.schedule().profiles[0]);
  const std::vector<Values> all{{1, 1}, {0.5, seed % 2 == 0 ? 1 : 0.75}, {2, seed % 2 == 0 ? 1 : 1.25}};
  std::vector<Sample> samples;
  samples.reserve(all.size());
  for (const auto& [speed, unit] : all) samples.push_back({.values = {speed, unit}});
  samples.resize(seed % 3 == 0 ? 1 : all.size());
  const SolverOptions options{.method = seed % 12 == 3 ? Method::kTextbook : Method::kAuto};
  const std::vector<SolutionVector> solutions =
      make_solver(scheduled_problem(chain.model(), properties, chain.schedule()), options)->solve(samples);
  for (std::size_t lane = 0; lane < samples.size(); ++lane) {
    for (std::size_t m = 0; m < questions.size(); ++m) {
      const Estimate& estimate = solutions[lane][m];
      const auto truth = static_cast<double>(questions[m].truth(all[lane]));
      INFO(questions[m].property, " in lane ", lane, ": ", estimate.value, " +- ", estimate.error, ", truth ",
           truth, ", off by ", estimate.value - truth);
      CHECK(estimate.is_proved());
      // The oracle's own error, which for smooth profiles is that of its steps.
      const double slack =
          kind == Kind::kSmooth ? 1e-9 * std::abs(truth) + 1e-11 : 1e-13 * std::abs(truth) + 1e-16;
      CHECK((estimate.value == truth ||
             std::abs(estimate.value - truth) <= estimate.error + (std::isinf(truth) ? 0 : slack)));
    }
  }
}

TEST_CASE("schedules that end agree with dense matrix exponentials") {
  for (unsigned seed = 0; seed < 60; ++seed) check_random_case(seed, Kind::kOnce);
}

TEST_CASE("periodic schedules agree with dense matrix exponentials") {
  for (unsigned seed = 100; seed < 160; ++seed) check_random_case(seed, Kind::kPeriodic);
}

TEST_CASE("smooth profiles agree with the Magnus method") {
  for (unsigned seed = 200; seed < 212; ++seed) check_random_case(seed, Kind::kSmooth);
}

}  // namespace
}  // namespace ratebound
