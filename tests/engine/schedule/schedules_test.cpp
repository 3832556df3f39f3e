// Schedules against closed forms, and their shortcuts against the plain way.
#include <fmt/format.h>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "tests/engine/schedule/scheduled_checks.h"

namespace ratebound {
namespace {

constexpr const char* kBearing = R"(ctmc const double fail = 0.001;
  module bearing gone : bool; [] !gone -> fail : (gone'=true); [renew] true -> (gone'=false); endmodule)";
constexpr const char* kPool = R"(ctmc const double arrive = 20; const double leave = 0.5;
  module pool n : int init 0; [] true -> arrive : (n'=n+1); [] n>0 -> leave*n : (n'=n-1); [dose] true -> (n'=n+30); endmodule)";

// The chance of failing by a time is 1 - exp(-fail * integral of the profile).
void expect_hazard(const std::string& profile, double time, double integral) {
  INFO(profile);
  expect(check_under({.profiles = {"fail=" + profile}}, kBearing, fmt::format("P=? [ F<={} gone ]", time)),
         -std::expm1(-0.001 * integral));
}

// Alike or distinct channels, each with a hidden failure, a test and a repair.
std::string channels(int count, bool shares_test) {
  std::string text = "ctmc const double fail = 2e-4; const double mend = 0.125;\n", down = "0";
  for (int i = 0; i < count; ++i) {
    text += fmt::format(
        "module m{0} x{0} : [0..2]; [] x{0}=0 -> fail : (x{0}'=1); [test{1}] true -> 0.9 : (x{0}'=x{0}=1 ? 2 "
        ": x{0}) + 0.1 : true; [] x{0}=2 -> mend : (x{0}'=0); endmodule\n",
        i, shares_test ? 0 : i);
    down += fmt::format("+(x{}>0 ? 1 : 0)", i);
  }
  return text + "formula down = " + down + ";";
}

TEST_CASE("a profile's jumps, kinks and singularities come from its expression") {
  constexpr double kPi = std::numbers::pi;
  expect_hazard("time>=500 & time<500.001 ? 1e5 : 0", 1000, 1e5 * (500.001 - 500));
  expect_hazard("1e3*exp(-pow(time-700, 2))", 1e4, 1e3 * std::sqrt(kPi));
  expect_hazard("abs(time-30)", 100, 450 + 2450);
  expect_hazard("min(time, 10, 50-time/2)", 90, 50 + 700 + 75);
  expect_hazard("floor(time/10)+ceil(time/50)", 100, 450 + 150);
  expect_hazard("mod(time, 24)<8 ? 1 : 0.25", 24e3, 12e3);
  expect_hazard("mod(time, 10)", 95, 450 + 12.5);
  expect_hazard("max(0, sin(time))", 20 * kPi, 20);
  expect_hazard("1+cos(time)", 40, 40 + std::sin(40.));
  expect_hazard("time*time-2*time+1", 4, 28. / 3);
  expect_hazard("sqrt(time)", 100, 2000. / 3);
  expect_hazard("0.5/sqrt(time)", 100, 10);
  expect_hazard("0.1*pow(time, -0.9)", 1024, 2);
  expect_hazard("1/(1+exp(-10*(time-20)))", 200, 180);
  expect_hazard("sqrt(abs(time-9))", 25, 18 + 128. / 3);
  expect_hazard("ln(1+time)/(1+time)", 99, std::pow(std::log(100.), 2) / 2);
  expect_hazard("sin(time)>cos(time) ? 1 : 0", 2 * kPi, kPi);
}

TEST_CASE("a tiny probability keeps its digits under a smooth profile") {
  const char* model =
      "ctmc const double wear = 1; module m x : [0..12]; [] x<12 -> wear : (x'=x+1); endmodule";
  const Accuracy exact{1e-6, 0};
  expect(check_under({.profiles = {"wear=0.01*(1+0.9*cos(time))"}}, model, "P=? [ F<=10 x=12 ]", {exact}),
         boost::math::gamma_p(12., 0.01 * (10 + 0.9 * std::sin(10.))), exact);
}

TEST_CASE("a horizon sees the state before its instant, whatever rounding does to the two") {
  expect(check_under({{every("renew=0.1")}}, kBearing, "P=? [ F=0.3 gone ]"), -std::expm1(-1e-4));
  expect(check_under({{every("renew=0.1")}}, kBearing, "P=? [ F=0.3000001 gone ]", {{1e-6, 1e-20}}),
         -std::expm1(-0.001 * (0.3000001 - 3 * 0.1)), {1e-6, 1e-20});
}

TEST_CASE("actions at one instant fire in the order in which they were given") {
  const char* model =
      "ctmc module m x : [0..9] init 1; [add] x<9 -> (x'=x+1); [twice] x<5 -> (x'=2*x); endmodule";
  expect(check_under({{at("add=1"), every("twice=1")}}, model, "R{x}=? [ I=1.5 ]"), 4);
  expect(check_under({{every("twice=1"), at("add=1")}}, model, "R{x}=? [ I=1.5 ]"), 3);
}

TEST_CASE("a million periods take few steps") {
  const Problem problem = scheduled_problem(kBearing, {"R{gone}=? [ C<=1e6 ]"}, {{every("renew=1")}});
  const Sample only;
  const BatchSolution solved = make_solver(problem, {.max_steps = 1000})->solve_at_once({&only, 1});
  expect(solved.solutions[0][0], static_cast<double>(1e6L * (1 + std::expm1(-0.001L) / 0.001L)));
  CHECK(solved.summary.has(Algorithm::kSettledPeriods));
}

TEST_CASE("a small chain that does not settle squares its period") {
  const char* model =
      "ctmc module m x : [0..5]; on : bool; [] x<5 -> 1e-5 : (x'=x+1); [flip] true -> (on'=!on); endmodule";
  const Sample only;
  const BatchSolution solved =
      make_solver(scheduled_problem(model, {"P=? [ F=400001.5 x=5 & on ]", "S=? [ on ]", "T=? [ F x=5 ]"},
                                    {{every("flip=1")}}),
                  {.max_steps = 100'000})
          ->solve_at_once({&only, 1});
  expect(solved.solutions[0][0], boost::math::gamma_p(5., 4.000015));
  expect(solved.solutions[0][1], 0.5);
  expect(solved.solutions[0][2], 5e5);
  CHECK(solved.summary.has(Algorithm::kSquaredPeriods));
}

TEST_CASE("symmetry, lumping and skipped periods change no result") {
  for (const bool shares_test : {true, false}) {
    ScheduleRequest schedule{.profiles = {"fail=time<1000 ? 3 : 1"}};
    for (int i = 0; i < (shares_test ? 1 : 6); ++i)
      schedule.actions.push_back(every(fmt::format("test{}=168 from {}", i, 28 * (i / 2))));
    const Problem problem = scheduled_problem(
        channels(6, shares_test),
        {"R{down>=3}=? [ C<=9000 ]", "R{entries(down>=2)}=? [ C<=9000 ]", "P=? [ F<=9000 down>=4 ]"},
        schedule);
    const SolutionVector fast = solve_one(problem),
                         plain = solve_one(problem, {.accuracy = {1e-8, 1e-16}, .method = Method::kTextbook});
    for (std::size_t m = 0; m < fast.size(); ++m)
      CHECK(std::abs(fast[m].value - plain[m].value) <= fast[m].error + plain[m].error);
  }
}

TEST_CASE("the long run of a large chain is that of its independent parts") {
  ScheduleRequest schedule;
  for (int i = 0; i < 7; ++i) schedule.actions.push_back(every(fmt::format("test{}=168 from {}", i, 24 * i)));
  const Estimate one = check_under({{every("test0=168")}}, channels(1, false), "S=? [ down=1 ]", {{1e-9, 0}}),
                 all = check_under(schedule, channels(7, false), "R{down}=? [ S ]");
  CHECK(std::abs(all.value - 7 * one.value) <= all.error + 7 * one.error);
}

TEST_CASE("a mean time of a billion periods keeps its digits") {
  // Both fail within one period of length 1, after which all is new.
  const char* model =
      "ctmc module m x : [0..2]; [] x<2 -> (2-x)*1e-5 : (x'=x+1); [renew] true -> (x'=0); endmodule";
  const long double p = -std::expm1(-1e-5L), lost = 1e-10L / 3 - 1e-15L / 4;
  expect(check_under({{every("renew=1")}}, model, "T=? [ F x=2 ]"),
         static_cast<double>((1 - lost) / (p * p)));
}

TEST_CASE("a stiff chain takes implicit steps or squaring between its instants") {
  const char* model = R"(ctmc const double fail = 1e-3;
    module m down : bool; [] !down -> fail : (down'=true); [] down -> 1e6 : (down'=false); endmodule)";
  expect(check_under({.profiles = {"fail=time<1e5 ? 1 : 3"}}, model, "R{entries(down)}=? [ C<=2e5 ]"),
         100 / (1 + 1e-9) + 300 / (1 + 3e-9));
}

TEST_CASE("an infinite model follows its mass through doses and profiles") {
  const double doses = 30 * (std::exp(-3.5) + std::exp(-2.5) + std::exp(-1.5) + std::exp(-0.5));
  expect(check_under({{every("dose=2")}, {"arrive=exp(-time/4)"}}, kPool, "R{n}=? [ I=9 ]"),
         doses + 80 * (std::exp(-2.25) - std::exp(-4.5)));
  expect(check_under({{at("dose=1")}, {"arrive=0", "leave=time<2 ? 0 : 1"}}, kPool, "P=? [ F=10 n=0 ]"),
         std::pow(-std::expm1(-4.), 30));
  expect_text(message_of<LimitError>([] {
                return check_under({{every("dose=2")}}, kPool, "S=? [ n=0 ]", {.max_states = 1000});
              }),
              "finite chain");
}

TEST_CASE("rewards need no reward block") {
  const char* model =
      R"(ctmc module m x : [0..2]; [] x=0 -> 2 : (x'=1); [] x=1 -> 3 : (x'=2); [] x=2 -> 6 : (x'=0); endmodule
    label "busy" = x>0; label "twin" = true; rewards "twin" true : 7; endrewards)";
  expect(check(model, "R{x*x}=? [ S ]"), 1);
  expect(check(model, R"(R{"busy"}=? [ S ])"), 0.5);
  expect(check(model, R"(R{"busy" & x<2}=? [ S ])"), 1. / 3);
  expect(check(model, R"(R{entries("busy")}=? [ S ])"), 1);
  expect(check(model, R"(R{"twin"}=? [ S ])"), 7);
  expect(check(model, "R{1}=? [ S ]"), 7);
  expect_text(message_of<InputError>([&] { return check(model, "R{x}=? [ S ] + R{2}=? [ S ]"); }),
              "the model has 1");
  expect_text(message_of<InputError>([&] { return check(model, R"(R{"bussy"}=? [ S ])"); }), "busy");

  const char* tree = R"(toplevel T; T and A B; A lambda=1 repair=3; B lambda=2 repair=2;)";
  const SolutionVector means = solve_one(problem_of(
      tree,
      {R"(R{entries("failed")}=? [ S ])", R"(R{"A_failed"}=? [ S ])", R"(R{"A_failed"}=? [ F "B_failed" ])"},
      "", "tree.dft"));
  expect(means[0], 0.125 * 5);
  expect(means[1], 0.25);
  expect(means[2], 0.25 * (1. / 2 - 1. / 6));
}

TEST_CASE("a limit is the value at which a requirement changes") {
  const auto limit = [](const std::string& find, const std::string& requirement,
                        ScheduleRequest schedule = {}) {
    std::vector<std::string> notices;
    const Estimate found =
        solve_one(scheduled_problem(kBearing, {requirement}, std::move(schedule), {}, find),
                  {.notify = [&](const std::string& text) { notices.push_back(text); }})[0];
    return std::pair(found, notices.back());
  };
  const auto [life, side] = limit("T=0:1e5", "P<=0.1 [ F<=T gone ]");
  expect(life, -1000 * std::log(0.9));
  expect_text(side, "below");
  expect_text(limit("T=0:1e5", "P>0.1 [ F<=T gone ]").second, "above");
  expect(limit("fail=1e-15:1", "P<=1e-9 [ F<=100 gone ]").first, -std::log1p(-1e-9) / 100);
  expect(limit("T=0:1e4", "P<0.5 [ F<=T gone ] & !(P>0.25 [ F<=T gone ])").first, -1000 * std::log(0.75));
  expect(limit("gap=1:1e4", fmt::format("S<={} [ gone ]", 1 + std::expm1(-0.5) / 0.5), {{every("renew=gap")}})
             .first,
         500);
  CHECK(limit("T=1:10", "P<=0.1 [ F<=T gone ]").first.value == INFINITY);
  CHECK(limit("T=500:1000", "P<=0.1 [ F<=T gone ]").first.value == -INFINITY);
  CHECK(limit("T=1:10", "P>=0.1 [ F<=T gone ]").first.value == INFINITY);
  CHECK(limit("T=1:10", "P<=0.1 [ F<=T gone ] & P<=0.64 [ F<=1000 gone ]").first.value == INFINITY);
  for (const char* range : {"T=0:5", "T=5:10"}) expect(limit(range, "R{1.0}<=5 [ C<=T ]").first, 5);
  const auto error = [&](const std::string& find, const std::string& requirement) {
    return message_of<InputError>([&] { return limit(find, requirement); });
  };
  expect_text(error("T=0:3000", "P>0.3 [ F<=T gone ] & P<0.8 [ F<=T gone ]"), "more than once");
  expect_text(error("T=0:3000", "P>0.5 [ F<=T gone ] & P<0.5001 [ F<=T gone ]"), "inside the range");
  expect_text(error("T=0:10", "P=? [ F<=T gone ]"), "needs requirements");
  expect_text(error("T=10:0", "P<0.5 [ F<=T gone ]"), "above its start");
  expect_text(error("fial=0:1", "P<0.5 [ F<=1 gone ]"), "fail");
}

TEST_CASE("a faulty schedule is refused with its place") {
  const auto error = [](ScheduleRequest schedule, const std::string& property = "P=? [ F<=100 gone ]",
                        const char* model = kBearing) {
    return message_of<std::runtime_error>([&] { return check_under(schedule, model, property); });
  };
  expect_text(error({{every("rewen=1")}}), "1:1: the model has no action 'rewen'");
  expect_text(error({{every("renew=0")}}), "1:7: a period must be positive");
  expect_text(error({{at("renew=1,-2")}}), "1:9: a time must not be negative");
  expect_text(error({{every("renew=1 form 2")}}), "'from'");
  expect_text(error({{every("renew=1e-7")}}), "1e+09 instants");
  expect_text(error({.profiles = {"fail=1+sin(1e8*time)"}}), "instants");
  expect_text(error({.profiles = {"fail=1-time/5"}}), "negative after time 5");
  expect_text(error({.profiles = {"fail=0.999+cos(time)"}}), "negative after time 3.09");
  expect_text(error({.profiles = {"fail=sqrt(5-time)"}}), "negative number after time 5");
  expect_text(error({.profiles = {"fail=1/time"}}), "no finite value near time 0");
  for (const char* overflowing : {"fail=exp(10*time)/(1+exp(10*time))", "fail=exp(9*time)*exp(-9*time)"})
    expect_text(error({.profiles = {overflowing}}), "overflows");
  expect_text(error({.profiles = {"fail=tan(time)"}}), "1:6: unknown function 'tan'");
  expect_text(error({.profiles = {"fial=2"}}), "no constant 'fial'");
  expect_text(error({.profiles = {"fail=gone ? 1 : 2"}}), "depends on the state");
  expect_text(error({.profiles = {"fail=2"}}, "P=? [ F<=1/fail gone ]"), "cannot stand in a property");
  expect_text(error({.profiles = {"top=2"}}, "P=? [ F<=1 x=1 ]",
                    "ctmc const double top = 1; module m x : [0..3]; [] x<top -> (x'=x+1); endmodule"),
              "cannot stand in a guard");
  expect_text(error({.profiles = {"fail=1+time"}}, "T=? [ F gone ]"), "ends or repeats");
  expect_text(error({{every("renew=1")}}, "P=? [ X gone ]"), "the operator X");
  expect_text(error({{every("renew=1")}}, "P=? [ F<=1 P>0.5 [ F<=1 gone ] ]"), "a nested");
  expect_text(error({{every("renew=1")}}, "filter(max, P=? [ F<=1 gone ])"), "a filter");
}

TEST_CASE("an action earns only its own transition rewards") {
  const char* model = R"(ctmc module part worn : [0..4]; [] worn<4 -> 0.5 : (worn'=worn+1);
    [inspect] true -> (worn'=worn>=2 ? 0 : worn); [overhaul] true -> (worn'=0); endmodule
    rewards worn=4 : 5000; [inspect] true : 10; [inspect] worn>=2 : 200; endrewards)";
  // From products of SciPy's matrix exponentials.
  expect(check_under({{every("inspect=0.5"), at("overhaul=7.1,13.6")}}, model, "R=? [ C<=20 ]"),
         1189.8521804379);
}

TEST_CASE("a stiff chain under a smooth profile takes collocation") {
  // Beside a unit that restarts at once, whatever its rate, a bearing ages. The unit's unavailability u
  // solves u' = f (1 - u) - 1000 u, and lags behind f / (f + 1000) by its derivative over that rate.
  const char* model = R"(ctmc const double fail = 1e-3; const double wear;
    module unit down : bool; [] !down -> fail : (down'=true); [] down -> 1000 : (down'=false); endmodule
    module bearing gone : bool; [] !gone -> wear : (gone'=true); endmodule)";
  const Problem problem = scheduled_problem(
      model,
      {"P=? [ F=1e5 gone & !down ]", "R{entries(gone & down)}=? [ C<=1e5 ]", "R{gone | down}=? [ C<=5e4 ]"},
      {.profiles = {"fail=1+time/1e4", "wear=2*time/1e5"}});
  const std::vector<Sample> samples{{.values = {1e-5}}, {.values = {3e-5}}};
  const BatchSolution solved = make_solver(problem, {.max_steps = 1'000'000})->solve_at_once(samples);
  CHECK(solved.summary.has(Algorithm::kCollocation));
  for (std::size_t lane = 0; lane < samples.size(); ++lane) {
    const auto gone = [&](double t) { return -std::expm1(-samples[lane].values[0] * t * t / 1e5); };
    const auto down = [](double t) {
      const double f = 1e-3 * (1 + t / 1e4);
      return f / (f + 1000) - 1e-4 / std::pow(f + 1000, 3);
    };
    const auto integral = [](const auto& function, double end) {
      return boost::math::quadrature::gauss<double, 30>::integrate(function, 0., end);
    };
    const auto wearing = [&](double t) { return (1 - gone(t)) * samples[lane].values[0] * 2 * t / 1e5; };
    expect(solved.solutions[lane][0], gone(1e5) * (1 - down(1e5)));
    expect(
        solved.solutions[lane][1],
        integral(
            [&](double t) { return wearing(t) * down(t) + gone(t) * (1 - down(t)) * 1e-3 * (1 + t / 1e4); },
            1e5));
    // The unit starts up, which takes a thousandth of its first unavailability off the integral.
    expect(solved.solutions[lane][2],
           integral([&](double t) { return gone(t) + (1 - gone(t)) * down(t); }, 5e4) - down(0) / 1000);
  }
}

TEST_CASE("an instant on a profile's jump is on it, whatever rounding does to the two") {
  const char* model =
      "ctmc const double c = 0.5; module m x : [0..1]; [t] x=0 -> c : (x'=1) + 1-c : true; endmodule";
  for (const Method method : {Method::kAuto, Method::kTextbook})
    expect(check_under({{every("t=1/12")}, {"c=mod(time,1)<0.5 ? 0.02 : 0"}}, model, "P=? [ F<=20 x=1 ]",
                       {.method = method}),
           1 - std::pow(0.99, 119));
  expect(check_under({{every("t=0.7")}, {"c=time<2.1 ? 0 : 1"}}, model, "P=? [ F<=2.2 x=1 ]"), 0.5);
  expect(check_under({{every("t=0.7")}, {"c=time<=2.1 ? 1 : 0"}}, model, "P=? [ F<=3 x=1 ]"), 0.875);
  expect(check_under({{every("t=0.1 from 0.3")}, {"c=mod(time,0.1)<0.05 ? 1 : 0"}}, model, "T=? [ F x=1 ]"),
         0.4);
  expect_text(message_of<InputError>([&] {
                return check_under({{every("t=1")}, {"c=time=1 ? 3 : 1"}}, model, "P=? [ F<=2 x=1 ]");
              }),
              "negative at time 1");
}

TEST_CASE("a reward may change its sign with a profile") {
  const char* model = "ctmc const double c = 1; module m x : [0..1]; [] x=0 -> (x'=1); endmodule";
  expect(check_under({.profiles = {"c=time<2 ? 1 : 3"}}, model, "R{c>1 ? -1.0 : 2}=? [ I=2 ]"), -1);
  expect(check_under({.profiles = {"c=1+time"}}, model, "R{min(c-2, 5)}=? [ C<=3 ]"), 1.5);
  expect(check_under({.profiles = {"c=1+time"}}, model, "R{(1-c)/(1+c)}=? [ C<=2 ]"), 2 * std::log(2.) - 2);
}

TEST_CASE("a profile may touch 0 at any accuracy") {
  const Accuracy exact{1e-6, 0};
  expect(check_under({.profiles = {"fail=1000*(1+sin(time))"}}, kBearing, "P=? [ G<=50 !gone ]",
                     {exact, Method::kAuto, kDefaultMaxStates, 1'000'000}),
         std::exp(std::cos(50.) - 51), exact);
  const char* pool =
      "ctmc const double arrive = 1; module m n : int init 0; [] true -> arrive : (n'=n+1); [] n>0 -> n : "
      "(n'=n-1); endmodule";
  expect(check_under({.profiles = {"arrive=1+sin(time)"}}, pool, "R{n}=? [ I=10 ]", {.max_steps = 1'000'000}),
         1 + (std::sin(10.) - std::cos(10.) - std::exp(-10.)) / 2);
}

}  // namespace
}  // namespace ratebound
