// The long run of infinite models, and their rewards until a goal, against closed forms and finite twins.
#include <fmt/format.h>

#include <cmath>
#include <random>
#include <regex>

#include "engine/partial/drift.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

std::string open_queue(const std::string& arrival, const std::string& service, int start = 0) {
  return fmt::format(
      "ctmc module m n : int init {}; [come] true -> {} : (n'=n+1); [] n>0 -> {} : (n'=n-1); endmodule "
      "rewards \"n\" true : n; endrewards rewards \"square\" true : n*n; endrewards rewards \"net\" true : "
      "2-n; endrewards "
      "rewards \"come\" [come] true : 1; endrewards rewards \"wild\" true : pow(1.001, n); endrewards",
      start, arrival, service);
}

void expect_by_drift(const std::string& model, const std::string& property, double truth,
                     const Accuracy& accuracy = {}) {
  INFO(property);
  const Sample only;
  const BatchSolution solved =
      make_solver(problem_of(model, {property}), {.accuracy = accuracy})->solve_at_once({&only, 1});
  CHECK(solved.summary.has(Algorithm::kDrift));
  CHECK(solved.solutions[0][0].is_proved());
  expect(solved.solutions[0][0], truth, accuracy);
}

TEST_CASE("AQueueWithoutALimitHasItsGeometricLaw") {
  for (const double load : {0.125, 0.75, 127. / 128}) {
    INFO("load ", load);
    const std::string model = open_queue(fmt::to_string(load), "1", 7);
    const double mean = load / (1 - load);
    expect_by_drift(model, "S=? [ n>=5 ]", std::pow(load, 5));
    expect_by_drift(model, R"(R{"n"}=? [ S ])", mean);
    expect_by_drift(model, R"(R{"square"}=? [ S ])", mean + 2 * mean * mean);
    expect_by_drift(model, R"(R{"net"}=? [ S ])", 2 - mean);
    expect_by_drift(model, R"(R{"n"}=? [ S ] / R{"come"}=? [ S ])", 1 / (1 - load));
    expect_by_drift(model, "T=? [ F n=0 ]", 7 / (1 - load));
    expect_by_drift(model, "S>0.9999 [ n<5000 ]", 1);
  }
  expect_by_drift(open_queue("1", "2"), "S=? [ n=200 ]", std::ldexp(1, -201), {.floor = 0});
}

TEST_CASE("ManyServersNeedTheirCells") {
  expect_by_drift(open_queue("300", "n"), R"(R{"square"}=? [ S ])", 300 + 300 * 300);
  // Erlang's C formula, through that of B.
  double blocked = 1;
  for (int servers = 1; servers <= 50; ++servers) blocked = 45 * blocked / (servers + 45 * blocked);
  const Estimate waits = check(open_queue("45", "min(n,50)"), "S=? [ n>=50 ]");
  CHECK(std::abs(waits.value - blocked / (1 - 0.9 * (1 - blocked))) <= waits.error + 1e-14);
}

TEST_CASE("NetworksAndPhasesHaveADriftToo") {
  // Jackson's product form. No weighted sum alone falls everywhere, since the loads add up to over 1.
  expect_by_drift(
      "ctmc module m a : int; b : int; [] true -> 3 : (a'=a+1); [] a>0 -> 5 : (a'=a-1) & (b'=b+1); [] b>0 -> "
      "4 : (b'=b-1); endmodule "
      "rewards true : a*b; endrewards",
      "R=? [ S ]", 1.5 * 3);
  // Pollaczek and Khinchine, for a service of two phases.
  expect_by_drift(
      "ctmc module m n : int; late : bool; [] true -> 0.75 : (n'=n+1); [] n>0 & !late -> 2 : (late'=true);"
      "[] n>0 & late -> 2 : (late'=false) & (n'=n-1); endmodule rewards true : n; endrewards",
      "R=? [ S ]", 0.75 + 0.5625 * 1.5 / 0.5);
  // A gene whose two forms are counted, though they add up to 1.
  expect_by_drift(
      "ctmc module m off : int init 1; on : int; r : int; [] off>0 -> off : (off'=off-1) & (on'=on+1);"
      "[] on>0 -> 3*on : (off'=off+1) & (on'=on-1) + 40*on : (r'=r+1); [] r>0 -> r : (r'=r-1); endmodule "
      "rewards true : r; endrewards",
      "R=? [ S ]", 10);
  // Catastrophes, and a population that dies out.
  expect_by_drift("ctmc module m n : int; [] true -> 3 : (n'=n+1) + 1 : (n'=0); endmodule", "S=? [ n>=4 ]",
                  std::pow(0.75, 4));
  expect_by_drift(open_queue("n", "2*n", 4), "S=? [ n=0 ]", 1);
}

