// Random models that are symmetric or lumpable, and ones that only look so, against the dense oracle of
// the whole chain.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <random>

#include "engine/checking/lanes_or_alone.h"
#include "tests/engine/oracle/dense_chain.h"
#include "tests/model_checks.h"

namespace ratebound::oracle {
namespace {

// Has the parameter p, the label "goal" and one reward structure.
struct WholeModel {
  std::string text;
  DenseChain chain;
  States goal;
  Values reward;
  std::size_t start = 0;
};

std::uint64_t steps_of(const Summary& summary, Algorithm algorithm) {
  const auto found = std::ranges::find(summary.methods(), algorithm, &MethodRuns::algorithm);
  return found == summary.methods().end() ? 0 : found->steps / found->runs;
}

// `make` takes the value of p. Returns the methods that ran for the measures that count no jumps.
Summary compare_with_whole(const std::function<WholeModel(double)>& make) {
  const std::vector<Sample> batch{{0, {0.75}}, {1, {2.5}}};
  const std::string text = make(1).text;
  INFO(text);
  const Problem timed = problem_of(
      text, {R"(P=? [ F<=0.7 "goal" ])", R"(P=? [ F[1,2] "goal" ])", "R=? [ C<=3 ]", R"(S=? [ "goal" ])"});
  const Problem next = problem_of(text, {R"(P=? [ X "goal" ])"});
  const BatchSolution solved = solve_batch(*make_solver(timed, {}), batch),
                      jumped = solve_batch(*make_solver(next, {}), batch);
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const WholeModel whole = make(batch[lane].values[0]);
    const States anywhere(whole.chain.size(), true);
    const std::vector<Values> truths{
        whole.chain.until(anywhere, whole.goal, {0, 0.7}), whole.chain.until(anywhere, whole.goal, {1, 2}),
        whole.chain.gathered(whole.reward, 3), whole.chain.mean_at(indicator(whole.goal), kForever)};
    for (std::size_t m = 0; m < truths.size(); ++m)
      expect(solved.solutions[lane][m], static_cast<double>(truths[m][whole.start]));
    expect(jumped.solutions[lane][0], static_cast<double>(whole.chain.next(whole.goal)[whole.start]));
  }
  return solved.summary;
}

// What sets the first of three units apart, or all of them.
enum class Twist {
  kNone,
  kStart,
  kRate,
  kParameter,
  kReward,
  kActionReward,
  kGoal,
  kCrewRate,
  kRing,
  kPriority
};

// Three units with three states each. A unit wears faster the more are worn, and a crew module takes
// part in each repair.
WholeModel three_units(unsigned seed, Twist twist, double p) {
  std::mt19937 random(seed);
  const auto number = [&] { return static_cast<double>(1 + random() % 16) / 8; };
  const double wear = number(), fail = number(), mend = number();
  const auto odd = [&](Twist kind, int unit) { return twist == kind && unit == 0; };
  WholeModel model{"ctmc const double p;\n",
                   {std::vector(27, Values(27))},
                   States(27),
                   Values(27),
                   twist == Twist::kStart ? 1U : 0U};
  std::string crew = "module crew\n", rewards = "rewards\n";
  for (int i = 0; i < 3; ++i) {
    const std::string load = twist == Twist::kRing ? fmt::format("u{}", (i + 1) % 3)
                                                   : fmt::format("u{}+u{}", (i + 2) % 3, (i + 1) % 3);
    model.text += fmt::format(
        "module unit{0} u{0} : [0..2] init {1};\n [] u{0}=0 -> {2}*(1+{3}) : (u{0}'=1);\n [] u{0}=1 -> "
        "{4}*{5} : (u{0}'=2);\n"
        " [mend{0}] u{0}=2{6} -> 1 : (u{0}'=0);\nendmodule\n",
        i, odd(Twist::kStart, i) ? 1 : 0, odd(Twist::kRate, i) ? wear + 0x1p-10 : wear, load, fail,
        odd(Twist::kParameter, i) ? "p*p" : "p",
        twist == Twist::kPriority && i > 0 ? fmt::format(" & u{}<2", i - 1) : "");
    crew += fmt::format(" [mend{}] true -> {} : true;\n", i, odd(Twist::kCrewRate, i) ? 2 * mend : mend);
    rewards += fmt::format(" u{0}>0 : {1}; [mend{0}] true : {2};\n", i, odd(Twist::kReward, i) ? 2 : 1,
                           odd(Twist::kActionReward, i) ? 5 : 4);
  }
  model.text += crew + "endmodule\n" + rewards +
                fmt::format("endrewards\nlabel \"goal\" = u1+{}u0+u2>=2;", twist == Twist::kGoal ? "2*" : "");
  for (int state = 0; state < 27; ++state) {
    const std::array<int, 3> u{state % 3, state / 3 % 3, state / 9}, place{1, 3, 9};
    model.goal[state] = u[1] + (twist == Twist::kGoal ? 2 : 1) * u[0] + u[2] >= 2;
    for (int i = 0; i < 3; ++i) {
      const int load = u[(i + 1) % 3] + (twist == Twist::kRing ? 0 : u[(i + 2) % 3]);
      Values& out = model.chain.rates[state];
      if (u[i] == 0) out[state + place[i]] = (odd(Twist::kRate, i) ? wear + 0x1p-10 : wear) * (1 + load);
      if (u[i] == 1) out[state + place[i]] = fail * (odd(Twist::kParameter, i) ? p * p : p);
      if (u[i] > 0) model.reward[state] += odd(Twist::kReward, i) ? 2 : 1;
      if (u[i] < 2 || (twist == Twist::kPriority && i > 0 && u[i - 1] == 2)) continue;
      const long double rate = out[state - 2 * place[i]] = odd(Twist::kCrewRate, i) ? 2 * mend : mend;
      model.reward[state] += rate * (odd(Twist::kActionReward, i) ? 5 : 4);
    }
  }
  return model;
}

TEST_CASE("alike modules are kept in order, and only those") {
  for (int kind = 0; kind <= static_cast<int>(Twist::kPriority); ++kind) {
    const auto twist = static_cast<Twist>(kind);
    for (unsigned seed = 0; seed < 2; ++seed) {
      const Summary ran = compare_with_whole([&](double p) { return three_units(seed, twist, p); });
      CAPTURE(kind);
      CHECK(steps_of(ran, Algorithm::kSymmetry) == (twist <= Twist::kStart ? 3
                                                    : twist < Twist::kRing ? 2
                                                                           : 0));
    }
  }
}

// Five blocks of five states each, shuffled. Every state spreads its block's rates at random over
// the target's states, and moves within its own block as it likes. A `flaw` changes one rate
// slightly, or its parameter.
WholeModel hidden_blocks(unsigned seed, int flaw, double p) {
  constexpr std::size_t kBlocks = 5, kCopies = 5, kAll = kBlocks * kCopies;
  std::mt19937 random(seed);
  std::vector<std::size_t> name(kAll);
  std::iota(name.begin(), name.end(), 0);
  for (std::size_t i = 1; i < kAll; ++i) std::swap(name[i], name[random() % (i + 1)]);
  std::vector<std::size_t> eighths(kBlocks * kBlocks);
  for (std::size_t& each : eighths) each = 1 + random() % 6;
  WholeModel model{fmt::format("ctmc const double p;\nmodule m s : [0..{}] init {};\n", kAll - 1, name[0]),
                   {std::vector(kAll, Values(kAll))},
                   States(kAll),
                   Values(kAll),
                   name[0]};
  std::string rewards = "rewards\n", goal = "false";
  for (std::size_t state = 0; state < kAll; ++state) {
    const std::size_t block = state / kCopies;
    for (std::size_t target = 0; target < kBlocks; ++target) {
      for (std::size_t left = target == block ? random() % 4 : eighths[block * kBlocks + target]; left > 0;) {
        const std::size_t share = 1 + random() % left, to = name[target * kCopies + random() % kCopies];
        left -= share;
        const bool is_flawed = state == 0 && target == 1 && left == 0,
                   has_p = ((block + target) % 2 == 0) != (is_flawed && flaw == 2);
        const double rate = static_cast<double>(share) / 8 + (is_flawed && flaw == 1 ? 0x1p-12 : 0);
        model.text += fmt::format(" [] s={} -> {}{} : (s'={});\n", name[state], rate, has_p ? "*p" : "", to);
        model.chain.rates[name[state]][to] += rate * (has_p ? p : 1);
      }
    }
    model.reward[name[state]] = block % 2;
    rewards += fmt::format(" s={} : {};\n", name[state], block % 2);
    model.goal[name[state]] = block == kBlocks - 1;
    if (block == kBlocks - 1) goal += fmt::format(" | s={}", name[state]);
  }
  model.text += fmt::format("endmodule\n{}endrewards\nlabel \"goal\" = {};", rewards, goal);
  return model;
}

TEST_CASE("lumping finds hidden blocks, and no others") {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Summary ran = compare_with_whole([&](double p) { return hidden_blocks(seed, 0, p); });
    const auto lumping = std::ranges::find(ran.methods(), Algorithm::kLumping, &MethodRuns::algorithm);
    REQUIRE(lumping != ran.methods().end());
    CHECK(lumping->states <= 5);
    for (const int flaw : {1, 2}) compare_with_whole([&](double p) { return hidden_blocks(seed, flaw, p); });
  }
}

