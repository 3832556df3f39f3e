#include "tests/engine/oracle/random_model.h"

#include <fmt/format.h>

#include <map>

namespace ratebound::oracle {
namespace {

std::string label(const std::string& name, const States& states) {
  std::string text = "label \"" + name + "\" = false";
  for (std::size_t state = 0; state < states.size(); ++state) {
    if (states[state]) text += fmt::format(" | s={}", state);
  }
  return text + ";\n";
}

std::string reward_items(const std::string& action, const std::vector<Term>& terms) {
  std::string text;
  for (std::size_t state = 0; state < terms.size(); ++state) {
    if (terms[state].coefficient != 0)
      text += fmt::format("{} s={} : {};\n", action, state, terms[state].text());
  }
  return text;
}

}  // namespace

Sample sample_of(const Problem& problem, const Point& point) {
  const std::map<std::string, double> values{{"p", point.p}, {"q", point.q}, {"z", point.z}, {"h", point.h}};
  Sample sample;
  for (const Parameter& parameter : problem.parameters) sample.values.push_back(values.at(parameter.name));
  return sample;
}

std::string Term::text() const {
  return fmt::format("{}*{}", coefficient, std::array{"1", "p", "q", "z", "(p*q)"}[factor]);
}

double Term::at(const Point& point) const {
  return coefficient * std::array{1., point.p, point.q, point.z, point.p * point.q}[factor];
}

RandomModel::RandomModel(unsigned seed, const std::vector<double>& scales)
    : random_(seed), size_(5 + below(6)) {
  const auto sign = [&] { return static_cast<double>(below(3)) - 1; };
  for (std::size_t from = 0; from < size_; ++from) {
    for (const std::size_t to : targets(from, seed % 4))
      transitions_.push_back({from, to, term(scales[below(scales.size())]), below(2) == 0});
    a_.push_back(below(6) != 0);
    b_.push_back(below(from == 0 ? 8 : 3) == 0);
    mixed_.in_state.push_back(term(sign()));
    mixed_.on_leaving.push_back(term(sign()));
    cost_.in_state.push_back(term(below(3) == 0 ? 1 : 0));
    cost_.on_leaving.push_back(term(below(3) == 0 ? 1 : 0));
  }
}

std::vector<std::size_t> RandomModel::targets(std::size_t from, unsigned shape) {
  if (shape == 2) return {(from + 1) % size_};
  if (shape == 3 && from == 0) return {0, 1, 2};
  if (shape == 3) return {from + 2 < size_ ? from + 2 : 2 - from % 2};
  std::vector<std::size_t> result(from == 0 ? 3 : below(5));
  for (std::size_t& to : result) to = shape == 1 && below(5) != 0 ? from + below(size_ - from) : below(size_);
  return result;
}

std::string RandomModel::text() const {
  std::string text = fmt::format(
      "ctmc\nconst double p; const double q; const double z; const double h;\n"
      "module m\ns : [0..{}];\n[paid] false -> 1 : true;\n",
      size_ - 1);
  for (const Transition& t : transitions_)
    text += fmt::format("[{}] s={} -> {} : (s'={});\n", t.is_paid ? "paid" : "", t.from, t.rate.text(), t.to);
  const auto rewards = [](const std::string& name, const Reward& reward) {
    return fmt::format("rewards \"{}\"\ntrue : 0;\n{}{}endrewards\n", name, reward_items("", reward.in_state),
                       reward_items("[paid]", reward.on_leaving));
  };
  return text + "endmodule\n" + label("a", a_) + label("b", b_) + rewards("mixed", mixed_) +
         rewards("cost", cost_);
}

Values RandomModel::reward_rates(const Reward& reward, const Point& point) const {
  Values rates;
  for (const Term& earned : reward.in_state) rates.push_back(earned.at(point));
  for (const Transition& t : transitions_) {
    if (t.is_paid)
      rates[t.from] += static_cast<long double>(t.rate.at(point)) * reward.on_leaving[t.from].at(point);
  }
  return rates;
}

Instance RandomModel::at(const Point& point) const {
  Instance instance{{std::vector(size_, Values(size_))}, a_, b_, {}, reward_rates(mixed_, point),
                    reward_rates(cost_, point)};
  for (const Transition& t : transitions_) instance.chain.rates[t.from][t.to] += t.rate.at(point);
  for (const Term& earned : mixed_.in_state) instance.mixed_in_state.push_back(earned.at(point));
  return instance;
}

Point RandomModel::draw_point() {
  return {magnitude(), magnitude(), below(4) == 0 ? 0 : magnitude(), magnitude()};
}

}  // namespace ratebound::oracle
