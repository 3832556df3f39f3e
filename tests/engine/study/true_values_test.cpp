// Whole jobs against closed forms. A two-stage job ends independently of three parts, which fail at the rates
// a, b and c. All share one chain, so each measure has the noise of all rates.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/study/study.h"
#include "parsers/tables/distribution_table.h"
#include "tests/engine/drawn_table.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr const char* kJobAndParts = R"(ctmc
const double a; const double b; const double c;
module job s : [0..2]; [] s<2 -> 1 : (s'=s+1); endmodule
module parts
  x : bool; y : bool; z : bool;
  [] !x -> a : (x'=true);
  [] !y -> min(b, 2) : (y'=true);
  [] !z -> c : (z'=true);
endmodule
rewards x : 1; endrewards
)";

double failed_by(double rate, double time) { return -std::expm1(-rate * time); }
double job_done_by(double time) { return failed_by(1, time) - time * std::exp(-time); }

struct Measures {
  std::string name;
  std::vector<std::string> properties;
  std::string distribution;
  std::vector<double> (*truth)(double a, double b, double c);

  [[nodiscard]] SamplingPlan plan(std::size_t samples, std::uint64_t seed) const {
    SamplingPlan plan{.samples = samples, .seed = seed};
    for (const std::string parameter : {"a=", "b=", "c="})
      plan.distributions.push_back(parse_parameter_option(parameter + distribution));
    return plan;
  }
};

std::vector<Measures> hard_measures() {
  return {{"constant",
           {"P=? [ F<=0.5 s=2 ]", "P=? [ F<=1 s=2 ]", "R=? [ I=0.1 ]"},
           "uniform(1,20)",
           [](double a, double, double) {
             return std::vector{job_done_by(0.5), job_done_by(1), failed_by(a, 0.1)};
           }},
          {"saturating",
           {"P=? [ F<=3 x ]", "P=? [ F<=40 z ]", "R=? [ I=4 ]"},
           "uniform(1,20)",
           [](double a, double, double c) {
             return std::vector{failed_by(a, 3), failed_by(c, 40), failed_by(a, 4)};
           }},
          {"tied",
           {"P=? [ F<=0.5 y ]", "P=? [ F<=1 y ]", "P>0.8 [ F<=1 x ]"},
           "uniform(1,3)",
           [](double a, double b, double) {
             return std::vector{failed_by(std::min(b, 2.), 0.5), failed_by(std::min(b, 2.), 1),
                                failed_by(a, 1) > 0.8 ? 1. : 0.};
           }},
          {"rare",
           {"P=? [ F<=1 x ]", "P=? [ F<=1 y ]", "P=? [ F<=1 z ]"},
           "loguniform(1e-20,1)",
           [](double a, double b, double c) {
             return std::vector{failed_by(a, 1), failed_by(b, 1), failed_by(c, 1)};
           }}};
}

SamplingPlan as_given_draws(SamplingPlan plan, std::size_t spare_rows) {
  plan.given = draw_samples(plan.distributions, plan.seed, Stream::kMain, 0, plan.samples + spare_rows);
  plan.distributions.clear();
  return plan;
}

// Every other run has given draws. The true share is that of 1,000 closed forms, within about 0.01.
void expect_sound(const Measures& measures, StudyOptions options) {
  constexpr int kRuns = 30;
  constexpr double kBeta = 0.8;
  options.guarantee.rhos = {2, 0.4};
  options.guarantee.betas = {kBeta};
  options.guarantee.baseline = true;
  options.threads = 1;
  const Problem problem = problem_of(kJobAndParts, measures.properties);
  const SampleTable fresh = draw_samples(measures.plan(1, 0).distributions, 0, Stream::kValidation, 0, 1000);
  std::vector<std::vector<double>> truths;
  for (std::size_t i = 0; i < fresh.samples; ++i)
    truths.push_back(measures.truth(fresh.row(i)[0], fresh.row(i)[1], fresh.row(i)[2]));
  std::array<int, 2> too_high{};
  int baseline_too_high = 0;
  double mean_eta = 0;
  for (int seed = 1; seed <= kRuns; ++seed) {
    const SamplingPlan plan = measures.plan(64, seed);
    const Study study = run_study(
        problem, seed % 2 == 0 ? plan : as_given_draws(plan, extra_samples(options, problem, 64)), options);
    for (std::size_t g = 0; g < 2; ++g) {
      const Guarantee& guarantee = study.guarantees[g];
      const auto inside =
          std::ranges::count_if(truths, [&](const auto& point) { return guarantee.contains(point); });
      const double share = static_cast<double>(inside) / static_cast<double>(truths.size());
      too_high[g] += guarantee.bounds[0].eta > share ? 1 : 0;
      if (g == 0 && guarantee.faces.empty())
        baseline_too_high += guarantee.baselines[0].union_bound > share ? 1 : 0;
    }
    mean_eta += study.guarantees[0].bounds[0].eta / kRuns;
  }
  CAPTURE(measures.name);
  CHECK(std::max({too_high[0], too_high[1], baseline_too_high}) <= (1 - kBeta) * kRuns);
  // Nor is it sound merely by being low: a region that holds all samples needs at most one for each face.
  CHECK(mean_eta > containment_bound(64, options.guarantee.shape.kind == Shape::kBox ? 7 : 12, kBeta));
}

TEST_CASE("EtaHoldsForTheTrueValuesInEveryShape") {
  for (const ShapeOptions& shape :
       {ShapeOptions{}, ShapeOptions{Shape::kPareto}, ShapeOptions{Shape::kPareto, 0, {-1, -1, -1}},
        ShapeOptions{Shape::kPolytope}}) {
    CAPTURE(shape.kind);
    for (const Measures& measures : hard_measures()) expect_sound(measures, {.guarantee = {.shape = shape}});
  }
}

TEST_CASE("EtaHoldsForTheTrueValuesWithPartialModels") {
  for (const bool refine : {false, true}) {
    for (const Measures& measures : hard_measures())
      expect_sound(measures, {.precision = {.gap = 0.01, .refine = refine}});
  }
}

Study run_on(const std::vector<std::string>& properties, const std::string& distribution, bool given,
             const StudyOptions& options = {.guarantee = {.rhos = {2, 0.1}}}) {
  const SamplingPlan plan = Measures{.distribution = distribution}.plan(100, 1);
  return run_study(problem_of(kJobAndParts, properties), given ? as_given_draws(plan, 0) : plan, options);
}

TEST_CASE("AConstantCurveCostsWhatOneFaceDoes") {
  std::vector<std::string> curve;
  curve.reserve(30);
  for (int point = 0; point < 30; ++point) curve.push_back(fmt::format("P=? [ F<={} s=2 ]", 1.5 * point));
  for (const bool given : {false, true}) {
    const Study study = run_on(curve, "uniform(1,5)", given);
    CHECK(study.samples.solutions.samples() == 100);
    CHECK(study.guarantees[0].region.complexity() == 1);
    CHECK(study.guarantees[1].region.complexity() == 10);
    const Box& box = study.guarantees[1].region.box;
    for (std::size_t r = 0; r < curve.size(); ++r) {
      const double truth = job_done_by(1.5 * static_cast<double>(r));
      CHECK((box.lower[r] <= truth && truth <= box.upper[r] && box.upper[r] <= 1));
      CHECK(box.upper[r] - box.lower[r] <= 8 * Accuracy().allowed(truth));
    }
    CHECK(box.upper[0] == 0);
  }
}

TEST_CASE("FacesKeepTheDigitsOfAnAvailabilityAndOfARareEvent") {
  for (const bool given : {false, true}) {
    const Study study = run_on({"P=? [ G<=1 !x ]", "P=? [ F<=2e-8 z ]"}, "uniform(4e-8,6e-8)", given);
    std::array<double, 2> least{1, 1}, most{};
    for (std::size_t i = 0; i < 100; ++i) {
      const std::span<const double> rates = study.samples.parameters.row(i);
      const std::array risks{failed_by(rates[0], 1), failed_by(rates[2], 2e-8)};
      for (std::size_t r = 0; r < 2; ++r) {
        least[r] = std::min(least[r], risks[r]);
        most[r] = std::max(most[r], risks[r]);
      }
    }
    const Box& box = study.guarantees[0].region.box;
    const auto near = [](double value) { return doctest::Approx(value).epsilon(1e-3).scale(0); };
    CHECK(1 - box.upper[0] == near(least[0]));
    CHECK(1 - box.lower[0] == near(most[0]));
    CHECK(box.lower[1] == near(least[1]));
    CHECK(box.upper[1] == near(most[1]));
  }
}

TEST_CASE("APositiveProbabilityNeverGetsTheBoxOfZero") {
  // Some 1e-50 and 1e-370, far below the default floor and below any double.
  for (const char* property : {"P=? [ F<=1e-10 x & y & z & s=2 ]", "P=? [ F<=1e-74 x & y & z & s=2 ]"}) {
    const Box box = run_on({property}, "uniform(1,2)", false).guarantees[0].region.box;
    CHECK(box.lower[0] >= 0);
    CHECK(box.upper[0] > 0);
  }
}

TEST_CASE("OrdinaryMeasuresNeedNoPilotAndKeepTheirComplexity") {
  for (const bool given : {false, true}) {
    std::size_t batches = 0;
    const StudyOptions options{
        .executor = [&](const Workload& work, const BatchSolver& solver, const BatchSink& sink) {
          batches += work.size;
          execute_on_threads(work, solver, sink);
        }};
    const Study study =
        run_on({"P=? [ F<=1 x ]", "P=? [ F<=1 z ]", "P>0.8 [ F<=1 x ]"}, "uniform(1,2)", given, options);
    CHECK(batches == 13);
    const std::vector<Guarantee> as_exact = find_guarantees(study.samples.solutions, {});
    for (std::size_t g = 0; g < as_exact.size(); ++g) {
      const BoxRegion &region = study.guarantees[g].region, &plain = as_exact[g].region;
      CHECK(region.critical == plain.critical);
      CHECK(std::abs(region.box.upper[0] - plain.box.upper[0]) <= Accuracy().allowed(plain.box.upper[0]));
      CHECK((region.box.lower[2] == plain.box.lower[2] && region.box.upper[2] == plain.box.upper[2]));
    }
  }
}

TEST_CASE("APilotThatFailsCostsOnlyANotice") {
  std::string notices;
  const StudyOptions options{
      .solver = {.notify = [&](const std::string& text) { notices += text; }},
      .executor = [](const Workload& work, const BatchSolver& solver, const BatchSink& sink) {
        if (work.batch(0).stream == Stream::kAuxiliary) throw LimitError("too stiff");
        execute_on_threads(work, solver, sink);
      }};
  const Study study = run_on({"P=? [ F<=1 s=2 ]"}, "uniform(1,2)", false, options);
  expect_text(notices, "too stiff");
  CHECK(study.guarantees[0].contains(std::array{job_done_by(1)}));
}

}  // namespace
}  // namespace ratebound