// Unit i is on with the probability (1 - exp(-4 r t)) / 4 for its speed r. All are in one module, so
// symmetry finds nothing.
TEST_CASE("a chain that is large enough for rough rounds lumps by its units' speeds") {
  constexpr int kUnits = 12;
  for (const auto& [speeds, blocks] : {std::pair(1, 13), {2, 7 * 7}, {3, 5 * 5 * 5}, {kUnits, 1 << kUnits}}) {
    std::string text = "ctmc module all\n", commands, count = "0";
    double truth = 0;
    for (int i = 0; i < kUnits; ++i) {
      const int speed = 1 + i % speeds;
      text += fmt::format("x{} : [0..1];\n", i);
      commands +=
          fmt::format("[] x{0}=0 -> {1} : (x{0}'=1); [] x{0}=1 -> {2} : (x{0}'=0);\n", i, speed, 3 * speed);
      count += fmt::format("+x{}", i);
      truth -= std::expm1(-4 * speed * 0.1) / 4;
    }
    text += fmt::format("{}endmodule rewards true : {}; endrewards", commands, count);
    const Sample only;
    const BatchSolution solved =
        solve_batch(*make_solver(problem_of(text, {"R=? [ I=0.1 ]"}), {}), {&only, 1});
    CHECK(steps_of(solved.summary, Algorithm::kLumping) == (1 << kUnits) - blocks);
    expect(solved.solutions[0][0], truth);
  }
}

TEST_CASE("a measure that counts states, or names the initial one, sees all of them") {
  const std::string model =
      "ctmc module a x : bool init true; [] true -> 1 : (x'=!x); endmodule module b y : bool; [] true -> 1 : "
      "(y'=!y); endmodule";
  CHECK(check(model, "filter(count, x!=y)").value == 2);
  expect(check(model, R"(S=? [ "init" ])"), 0.25);
  const Problem problem = problem_of(model, {"S=? [ x!=y ]"});
  CHECK(make_solver(problem, {})->states() == 3);
  CHECK(make_solver(problem, {.reduce = false})->states() == 4);
  CHECK(measure_size(problem, {}).states == 4);
}

}  // namespace
}  // namespace ratebound::oracle
