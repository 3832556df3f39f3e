#include "engine/explore/explorer.h"
#include "engine/csl/problem_chain.h"
#include "engine/study/threads.h"
#include "tests/model_checks.h"

#include <fmt/format.h>

namespace ratebound {
namespace {

ChainSize size_of(const std::string& model) { return measure_size(problem_of(model, {}), {}); }

TEST_CASE("IndependentModulesMultiplyTheirStates") {
  const ChainSize size = size_of(R"(ctmc module a x : [0..99]; [] x<99 -> 1 : (x'=x+1); endmodule
      module b = a [x=y] endmodule module c = a [x=z] endmodule)");
  CHECK(size.states == 100 * 100 * 100);
  CHECK(size.transitions == 3 * 99 * 100 * 100 + 1);
  CHECK(size.deadlocks == 1);
}

TEST_CASE("SynchronisingRatesMultiplyAndParallelEdgesAdd") {
  const char* model = R"(ctmc
      module a x : [0..2]; [go] x=0 -> 2 : (x'=1) + 3 : (x'=2); [go] x=0 -> 5 : (x'=1); endmodule
      module b y : bool; [go] !y -> 0.5 : (y'=true); endmodule)";
  CHECK(size_of(model).transitions == 4);
  expect(check(model, "T=? [ F y ]"), 0.2);
  expect(check(model, "P=? [ F x=1 ]"), 0.7);
}

TEST_CASE("AFaultCountsOnlyWhereItFires") {
  const std::string a = "ctmc module a x : [0..1]; [go] true -> 1 : (x'=x+1); endmodule ";
  CHECK(size_of(a + "module b y : bool; [go] !y -> (y'=true); endmodule").states == 2);
  const std::string message = message_of<InputError>([&] { return size_of(a); });
  expect_text(message, "sets 'x' to 2, outside its range [0..1]");
  expect_text(message, "(x=1)");
}

TEST_CASE("StatesMaySpanSeveralWords") {
  const char* model =
      R"(ctmc const int B = 1000000000; module m a : [0..B] init B; b : [-B..B]; c : [0..B]; d : int;
      [] d>-3 -> 1 : (d'=d-1) & (c'=a) & (a'=c) & (b'=-b); endmodule)";
  expect(check(model, "T=? [ F d=-3 & c=B & a=0 & b=B ]"), 3);
}

TEST_CASE("InitialStatesAreFoundWithoutTryingEveryValuation") {
  std::string variables, condition = "v0<3";
  for (int i = 0; i < 40; ++i) {
    variables += "v" + std::to_string(i) + " : [0..1000];";
    if (i > 0) condition += " & v" + std::to_string(i) + "=v0+" + std::to_string(i);
  }
  CHECK(size_of("ctmc module m " + variables + " endmodule init " + condition + " endinit").initial_states ==
        3);
}

TEST_CASE("NothingIsExploredPastAStateThatDecidesEveryMeasure") {
  const Problem problem = problem_of("ctmc module m n : int; [] true -> 1 : (n'=n+1); endmodule",
                                     {"P=? [ F<=1 n=5 ]", "T=? [ F n>=3 ]"});
  CHECK(make_solver(problem, {})->states() == 6);
  expect_text(message_of<LimitError>([&] { return measure_size(problem, {.max_states = 1000}); }),
              "limit of 1000 states");
}

TEST_CASE("ThreadsLeaveNoTraceInAChain") {
  std::string model = "ctmc const double k;";
  for (int i = 0; i < 9; ++i)
    model += fmt::format(
        "module m{0} x{0} : [0..2]; [] x{0}<2 -> k*({0}+1+x{1}) : (x{0}'=x{0}+1); [] x{0}>0 -> 1 : "
        "(x{0}'=0); endmodule ",
        i, (i + 1) % 9);
  const Problem problem = problem_of(model, {});
  std::vector<Chain> chains;
  for (const std::size_t threads : {1, 3})
    with_threads(threads, [&] { chains.push_back(explore(*make_generator(problem), {})); });
  CHECK(chains[0].size() == 19'683);
  CHECK(chains[0].edges.size() == 19'683 * 12);
  CHECK(chains[0].packed_states == chains[1].packed_states);
  CHECK(std::ranges::equal(chains[0].edges, chains[1].edges, [](const Edge& a, const Edge& b) {
    return a.target == b.target && a.rate == b.rate;
  }));
  expect_text(message_of<LimitError>([&] { return explore(*make_generator(problem), {.max_states = 9000}); }),
              "and seems to have");
}

}  // namespace
}  // namespace ratebound
