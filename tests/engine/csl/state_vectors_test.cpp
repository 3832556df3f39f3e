#include "engine/csl/state_vectors.h"

#include <fmt/format.h>

#include "tests/model_checks.h"

namespace ratebound {
namespace {

// Independent switches, each turned on at rate i and off at rate 2.
std::string switches(int count) {
  std::string model = "ctmc";
  for (int i = 1; i <= count; ++i) {
    model += fmt::format(
        " module m{0} x{0} : bool; [] !x{0} -> {0} : (x{0}'=true); [] x{0} -> 2 : (x{0}'=false); endmodule",
        i);
  }
  return model;
}

double switches_at(const Chain& chain, StateId state, double time) {
  double product = 1, rate = 0;
  for (const Field& field : chain.layout.fields()) {
    ++rate;
    const double on = rate / (rate + 2) * -std::expm1(-(rate + 2) * time);
    product *= field.read(chain.state(state)) != 0 ? on : 1 - on;
  }
  return product;
}

TEST_CASE("DistributionsAreWithinTheirErrorForAnySetOfStates") {
  for (const int count : {3, 13}) {  // By elimination, and by iteration.
    const auto [chain, columns] =
        state_vectors(problem_of(switches(count), {"S=? [ x1 ]", "P=? [ F<=0.5 x1 ]", "P>0.1 [ G<=0.5 x2 ]",
                                                   "P=? [ F=0 x1 ]", "P=? [ F<=1e4 x1 ]"}),
                      {});
    const std::vector<double> times{0, 0.5, 1e4, INFINITY};
    REQUIRE(columns.size() == times.size());
    CHECK(columns[1].name == "probability at time 0.5");
    for (std::size_t c = 0; c < times.size(); ++c) {
      double above = 0, below = 0;
      for (StateId state = 0; state < chain.size(); ++state) {
        const double off = columns[c].values[state] - switches_at(chain, state, times[c]);
        (off > 0 ? above : below) += std::abs(off);
      }
      CAPTURE(c);
      CHECK(std::max(above, below) <= columns[c].set_error.value() + 1e-14);  // The closed form rounds too.
      CHECK(columns[c].set_error.value() <= 1e-6);
    }
  }
}

TEST_CASE("AStiffChainTooLargeToEliminateHasALongRunDistribution") {
  const std::string slow =
      " module slow y : bool; [] !y -> 1e-4 : (y'=true); [] y -> 3e-4 : (y'=false); endmodule";
  const auto [chain, columns] = state_vectors(problem_of(switches(12) + slow, {"S=? [ y ]"}), {});
  double off = 0;
  for (StateId state = 0; state < chain.size(); ++state) {
    // switches_at takes y for a thirteenth switch.
    const bool is_on = chain.layout.fields().back().read(chain.state(state)) != 0;
    const double truth = switches_at(chain, state, INFINITY) * (is_on ? 0.25 * 15 / 13 : 0.75 * 15 / 2);
    off += std::abs(columns[0].values[state] - truth) / 2;
  }
  CHECK(off <= columns[0].set_error.value());
  CHECK(columns[0].set_error.value() <= 1e-6);
}

TEST_CASE("TheLongRunDistributionWeightsTheBottomComponents") {
  const char* model = R"(ctmc module m s : [0..4];
    [] s=0 -> 1 : (s'=1) + 1 : (s'=2); [] s=1 -> 1 : (s'=0) + 1 : (s'=3) + 5 : true;
    [] s=3 -> 1 : (s'=4); [] s=4 -> 3 : (s'=3); endmodule)";
  const auto [chain, columns] = state_vectors(problem_of(model, {"S=? [ s=0 ]"}), {});
  const std::vector truth{0., 0., 2. / 3, 1. / 4, 1. / 12};
  for (StateId state = 0; state < chain.size(); ++state)
    expect({columns[0].values[state], *columns[0].set_error * columns[0].values[state]},
           truth[chain.layout.fields()[0].read(chain.state(state))]);
}

TEST_CASE("ADistributionNeedsWeightsOnlyIfTheStartMatters") {
  const char* ring = "ctmc module m p : [0..1]; [] true -> 1+2*p : (p'=1-p); endmodule init true endinit";
  expect_text(
      message_of<InputError>([&] { return state_vectors(problem_of(ring, {"P=? [ F<=1 p=0 ]"}), {}); }),
      "2 initial states");
  CHECK(state_vectors(problem_of(ring, {"S=? [ p=0 ]"}), {}).columns[0].values[0] == doctest::Approx(0.75));
}

}  // namespace
}  // namespace ratebound
