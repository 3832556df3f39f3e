// Random chains beside a module that multiplies their states and edges but changes no measure. The solver
// sees a large chain and takes its methods for those, while the dense oracle still has the truth.
#include <fmt/format.h>

#include <functional>

#include "engine/checking/lanes_or_alone.h"
#include "tests/engine/oracle/bystanders.h"
#include "tests/engine/oracle/random_model.h"
#include "tests/model_checks.h"

namespace ratebound::oracle {
namespace {

struct Question {
  std::string property;
  std::function<Values(const Instance&)> truth;
};

std::vector<Question> timed_questions(double time) {
  return {{fmt::format(R"(P=? [ "a" U<={} "b" ])", time),
           [=](const Instance& x) {
             return x.chain.until(x.a, x.b, {0, time});
           }},
          {fmt::format(R"(P=? [ "a" U[{},{}] "b" ])", time / 2, time),
           [=](const Instance& x) {
             return x.chain.until(x.a, x.b, {time / 2, time});
           }},
          {fmt::format(R"(R{{"cost"}}=? [ C<={} ])", time),
           [=](const Instance& x) { return x.chain.gathered(x.cost, time); }}};
}

std::vector<Question> untimed_questions() {
  return {
      {R"(P=? [ "a" U "b" ])", [](const Instance& x) { return x.chain.until(x.a, x.b, {}); }},
      {R"(S=? [ "b" ])", [](const Instance& x) { return x.chain.mean_at(indicator(x.b), kForever); }},
      {R"(R{"cost"}=? [ F "b" ])", [](const Instance& x) { return x.chain.gathered_until(x.cost, x.b); }}};
}

// From the initial state in lanes and alone, and for one sample backwards from all states.
Summary compare_beside(const std::string& bystander, unsigned seed, const std::vector<double>& scales,
                       const std::vector<Question>& questions) {
  INFO("seed ", seed);
  Summary summary;
  RandomModel model(seed, scales);
  std::vector<Point> points{model.draw_point(), model.draw_point()};
  for (Point& point : points) point.z = 1;
  for (const auto& [property, truth] : questions) {
    for (const auto& [is_filtered, lanes] : {std::pair(false, points.size()), {false, 1}, {true, 1}}) {
      const std::string text = is_filtered ? from_all_states(property) : property;
      INFO(text);
      const Problem problem = problem_of(model.text() + bystander, {text});
      std::vector<Sample> batch;
      for (std::size_t i = 0; i < lanes; ++i) batch.push_back(sample_of(problem, points[i]));
      const auto [solved, methods] = solve_batch(*make_solver(problem, {.reduce = false}), batch);
      summary.add(methods);
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        expect(solved[lane][0], static_cast<double>(truth(model.at(points[lane]))[0]));
        CHECK(solved[lane][0].is_proved());
      }
    }
  }
  return summary;
}

void expect_methods(const Summary& summary, std::initializer_list<Algorithm> algorithms) {
  for (const Algorithm algorithm : algorithms) {
    INFO(std::string(name_of(algorithm)));
    CHECK(summary.has(algorithm));
  }
}

TEST_CASE("random chains beside a hub of 3,000 edges") {
  Summary all;
  for (unsigned seed = 300; seed < 304; ++seed) {
    all.add(compare_beside(hub(3000), seed, {1}, timed_questions(4)));
    all.add(compare_beside(hub(3000), seed, {1}, untimed_questions()));
  }
  expect_methods(all,
                 {Algorithm::kUniformisation, Algorithm::kBackwardUniformisation, Algorithm::kElimination});
}

TEST_CASE("random chains beside many switches, which no elimination affords") {
  Summary all;
  for (unsigned seed = 310; seed < 314; ++seed)
    all.add(compare_beside(switches(9), seed, {1}, untimed_questions()));
  const std::string slow_switch = "module slow y : bool; [] x0 -> 1e-9 : (y'=!y); endmodule";
  for (unsigned seed = 313; seed < 315; ++seed)
    all.add(compare_beside(switches(8) + slow_switch, seed, {1}, untimed_questions()));
  expect_methods(all, {Algorithm::kGaussSeidel, Algorithm::kOverRelaxation, Algorithm::kAggregation});
}

TEST_CASE("random stiff chains over long horizons") {
  Summary all;
  for (unsigned seed = 320; seed < 324; ++seed) {
    all.add(compare_beside(switches(2, 100), seed, {1e-9, 1e-4, 1}, timed_questions(1e9)));
    all.add(compare_beside(switches(7), seed, {1}, timed_questions(1e5)));
  }
  expect_methods(all, {Algorithm::kSquaring, Algorithm::kBackwardSquaring, Algorithm::kDecay,
                       Algorithm::kBackwardDecay});
}

TEST_CASE("random stiff chains that are too large for squaring") {
  Summary all;
  for (unsigned seed = 341; seed < 344; ++seed)
    all.add(compare_beside(switches(7, 10), seed, {1e-7, 1e-3, 1}, timed_questions(1e7)));
  expect_methods(all, {Algorithm::kImplicit, Algorithm::kBackwardImplicit});
}

TEST_CASE("random chains beside a queue that is hardly ever long") {
  Summary all;
  for (unsigned seed = 350; seed < 356; ++seed)
    all.add(compare_beside(short_queue(400, 500), seed, {1e-3, 1}, timed_questions(6)));
  expect_methods(all, {Algorithm::kLikelyPart});
}

TEST_CASE("random chains beside a token that goes back and forth") {
  Summary all;
  for (unsigned seed = 360; seed < 366; ++seed)
    all.add(compare_beside(wanderer(250, 400), seed, {1e-9, 1e-3, 1}, timed_questions(5)));
  expect_methods(all, {Algorithm::kMomentum});
}

TEST_CASE("random chains beside a fast start and an unlikely tail") {
  Summary all;
  for (unsigned seed = 330; seed < 338; ++seed) {
    all.add(compare_beside(fuse(40, 1000), seed, {1}, timed_questions(20)));
    all.add(compare_beside(unlikely_tail(300), seed, {1}, timed_questions(2)));
  }
  expect_methods(all, {Algorithm::kTrimming});
}

}  // namespace
}  // namespace ratebound::oracle
