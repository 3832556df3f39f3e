// Likelihoods and filtered starts, against closed forms and plain matrix exponentials.
#include <fmt/format.h>

#include <Eigen/Core>
#include <numbers>
#include <random>

#include "tests/engine/inference/observed.h"

namespace ratebound {
namespace {

constexpr const char* kPart =
    "ctmc const double fail=1; module m up : bool init true; [] up -> fail : (up'=false); [mend] true -> 1 : "
    "(up'=true); endmodule";
constexpr const char* kLonePart = "ctmc module m up : bool init true; [] up -> 1 : (up'=false); endmodule";
// Nobody sees it, but it makes the chain too large for the dense pass.
constexpr const char* kUnseenRing = " module ring r : [0..69]; [] true -> 1 : (r'=mod(r+1,70)); endmodule";

void expect_log(double found, double truth) { CHECK(found == doctest::Approx(truth).epsilon(1e-8)); }

Eigen::MatrixXd exponential_of(const Eigen::MatrixXd& matrix) {
  constexpr int kSquarings = 12;
  Eigen::MatrixXd term = Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()), sum = term;
  for (int k = 1; k < 12; ++k) sum += term = term * matrix / std::ldexp(k, kSquarings);
  for (int i = 0; i < kSquarings; ++i) sum = sum * sum;
  return sum;
}

TEST_CASE("random tables on random chains have the likelihood of plain matrix products") {
  std::mt19937 random(1);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  for (int trial = 0; trial < 30; ++trial) {
    const int size = 3 + below(4);
    Eigen::MatrixXd generator = Eigen::MatrixXd::Zero(size, size);
    std::string model = fmt::format("ctmc module m s : [0..{}];", size - 1),
                table = "unit,time,s,state,exact,count\n";
    for (int edge = 0; edge < 3 * size; ++edge) {
      const int from = edge % size, to = (from + 1 + (edge < size ? 0 : below(size - 1))) % size;
      const double rate = (1 + below(9)) * (trial % 5 == 0 && edge == 0 ? 10 : 0.125);
      generator(from, to) += rate;
      generator(from, from) -= rate;
      model += fmt::format("[] s={} -> {} : (s'={});", from, rate, to);
    }
    model += "endmodule";
    double truth = 0;
    for (int unit = 0; unit < 6; ++unit) {
      Eigen::RowVectorXd mass = Eigen::RowVectorXd::Unit(size, 0);
      double time = 0;
      for (int row = below(4); row >= 0; --row) {
        const double gap = 0.5 * (1 + below(3));
        const int kind = below(3), value = 1 + below(size - 1), count = below(3) == 0 ? below(4) : -1;
        const bool is_exact = kind < 2 && below(3) == 0;
        Eigen::RowVectorXd agrees(size);
        for (int s = 0; s < size; ++s) agrees[s] = kind == 2 || (kind == 0 ? s == value : s >= value) ? 1 : 0;
        mass *= exponential_of(generator * gap);
        if (is_exact) mass = (mass - mass.cwiseProduct(agrees)) * generator;
        mass = mass.cwiseProduct(agrees);
        for (int s = 0; s < size && count >= 0; ++s)
          mass[s] *= std::exp(-s - 0.5) * std::pow(s + 0.5, count) / std::tgamma(count + 1);
        table += fmt::format("{},{},{},{},{},{}\n", unit, time += gap, kind == 0 ? std::to_string(value) : "",
                             kind == 1 ? fmt::format("s>={}", value) : "", is_exact,
                             count < 0 ? "NA" : std::to_string(count));
      }
      truth += std::log(mass.sum());
    }
    INFO(model, table);
    const ProblemRequest request{.observations = {.gauges = {"count=poisson(s+0.5)"}}};
    expect_log(log_likelihood_of(with_data(model, table, request)), truth);
    expect_log(log_likelihood_of(with_data(model + kUnseenRing, table, request)), truth);
  }
}

TEST_CASE("the logarithm is accurate however unlikely a row is") {
  for (const std::string ring : {"", kUnseenRing}) {
    expect_log(log_likelihood_of(with_data(kLonePart + ring, "time,up\n80,true\n")), -80);
    expect_log(log_likelihood_of(with_data(kLonePart + ring, "time,up,exact\n1000,true,\n3000,false,true\n")),
               -3000);
  }
  const char* stages = "ctmc module m s : [0..50]; [] s<50 -> 1e-12 : (s'=s+1); endmodule";
  expect_log(log_likelihood_of(with_data(stages, "time,s\n1,40\n")), 40 * std::log(1e-12) - std::lgamma(41));
  // The first reading all but rules out the state that the second row then needs.
  expect_log(log_likelihood_of(with_data(kLonePart, "time,y,up\n1,0,\n2,,true\n",
                                         {.observations = {.gauges = {"y=normal(up ? 50 : 0, 1)"}}})),
             -2 - 1250 - std::log(2 * std::numbers::pi) / 2);
}

TEST_CASE("each law of a reading has its probabilities") {
  const auto chance = [](const char* law, const char* reading) {
    return std::exp(log_likelihood_of(
        with_data(kLonePart, fmt::format("time,y\n0,{}\n", reading), {.observations = {.gauges = {law}}})));
  };
  expect_log(chance("y=binomial(4, 0.25)", "1"), 27. / 64);
  expect_log(chance("y=binomial(4, 1)", "4"), 1);
  expect_log(chance("y=poisson(0)", "0"), 1);
  expect_log(chance("y=negbinomial(2, 2)", "3"), 4. / 32);
  expect_log(chance("y=negbinomial(2, 1e14)", "3"), std::exp(-2) * 8 / 6);
}

TEST_CASE("a schedule, an infinite model and a start at the first row have their closed forms") {
  const ProblemRequest timed{
      .schedule = {.actions = {{true, "mend=2"}}, .profiles = {"fail=time<3 ? 1 : 2"}}};
  expect_log(log_likelihood_of(
                 with_data(kPart, "unit,time,up,exact\nA,2,false,\nA,3.5,false,true\nB,5,true,\n", timed)),
             std::log(-std::expm1(-2)) + (-2 + std::log(2)) - 2);
  const char* arrivals = "ctmc module m n : int init 0; [] true -> 1000 : (n'=n+1); endmodule";
  const auto poisson = [](double mean, double count) {
    return count * std::log(mean) - mean - std::lgamma(count + 1);
  };
  expect_log(log_likelihood_of(with_data(arrivals, "time,n\n1,990\n3,3100\n")),
             poisson(1000, 990) + poisson(2000, 2110));
  expect_log(log_likelihood_of(with_data(arrivals, "time,n\n7,-5000\n8,-4000\n",
                                         {.observations = {.starts_at_first_row = true}})),
             poisson(1000, 1000));
}

TEST_CASE("in a complete table, nothing happens between the rows") {
  const char* lamp =
      "ctmc module m up : bool init true; [] up -> 0.5 : (up'=false); [] !up -> 30 : (up'=true); endmodule";
  const char* table = "time,up,exact\n4,false,true\n4.25,true,true\n2004.25,false,true\n2004.5,false,\n";
  const ProblemRequest request{.observations = {.is_complete = true}};
  for (const std::string ring : {"", kUnseenRing}) {
    expect_log(log_likelihood_of(with_data(lamp + ring, table, request)),
               std::log(0.5 * 30 * 0.5) - 0.5 * 2004 - 30 * 0.5);
    expect_text(message_of<InputError>(
                    [&] { log_likelihood_of(with_data(lamp + ring, "time,up\n1,false\n", request)); }),
                "only in exact rows");
  }
  expect_log(log_likelihood_of(with_data("toplevel T; T or A B; A lambda=2; B lambda=3;",
                                         "time,A,B,exact\n1,failed,,true\n4,,,\n", request, "tree.dft")),
             std::log(2) - 2 - 12);
}

TEST_CASE("a tree's log needs only the parts that it is about") {
  std::string tree = "toplevel T; T and", events = "; S wsp P Q; P lambda=1; Q lambda=1 dorm=0;",
              table = "unit,time,exact,S";
  for (int i = 0; i < 60; ++i) {
    tree += fmt::format(" E{}", i);
    events += fmt::format("E{} lambda=0.5;", i);
    table += fmt::format(",E{}", i);
  }
  table += "\nA,1,true,failed\nA,2,,";
  for (int i = 0; i < 60; ++i) table += i == 0 ? ",failed" : ",up";
  expect_log(log_likelihood_of(with_data(tree + " S" + events, table + '\n', {}, "tree.dft")),
             -1 + std::log(-std::expm1(-1)) - 59);
}

Estimate given(const std::string& model, const std::string& table, const std::string& property,
               ProblemRequest request = {}, const std::string& name = "model.sm") {
  request.observations.history = Input("history.csv", table);
  request.properties = {property};
  return solve_one(load_problem(make_source(name, model), request).problem)[0];
}

TEST_CASE("measures start after the history, and a schedule keeps its clock") {
  const char* stages = "ctmc module m s : [0..2]; [] s<2 -> 1 : (s'=s+1); endmodule";
  expect(given(stages, "time,state\n3,s<2\n", "T=? [ F s=2 ]"), (2 + 3) / 4.);
  expect(given(stages, "time,state\n3,s<2\n", "P<0.6 [ F<=1 s=2 ]"), 1);  // Of their mean, which is 0.54.
  const ProblemRequest timed{
      .schedule = {.actions = {{true, "mend=2"}}, .profiles = {"fail=time<3 ? 1 : 2"}}};
  expect(given(kPart, "time,up\n1.5,false\n", "P=? [ F=2 up ]", timed), std::exp(-2));
  expect(given(kPart, "time,up\n4,false\n", "P=? [ F=1 up ]", timed), std::exp(-2));
  const char* tree = "toplevel T; T and A B; A lambda=1; B lambda=2 test=1;";
  expect(given(tree, "time,A,B\n1.5,failed,failed\n", R"(P=? [ F=0.75 "failed" ])", {}, "tree.dft"),
         -std::expm1(-0.5));
  expect(given("ctmc module m n : int init 0; [] true -> 2 : (n'=n+1); endmodule", "time,state\n1,n<2\n",
               "R{n}=? [ I=3 ]"),
         6 + 2. / 3);
}

}  // namespace
}  // namespace ratebound
