// Simulated values against exact ones, and the lanes against their plain twin.
#include <fmt/format.h>

#include <random>

#include "engine/study/study.h"
#include "parsers/tables/distribution_table.h"
#include "tests/engine/schedule/scheduled_checks.h"

namespace ratebound {
namespace {

constexpr const char* kLine = R"(ctmc const double feed = 3;
module first a : [0..6] init 1; busy : bool;
  [] a<6 -> feed : (a'=a+1);
  [pass] a>0 -> 1.5*a : (a'=a-1) & (busy'=true) + 0.5 : (a'=floor(a/2)) & (busy'=!busy);
  [flush] true -> 2 : (a'=0) + 1 : (a'=min(a,2));
endmodule
module second b : [0..4];
  [pass] b<4 -> (b'=b+1);
  [] b>0 -> 4*b/(1+b) : (b'=b-1);
  [] b=2 -> 1 : true;
endmodule
rewards "cost" busy : feed; [pass] b>0 : a; [flush] true : 2+a; endrewards)";

SolverOptions with_paths(std::uint64_t paths, std::uint64_t seed = 1, Method method = Method::kAuto) {
  return {.method = method, .simulation = {.paths = paths, .seed = seed}};
}

// All intervals hold the exact values, and tell them from others.
void expect_agreement(const Problem& problem, std::uint64_t paths = 50'000) {
  const SolutionVector exact = solve_one(problem), simulated = solve_one(problem, with_paths(paths));
  for (std::size_t m = 0; m < exact.size(); ++m) {
    INFO(problem.measures[m].label, ": ", simulated[m].value, " +- ", simulated[m].error, " for ",
         exact[m].value);
    CHECK(std::abs(simulated[m].value - exact[m].value) <= simulated[m].error);
    CHECK(simulated[m].error < 0.1 * std::abs(exact[m].value) + 0.01);
    CHECK(!simulated[m].is_proved());
  }
}

const std::vector<std::string> kBounded{"P=? [ F<=1 b=3 ]",       "P=? [ a<4 U[0.5,2] b>=2 ]",
                                        "P=? [ F=1.5 busy ]",     "P=? [ G<=1 a<3 ]",
                                        "R{a*b}=? [ I=1.5 ]",     R"(R{"cost"}=? [ C<=2.5 ])",
                                        R"(R{"cost"}=? [ I=2 ])", "R{entries(b>1)}=? [ C<=3 ]"};

TEST_CASE("intervals hold the exact values of every kind of measure") {
  expect_agreement(problem_of(kLine, kBounded));
  expect_agreement(problem_of(
      kLine, {"P=? [ a<4 U b=3 ]", "T=? [ F b=3 ]", R"(R{"cost"}=? [ F b=3 ])", "P=? [ a<5 U>=1 b=2 ]"}));
  expect_agreement(problem_of(kLine, {"P=? [ X a=2 ]", "P=? [ X X busy ]", "P=? [ (a<4 U b=2) & X a>0 ]",
                                      "T=? [ F (b=2 & X b=2) ]"}));
}

TEST_CASE("intervals hold the exact values under schedules") {
  for (const ScheduleRequest& schedule : std::vector<ScheduleRequest>{
           {.actions = {every("flush=0.5")}},
           {.actions = {at("flush=0,1"), every("pass=0.25")}, .profiles = {"feed=time<1 ? 0.2 : 2"}},
           {.profiles = {"feed=1+sin(5*time)"}},
           {.actions = {every("flush=0.7")}, .profiles = {"feed=exp(-time)*3"}}})
    expect_agreement(scheduled_problem(kLine, kBounded, schedule));
  expect_agreement(
      scheduled_problem(kLine, {"P=? [ a<4 U b=3 ]", "T=? [ F b=3 ]"}, {.actions = {every("flush=0.5")}}));
}

TEST_CASE("a smooth profile may stand anywhere in a rate") {
  const char* model = R"(ctmc const double c = 1; module m x : [0..12] init 3;
    [] x<12 -> 4*c/(c+x) + pow(c-1, 2) : (x'=x+1); [] x>0 -> x*(c>1.2 ? 0.5 : 2-c) : (x'=x-1); endmodule)";
  expect_agreement(scheduled_problem(model, {"R{x}=? [ I=3 ]", "P=? [ F<=2 x=0 ]"},
                                     {.profiles = {"c=1+0.6*cos(3*time)"}}));
}

TEST_CASE("fault trees are simulated too, with tests and ageing") {
  const char* tree = R"(toplevel T; T or P S E; P pand A B; S wsp C D; A lambda=0.6; B lambda=0.9; E prob=0.1;
    C lambda=0.5; D lambda=0.5 dorm=0.3;)";
  expect_agreement(problem_of(tree, {R"(P=? [ F<=1.5 "failed" ])", R"(T=? [ F "failed" ])"}, "", "m.dft"),
                   10'000);
  expect_agreement(problem_of("toplevel T; T and A B; A lambda=0.4 test=1; B lambda=0.7 test=0.6;",
                              {R"(R{"failed"}=? [ C<=5 ])", R"(P=? [ F<=5 "failed" ])"}, "", "m.dft"),
                   10'000);
  expect_agreement(problem_of("toplevel T; T pand A B; A shape=0.5 scale=2; B lambda=0.7;",
                              {R"(P=? [ F<=3 "failed" ])"}, "", "m.dft"),
                   3000);
}

// Mass action, saturation, and updates that are no steps.
std::string random_network(std::mt19937& random) {
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  std::string text = "ctmc const double k = 0.7; module m";
  for (int v = 0; v < 4; ++v) text += fmt::format(" x{} : [0..40] init {};", v, pick(9));
  for (int r = 3 + pick(30); r > 0; --r) {
    const int a = pick(4), b = (a + 1 + pick(3)) % 4;
    const std::array commands{"x{0}>0 & x{1}<40 -> k*x{0} : (x{0}'=x{0}-1) & (x{1}'=x{1}+1)",
                              "x{0}>=2 -> x{0}*(x{0}-1)/20 : (x{0}'=x{0}-2)",
                              "x{0}<38 -> 3/(1+pow(x{1}, 1.5)) : (x{0}'=x{0}+3)",
                              "x{0}>x{1} -> 0.2 : (x{0}'=x{1}) & (x{1}'=x{0})",
                              "x{1}>0 -> k/x{1} : (x{0}'=mod(x{0}+1, x{1}))",
                              "x{0}>=1 & x{1}>=1 -> pow(x{0}, 2)*x{1}/300 : (x{0}'=x{0}-1)"};
    text += " [] " + fmt::format(fmt::runtime(commands[pick(6)]), a, b) + ';';
  }
  return text + " endmodule";
}

TEST_CASE("the lanes follow the very paths of the plain way") {
  std::mt19937 random(7);
  for (int trial = 0; trial < 24; ++trial) {
    const std::string model = random_network(random);
    INFO(model);
    const Problem problem =
        scheduled_problem(model, {"R{x0+2*x1}=? [ I=2 ]", "R{x2}=? [ C<=3 ]", "P=? [ x3<10 U[0.5,3] x0>8 ]"},
                          {.profiles = trial % 3 == 0 && model.find("> k") != std::string::npos
                                           ? std::vector<std::string>{"k=1+sin(time)"}
                                           : std::vector<std::string>()});
    const SolutionVector plain = solve_one(problem, with_paths(300, trial, Method::kTextbook));
    on_each_target([&] {
      const SolutionVector lanes = solve_one(problem, with_paths(300, trial));
      for (std::size_t m = 0; m < plain.size(); ++m)
        CHECK(lanes[m].value == doctest::Approx(plain[m].value).epsilon(1e-10));
    });
  }
}

TEST_CASE("intervals miss as seldom as they say") {
  const Problem problem = problem_of(kLine, {"P=? [ F<=0.3 b=2 ]", "R{a}=? [ I=0.5 ]"});
  const SolutionVector exact = solve_one(problem);
  int misses = 0, near_misses = 0;
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    const SolutionVector each = solve_one(problem, with_paths(60, seed));
    misses += std::abs(each[0].value - exact[0].value) > each[0].error ||
              std::abs(each[1].value - exact[1].value) > each[1].error;
    near_misses += std::abs(each[0].value - exact[0].value) > each[0].error / 3;
    CHECK(each[1].evidence == Evidence::kStatistical);
  }
  CHECK(misses <= 2);
  CHECK(near_misses > 15);
}

constexpr const char* kDecay =
    "ctmc const double k; module m x : int init 12; [] x>0 -> k*x : (x'=x-1); endmodule";

SamplingPlan uniform_rates(std::size_t samples, std::uint64_t seed) {
  return {.distributions = {parse_parameter_option("k=uniform(0.5,1.5)")}, .samples = samples, .seed = seed};
}

TEST_CASE("a region of simulated values holds the true ones as often as it says") {
  // The chance that all have decayed by time 3 rises with k.
  const Problem problem = problem_of(kDecay, {"P=? [ F<=3 x=0 ]"});
  const auto rate_for = [](double chance) {
    return std::clamp(-std::log1p(-std::pow(chance, 1. / 12)) / 3, 0.5, 1.5);
  };
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    StudyOptions options{.solver = with_paths(2000, seed), .guarantee = {.betas = {0.999}}};
    if (seed % 2 == 0) options.guarantee.eta = 0.7;
    const Study study = run_study(problem, uniform_rates(60, seed), options);
    for (const Guarantee& each : study.guarantees) {
      CHECK(rate_for(each.region.box.upper[0]) - rate_for(each.region.box.lower[0]) >= each.bounds[0].eta);
      if (seed % 2 == 0) continue;
      CHECK(each.bounds[0].eta ==
            doctest::Approx(bounds_for(60, each.region.complexity(), options.guarantee)[0].eta - 0.001)
                .epsilon(1e-12));
    }
    if (seed % 2 == 1) CHECK(study.guarantees[0].region.complexity() == 2);
  }
}

TEST_CASE("a wanted eta is calibrated for more") {
  CHECK(samples_for_eta({.eta = 0.99, .miss = 0.001}) == samples_for_eta({.eta = 0.991}));
  StudyOptions options{.solver = with_paths(10), .guarantee = {.eta = 0.9995}};
  expect_text(
      message_of<InputError>([&] {
        static_cast<void>(run_study(problem_of(kDecay, {"P=? [ F<=3 x=0 ]"}), uniform_rates(60, 1), options));
      }),
      "must stay below 0.999");
}

TEST_CASE("a forecast holds an independent process's paths as often as it says") {
  const Problem problem =
      load_problem(make_source("m.sm", kDecay), {.shown = {"x"}, .times = {0, 0.25, 0.5, 1, 2, 4}}).problem;
  std::mt19937 random(3);
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const StudyOptions options{.solver = {.simulation = {1, true, seed}}, .guarantee = {.eta = 0.8}};
    const Study study = run_study(problem, uniform_rates(400, seed), options);
    double inside = 0;
    for (int path = 0; path < 4000; ++path) {
      std::exponential_distribution<> lifetime(std::uniform_real_distribution<>(0.5, 1.5)(random));
      std::vector<double> values{12, 0, 0, 0, 0, 0, 12, 0};  // With the peak, at time 0.
      for (int molecule = 0; molecule < 12; ++molecule) {
        const double end = lifetime(random);
        for (int j = 1; j <= 5; ++j) values[j] += end > std::ldexp(0.125, j) ? 1 : 0;
      }
      inside += study.guarantees[0].contains(values) ? 1 : 0;
    }
    CHECK(inside / 4000 > 0.79);
    CHECK(inside / 4000 < 0.97);
    CHECK(study.guarantees[0].region.box.lower[0] == 12);
    CHECK(study.guarantees[0].region.box.upper[0] == 12);
  }
}

TEST_CASE("a path's peak is its own, between the times too") {
  // It goes up at once, and comes down after an exponential time.
  const char* model = "ctmc module m x : [0..2]; [] x=0 -> 50 : (x'=2); [] x=2 -> 50 : (x'=1); endmodule";
  const Problem problem = load_problem(make_source("m.sm", model), {.shown = {"x"}, .times = {0, 5}}).problem;
  for (const Method method : {Method::kAuto, Method::kTextbook}) {
    const Study study =
        run_study(problem, {.samples = 4000}, {.solver = {.method = method, .simulation = {1, true}}});
    CHECK(study.answers.statistics[1].mean == 1);
    CHECK(study.answers.statistics[2].mean == 2);
    CHECK(study.answers.statistics[3].mean == doctest::Approx(0.02).scale(0).epsilon(0.06));
  }
}

TEST_CASE("a reward without a bound is estimated, and decides nothing") {
  const SolutionVector found = solve_one(
      problem_of(kDecay, {"R{x}=? [ I=1 ]", "R{x}<100 [ I=1 ]", "P<0.9 [ F<=1 x=0 ]"}), with_paths(500));
  CHECK(found[0].evidence == Evidence::kEstimated);
  CHECK(found[1].value == kUndecided.value);
  CHECK(found[2].value == 1);
}

TEST_CASE("a path ends where it can no longer move") {
  const char* model =
      R"(ctmc module m s : [0..2]; [] s=0 -> 1 : (s'=1) + 3 : (s'=2); [] s=1 -> 1 : (s'=1); endmodule
    rewards s=0 : 8; endrewards)";
  expect_agreement(problem_of(model, {"P=? [ F s=2 ]", "R=? [ C ]", R"(P=? [ F "deadlock" ])",
                                      "P=? [ X X s=2 ]", "P=? [ F (s=1 & X s=1) ]"}));
  CHECK(solve_one(problem_of(model, {"T=? [ F s=2 ]"}), with_paths(100))[0].value == HUGE_VAL);
}

