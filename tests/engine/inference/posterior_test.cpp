// Posteriors against closed forms, and by the ranks of true values among their draws (Talts, Betancourt,
// Simpson, Vehtari and Gelman, "Validating Bayesian inference algorithms with simulation-based
// calibration", 2018).
#include "engine/inference/posterior.h"

#include <fmt/format.h>

#include <random>

#include "engine/inference/fit.h"
#include "parsers/tables/distribution_table.h"
#include "tests/engine/inference/observed.h"

namespace ratebound {
namespace {

constexpr const char* kTwoStages =
    "ctmc const double a; const double b; module m s : [0..2]; [] s=0 -> a : (s'=1); [] s=1 -> b : (s'=2); "
    "endmodule";

SamplingPlan priors_of(const std::vector<std::string>& texts, std::size_t samples = 0) {
  SamplingPlan plan{.samples = samples};
  for (const std::string& text : texts) plan.distributions.push_back(parse_parameter_option(text));
  return plan;
}

using Generated = std::function<std::string(double a, double b, std::mt19937_64&)>;
double wait_at(double rate, std::mt19937_64& random) { return -std::log(uniform_of(random())) / rate; }

// Of a, b, and two functions that see their correlation.
void check_ranks(const char* model, const Generated& table_for) {
  constexpr std::size_t kTrials = 200, kDraws = 9;
  std::mt19937_64 random(1);
  SamplingPlan plan = priors_of({"a=lognormal(mu=0, sigma=0.8)", "b=gamma(2, 0.5)"});
  std::array<std::array<double, kDraws + 1>, 4> counts{};
  for (plan.seed = 0; plan.seed < kTrials; ++plan.seed) {
    const auto features = [](double a, double b) { return std::array{a, b, a * b, a / b}; };
    const double a = plan.distributions[0].distribution.draw(uniform_of(random())),
                 b = plan.distributions[1].distribution.draw(uniform_of(random()));
    const Posterior posterior(with_data(model, table_for(a, b, random)), plan, {});
    std::array<std::size_t, 4> ranks{};
    for (std::size_t i = 0; i < kDraws; ++i) {
      const std::vector<double> drawn = posterior.draw(Stream::kMain, i);
      for (std::size_t f = 0; f < ranks.size(); ++f)
        ranks[f] += features(drawn[0], drawn[1])[f] < features(a, b)[f] ? 1 : 0;
    }
    for (std::size_t f = 0; f < ranks.size(); ++f) ++counts[f][ranks[f]];
  }
  for (const auto& by_rank : counts) {
    constexpr double kExpected = static_cast<double>(kTrials) / (kDraws + 1);
    double chi_squared = 0;
    for (const double count : by_rank) chi_squared += (count - kExpected) * (count - kExpected) / kExpected;
    CHECK(chi_squared < 27.9);  // The 99.9% point, for nine degrees of freedom.
  }
}

TEST_CASE("the truth has a uniform rank: states seen at visits") {
  check_ranks(
      "ctmc const double a; const double b; module m s : [0..1]; [] s=0 -> a : (s'=1); [] s=1 -> b : (s'=0); "
      "endmodule",
      [](double a, double b, std::mt19937_64& random) {
        std::string table = "time,s\n";
        int state = 0;
        double jump = wait_at(a, random);
        for (int visit = 1; visit <= 40; ++visit) {
          while (jump < 0.5 * visit) jump += wait_at((state = 1 - state) == 0 ? a : b, random);
          table += fmt::format("{},{}\n", 0.5 * visit, state);
        }
        return table;
      });
}

TEST_CASE("the truth has a uniform rank: censored lifetimes, whose two stages can change places") {
  check_ranks(kTwoStages, [](double a, double b, std::mt19937_64& random) {
    std::string table = "unit,time,state,exact\n";
    for (int unit = 0; unit < 25; ++unit) {
      const double first = wait_at(a, random), life = first + wait_at(b, random);
      table += life < 4 ? fmt::format("{},{},s=2,true\n", unit, life) : fmt::format("{},4,s<2,\n", unit);
    }
    return table;
  });
}

TEST_CASE("the truth has a uniform rank: only the product of two rates is seen") {
  check_ranks("ctmc const double a; const double b; module m s : [0..1]; [] s=0 -> a*b : (s'=1); endmodule",
              [](double a, double b, std::mt19937_64& random) {
                std::string table = "unit,time,s\n";
                for (int unit = 0; unit < 600; ++unit) {
                  const double time = std::ldexp(0.125, unit % 7);
                  table += fmt::format("{},{},{:d}\n", unit, time, wait_at(a * b, random) < time);
                }
                return table;
              });
}

TEST_CASE("fully seen jumps give the posterior of events(), in independent draws") {
  const Problem problem =
      with_data(kTwoStages, "unit,time,s,exact\nA,1,1,true\nA,3,1,\nB,2,1,true\nC,5,0,\n");
  const Fit fit = run_fit(problem, priors_of({}, 20'000), {});
  CHECK(fit.estimates[0].value == doctest::Approx(0.25).epsilon(1e-6));
  CHECK(fit.estimates[1].value == 0);
  CHECK(fit.log_likelihood == doctest::Approx(2 * std::log(0.25) - 2).epsilon(1e-9));
  const std::array truths{Distribution::events(2, 8), Distribution::events(0, 2)};
  for (std::size_t p = 0; p < truths.size(); ++p) {
    const std::vector<double> draws = fit.draws_of(p);
    for (const double level : {0.01, 0.2, 0.5, 0.9, 0.995}) {
      const double point = truths[p].quantile(level), count = static_cast<double>(draws.size());
      double below = 0, pairs = 0;
      for (std::size_t i = 0; i < draws.size(); ++i) {
        below += draws[i] < point ? 1 : 0;
        pairs += i % 2 == 1 && draws[i] < point && draws[i - 1] < point ? 1 : 0;
      }
      CHECK(std::abs(below - level * count) < 4 * std::sqrt(count * level * (1 - level)));
      CHECK(std::abs(pairs - level * level * count / 2) <
            4 * level * std::sqrt(count / 2 * (1 - level * level)) + 1);
    }
  }
  const Fit fewer = run_fit(problem, priors_of({}, 5), {.threads = 1});
  CHECK(std::ranges::equal(fewer.draws.row(4), fit.draws.row(4)));
}

TEST_CASE("mirror images of a mode get equal shares") {
  std::string table = "unit,time,state,exact\n";
  std::mt19937_64 random(2);
  for (int unit = 0; unit < 1000; ++unit) {
    const double first = wait_at(1, random);
    table += fmt::format("{},{:.1f}5,s=2,true\n", unit, first + wait_at(0.2, random));
  }
  const Fit fit = run_fit(with_data(kTwoStages, table), priors_of({}, 2000), {});
  int ordered = 0;
  for (std::size_t i = 0; i < fit.draws.samples; ++i)
    ordered += fit.draws.row(i)[0] < fit.draws.row(i)[1] ? 1 : 0;
  CHECK(std::abs(ordered - 1000) < 90);
}

TEST_CASE("a whole number is weighed value by value") {
  const char* model =
      "ctmc const int n; module m left : [0..n] init n; [] left>0 -> left : (left'=left-1); endmodule";
  const Problem problem = with_data(model, "time,left\n1,2\n", {.uncertain = {"n"}, .whole = {"n"}});
  // Those that have gone are Poisson, whatever is left.
  const Fit fit = run_fit(problem, priors_of({"n=poisson(4)"}, 10'000), {});
  CHECK(std::abs(fit.estimates[0].posterior.mean - (2 - 4 * std::expm1(-1))) < 0.06);
  CHECK(fit.estimates[0].value == 5);
}

TEST_CASE("what the data do not bound needs a prior") {
  const auto refusal = [](const char* rate, const char* table, const std::vector<std::string>& priors = {}) {
    const std::string model = fmt::format(
        "ctmc const double a; const double b; module m s : [0..1]; [] s=0 -> {} : (s'=1); endmodule", rate);
    return message_of<InputError>(
        [&] { static_cast<void>(run_fit(with_data(model, table), priors_of(priors, 10), {})); });
  };
  const char* mixed = "unit,time,s\nA,1,1\nB,1,0\nC,2,1\n";
  expect_text(refusal("a", "time,s\n1,1\n"), "do not bound 'a'");
  expect_text(refusal("1/a", "time,s\n1,0\n"), "do not bound 'a'");
  expect_text(refusal("a*b", mixed), "do not bound");
  expect_text(refusal("a/b", mixed), "do not bound");
  expect_text(refusal("a+b", mixed), "nothing was thrown");
  expect_text(refusal("1/a", mixed), "nothing was thrown");
  expect_text(refusal("a*1e-9", "time,s\n1e5,0\n"), "nothing was thrown");
  expect_text(refusal("a", "time,s\n1,1\n", {"a=loguniform(1, 10)"}), "nothing was thrown");
  expect_text(refusal("a", "time,s\n1e4,0\n", {"a=normal(1, 0.01)"}), "contradict the prior");
}

}  // namespace
}  // namespace ratebound