TEST_CASE("AGoalThatMayBeMissedTakesForEver") {
  expect_by_drift(
      open_queue("n*(n<3?1:0.5)", "n", 4) +
          " module flag up : bool; [] n=2 & !up -> 1 : (up'=true); [] n=9 -> 1 : (up'=false); endmodule",
      "T=? [ F up & n=1 ]", INFINITY);
}

TEST_CASE("AChainWithoutAStationaryDistributionIsRefused") {
  const SolverOptions few{.max_states = 100'000};
  for (const char* arrival : {"1", "1.001", "3"}) {
    expect_text(message_of<LimitError>([&] { return check(open_queue(arrival, "1"), "S=? [ n=0 ]", few); }),
                "may have no stationary distribution");
    expect_text(
        message_of<LimitError>([&] { return check(open_queue(arrival, "1", 1), "T=? [ F n=0 ]", few); }),
        "no finite mean");
  }
  // The drift turns outwards only where next to no mass is, and yet all of it leaves in the end.
  expect_text(
      message_of<LimitError>([&] { return check(open_queue("(n<300 ? 1 : 3)", "2"), "S=? [ n=0 ]", few); }),
      "may have no stationary distribution");
  expect_text(
      message_of<LimitError>([&] { return check(open_queue("1", "1.25"), R"(R{"wild"}=? [ S ])", few); }),
      "faster than any polynomial");
}

TEST_CASE("RandomOpenModelsAgreeWithTheirFiniteTwins") {
  std::mt19937 random(5);
  const auto rate = [&] { return 0.5 + static_cast<double>(random() % 1000) / 500; };
  for (int round = 0; round < 6; ++round) {
    const std::string commands = fmt::format(
        "s : [0..2]; [] a<#-2 -> {}*(1+s) : (a'=a+{}); [] a>0 & b<# -> {}*a : (a'=a-1) & (b'=b+1); [] b>0 -> "
        "{}*b : (b'=b-1);"
        "[] a>0 & b>0 -> {}*a*b : (a'=a-1) & (b'=b-1); [] true -> {} : (s'=mod(s+1,3)); [] s=1 & b>1 -> {} : "
        "(s'=0); endmodule rewards true : a*b+s; endrewards",
        rate(), 1 + round % 2, rate(), rate(), rate() * (round % 3), rate(), rate());
    INFO(commands);
    const auto with_limit = [&](const char* limit) {
      return std::regex_replace(commands, std::regex("a<#-2|b<#"), limit);
    };
    const std::string open = "ctmc module m a : int init 2; b : int; " + with_limit("true"),
                      closed = "ctmc module m a : [0..70] init 2; b : [0..70]; " +
                               std::regex_replace(commands, std::regex("#"), "70");
    for (const char* property : {"S=? [ a>b ]", "R=? [ S ]", "R=? [ F a+b=0 ]"}) {
      const Estimate found = check(open, property),
                     twin = check(closed, property, {.accuracy = {1e-9}, .reduce = false});
      CHECK(Accuracy().met_by(found));
      CHECK(std::abs(found.value - twin.value) <= found.error + twin.error);
    }
  }
}

TEST_CASE("APopulationThatLevelsOffLateIsKnownToDoSo") {
  const Problem problem = problem_of(open_queue("n", "n*n/60000", 10), {});
  const std::optional<InwardDrift> drift = find_inward_drift(problem.model, boolean(false));
  REQUIRE(drift);
  double largest = 0;
  CHECK(drift->for_each_core_state(
      [&](std::span<const double> values) { return (largest = std::max(largest, values[0])) < 300'000; }));
  CHECK(largest >= 60'000);
}

}  // namespace
}  // namespace ratebound
