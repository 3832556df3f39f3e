#include "tests/model_checks.h"

namespace ratebound {
namespace {

// Down at time t with probability 1/4 (1 - exp(-4t)).
constexpr const char* kRepairable = R"(ctmc
module m
  down : bool;
  [fail] !down -> 1 : (down'=true);
  [] down -> 3 : (down'=false);
endmodule
rewards "downtime" down : 1; endrewards
rewards "failures" [fail] true : 1; endrewards
rewards "profit" !down : 2; down : -10; endrewards)";

constexpr const char* kErlang = "ctmc module m n : [0..30]; [] n<30 -> 2 : (n'=n+1); endmodule";

double poisson_tail(double mean, int from) {
  long double sum = 0;
  for (int k = from; k < from + 400; ++k)
    sum += std::exp(k * std::log(static_cast<long double>(mean)) - mean - std::lgamma(k + 1.0L));
  return static_cast<double>(sum);
}

TEST_CASE("TwoStateChainMatchesItsClosedForms") {
  const double down = -std::expm1(-2.0) / 4, downtime = (0.5 - down) / 4;
  for (const Method method : {Method::kAuto, Method::kTextbook}) {
    const auto at = [&](const char* property) { return check(kRepairable, property, {.method = method}); };
    expect(at("P=? [ F<=0.5 down ]"), -std::expm1(-0.5));
    for (const char* at_once : {"P=? [ F<=0 down ]", R"(R{"downtime"}=? [ I=0 ])"})
      expect(check(kRepairable, at_once, {.accuracy = {1e-6, 0}, .method = method}), 0, {1e-6, 0});
    expect(at("P=? [ G<=20 !down ]"), std::exp(-20.0));
    expect(at("P=? [ F=0.5 down ]"), down);
    expect(at("P=? [ F[0.5,1.5] down ]"), down - (1 - down) * std::expm1(-1.0));
    expect(at("P=? [ !down U[0.5,1.5] down ]"), std::exp(-0.5) - std::exp(-1.5));
    expect(at("P=? [ !down U>=2 down ]"), std::exp(-2.0));
    expect(at("S=? [ down ]"), 0.25);
    expect(at(R"(R{"downtime"}=? [ I=0.5 ])"), down);
    expect(at(R"(R{"downtime"}=? [ C<=0.5 ])"), downtime);
    expect(at(R"(R{"failures"}=? [ C<=0.5 ])"), 0.5 - downtime);
    expect(at(R"(R{"failures"}=? [ S ])"), 0.75);
    expect(at(R"(R{"profit"}=? [ C<=0.5 ])"), 2 * (0.5 - downtime) - 10 * downtime);
    expect(at(R"(R{"profit"}=? [ S ])"), -1);
    expect(at(R"(R{"profit"}=? [ F down ])"), 2);
    expect(at("T=? [ F false ]"), INFINITY);
  }
}

TEST_CASE("OnePassServesEveryHorizonOfACurve") {
  const SolutionVector curve = solve_one(problem_of(kErlang, {"P=? [ F<=T n=30 ]"}, "T=1:1:60"));
  REQUIRE(curve.size() == 60);
  for (int t = 1; t <= 60; ++t) expect(curve[t - 1], t < 50 ? poisson_tail(2 * t, 30) : 1);
}

TEST_CASE("WithoutAFloorTinyValuesKeepTheirDigits") {
  const Accuracy relative{1e-6, 0};
  expect(check(kErlang, "P=? [ F<=0.01 n=30 ]", {relative}), poisson_tail(0.02, 30), relative);
  expect(check(kRepairable, "P=? [ G<=300 !down ]", {relative}), std::exp(-300.0), relative);
}

TEST_CASE("LanesSolveEachSampleAsItsOwn") {
  const Problem problem = problem_of(
      "ctmc const double a; const double b; module m s : [0..2]; "
      "[] s=0 -> a : (s'=1) + b*b : (s'=2); [] s>0 -> true; endmodule",
      {"P=? [ F<=1 s=1 ]", "P=? [ F s=2 ]", "S=? [ s=1 ]"});
  const auto solver = make_solver(problem, {});
  std::vector<Sample> batch;
  for (std::size_t i = 0; i < kBatchSize; ++i) {
    batch.push_back({i, {0.1 * std::pow(4, i), i == 3 ? 0 : 1.0 + static_cast<double>(i)}});
    const std::vector<SolutionVector> solved = solver->solve(batch);
    for (std::size_t lane = 0; lane <= i; ++lane) {
      const double a = batch[lane].values[0], b = std::pow(batch[lane].values[1], 2);
      expect(solved[lane][0], -a / (a + b) * std::expm1(-a - b));
      expect(solved[lane][1], b / (a + b));
      expect(solved[lane][2], a / (a + b));
    }
  }
}

TEST_CASE("IntervalsAgreeWithTheTextbookOnAChainThatSlowsDown") {
  const Problem problem =
      problem_of(R"(ctmc module m s : [0..40] init 38; i : [0..40] init 2;
      [] s>0 & i>0 & i<40 -> 0.2*s*i : (s'=s-1) & (i'=i+1); [] i>0 -> 0.05*i : (i'=i-1); endmodule
      rewards true : i; endrewards)",
                 {"P=? [ i>0 U[40,T] i=0 ]", "R=? [ C<=T ]", "R=? [ I=T ]"}, "T=50:25:150");
  const SolutionVector sliced = solve_one(problem),
                       textbook = solve_one(problem, {.method = Method::kTextbook});
  for (std::size_t m = 0; m < sliced.size(); ++m) {
    CHECK(std::abs(sliced[m].value - textbook[m].value) <= sliced[m].error + textbook[m].error);
    CHECK(Accuracy().met_by(sliced[m]));
  }
}

TEST_CASE("ANegativeRateNamesSampleCommandAndState") {
  const auto solver = make_solver(
      problem_of("ctmc const double a;\nmodule m s : [0..2];\n[] s<2 -> a-s : (s'=s+1); endmodule",
                 {"T=? [ F s=2 ]"}),
      {});
  const std::string message = message_of<InputError>([&] {
    return solver->solve(std::vector<Sample>{{4, {2}}, {5, {0.5}}});
  });
  for (const char* part : {"model.sm:3:11", "negative: -0.5", "(s=1)", "sample 5 (a=0.5)"})
    expect_text(message, part);
}

}  // namespace
}  // namespace ratebound
