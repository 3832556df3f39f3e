#include "engine/transient/plain.h"

#include <doctest/doctest.h>

#include <random>
#include <unsupported/Eigen/MatrixFunctions>

#include "engine/transient/plain_limit.h"

namespace ratebound {
namespace {

GeneratorMatrix lamp_generator() { return Eigen::MatrixXd{{-1, 1}, {3, -3}}.sparseView(); }

TEST_CASE("ThePlainSolverMatchesTheTwoStateClosedForm") {
  const std::vector<double> times{2, 0, 0.5};
  const PlainResult result =
      transient(lamp_generator(), Eigen::RowVector2d(1, 0), times, 1e-12, {.with_time_spent = true});
  CHECK(result.rate == 3);
  for (int i = 0; i < 3; ++i) {
    const double down = -std::expm1(-4 * times[i]) / 4;
    const ErrorBound& error = result.errors[i];
    CHECK(error.absolute <= 1e-12);
    CHECK(std::abs(result.probabilities(i, 1) - down) <= error.at(down));
    CHECK(std::abs(result.time_spent(i, 1) - (times[i] - down) / 4) <= error.at(1) * times[i]);
  }
  CHECK(result.probabilities(1, 0) == 1);
}

TEST_CASE("ThePlainSolverMatchesDenseEigenOnRandomChains") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const int size = 1 + trial;
    Eigen::MatrixXd dense = Eigen::MatrixXd::NullaryExpr(
        size, size, [&] { return random() % 3 == 0 ? static_cast<double>(random() % 100) / 7 : 0.; });
    // In odd trials the old diagonal becomes a leak.
    if (trial % 2 == 0) dense.diagonal().setZero();
    dense.diagonal() = -dense.rowwise().sum().eval();
    const Eigen::RowVectorXd initial = Eigen::RowVectorXd::Unit(size, 0);
    const double time = 0.7;
    const PlainResult result =
        transient(dense.sparseView(), initial, {&time, 1}, 1e-9, {.rate = trial % 3 == 0 ? 300. : 0.});
    CHECK((result.probabilities.row(0) - initial * (dense * time).exp()).lpNorm<1>() <=
          result.errors[0].at(1) + 1e-13);
    CHECK(result.errors[0].at(1) < 2e-9);
  }
}

TEST_CASE("ThePlainSolverKeepsOnlyWhatAViewSees") {
  const double time = 0.5, down = -std::expm1(-4 * time) / 4;
  const auto cost = [](const Eigen::RowVectorXd& x) { return Eigen::RowVectorXd{{x[0] + 5 * x[1]}}; };
  const PlainResult result = transient(lamp_generator(), Eigen::RowVector2d(1, 0), {&time, 1}, 1e-12,
                                       {.with_time_spent = true, .view = cost});
  REQUIRE(result.probabilities.cols() == 1);
  CHECK(std::abs(result.probabilities(0, 0) - (1 + 4 * down)) <= 5 * result.errors[0].at(1));
  CHECK(std::abs(result.time_spent(0, 0) - (2 * time - down)) <= 5 * result.errors[0].at(1) * time);
}

TEST_CASE("ThePlainSolverShowsItsIterates") {
  std::vector<double> seen;
  const double time = 1;
  const PlainResult result = transient(
      lamp_generator(), Eigen::RowVector2d(1, 0), {&time, 1}, 1e-3,
      {.rate = 8, .on_iterate = [&](std::size_t, const Eigen::RowVectorXd& x) { seen.push_back(x[1]); }});
  CHECK(seen.size() == result.windows[0].last() + 1);
  CHECK(std::vector(seen.begin(), seen.begin() + 3) == std::vector{0., 1. / 8, 3. / 16});
}

TEST_CASE("ThePlainSolverRefusesWhatIsNoChain") {
  const auto refuses = [](const Eigen::MatrixXd& generator, const Eigen::RowVectorXd& initial, double time,
                          double rate = 0) {
    CHECK_THROWS_AS(
        static_cast<void>(transient(generator.sparseView(), initial, {&time, 1}, 1e-6, {.rate = rate})),
        std::invalid_argument);
  };
  const Eigen::MatrixXd good = lamp_generator();
  const Eigen::RowVector2d start(1, 0);
  refuses(good.transpose(), start, 1);
  refuses(-good, start, 1);
  refuses(good, Eigen::RowVector3d(1, 0, 0), 1);
  refuses(good, Eigen::RowVector2d(1, 1), 1);
  refuses(good, Eigen::RowVector2d(NAN, 0), 1);
  refuses(good, start, -1);
  refuses(good, start, 1, 2);
}

TEST_CASE("TheStationaryVectorMatchesDenseEigenOnRandomChains") {
  std::mt19937_64 random(19);
  std::uniform_real_distribution<double> uniform;
  for (int size = 2; size < 40; ++size) {
    Eigen::MatrixXd dense =
        Eigen::MatrixXd::NullaryExpr(size, size, [&] { return uniform(random) < 0.2 ? uniform(random) : 0; });
    for (int i = 0; i < size; ++i) {
      dense(i, (i + 1) % size) += 0.1;
      dense(i, i) = 0;
      dense(i, i) = -dense.row(i).sum();
    }
    const Eigen::RowVectorXd kernel = dense.transpose().fullPivLu().kernel().transpose();
    const PlainLimit limit = stationary(dense.sparseView(), std::nullopt, 1e-9);
    CHECK(limit.error <= 1e-9);
    CHECK((limit.probabilities - kernel / kernel.sum()).lpNorm<1>() < 1e-12);
  }
}

TEST_CASE("SeveralClosedClassesNeedAnInitialDistribution") {
  const GeneratorMatrix fork = Eigen::MatrixXd{{-4, 1, 3}, {0, 0, 0}, {0, 0, 0}}.sparseView();
  CHECK_THROWS_AS((void)stationary(fork, std::nullopt, 1e-9), std::invalid_argument);
  const PlainLimit limit = stationary(fork, Eigen::RowVector3d(0.5, 0.5, 0), 1e-9);
  CHECK(limit.probabilities.isApprox(Eigen::RowVector3d(0, 0.625, 0.375)));
  const GeneratorMatrix leaking = Eigen::MatrixXd{{-2, 1}, {3, -3}}.sparseView();
  CHECK_THROWS_AS((void)stationary(leaking, std::nullopt, 1e-9), std::invalid_argument);
}

}  // namespace
}  // namespace ratebound