template <class Error>
void expect_refusal(const std::string& model, const std::string& property, const std::string& part) {
  SolverOptions options = with_paths(50);
  options.max_steps = 20'000;
  expect_text(message_of<Error>([&] { solve_one(problem_of(model, {property}), options); }), part);
}

TEST_CASE("what no path can answer is refused with its cause") {
  const std::string walk = "ctmc module m x : int init 1; [grow] true -> 3-x/2 : (x'=x+2); endmodule";
  expect_refusal<InputError>(walk, "R{x}=? [ I=100 ]", "the rate of 'grow' is negative: -0.5");
  expect_refusal<InputError>(walk, "R{x}=? [ I=100 ]", "in the state (x=7)");
  expect_refusal<InputError>("ctmc module m x : int; [] true -> 1/(2-x) : (x'=x+1); endmodule",
                             "R{x}=? [ I=100 ]", "not finite");
  expect_refusal<InputError>("ctmc module m x : [0..3]; [] true -> (x'=x+1); endmodule", "R{x}=? [ I=100 ]",
                             "sets 'x' to 4");
  expect_refusal<LimitError>("ctmc module m x : int init 1; [] true -> x*x : (x'=x+1); endmodule",
                             "R{x}=? [ I=100 ]", "explodes");
  expect_refusal<LimitError>(kLine, "P=? [ F a>6 ]", "no finite path decides it");
  expect_refusal<InputError>(kLine, "S=? [ busy ]", "no finite path decides");
  expect_refusal<InputError>(kLine, "P=? [ F<=1 P>0.5 [ F<=1 busy ] ]", "nested");
  expect_refusal<InputError>("ctmc module m x : [0..3]; endmodule init x<2 endinit", "P=? [ F<=1 x=1 ]",
                             "2 initial states");
}

}  // namespace
}  // namespace ratebound
