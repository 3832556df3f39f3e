// Arithmetic on results: it encloses the truth, and keeps the digits that its operands have.
#include <fmt/format.h>

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <random>

#include "engine/csl/directed_rounding.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// Holds every sum and product of the double-doubles below exactly.
using Exact =
    boost::multiprecision::number<boost::multiprecision::cpp_bin_float<700>, boost::multiprecision::et_off>;

Exact exact_value(const DoubleDouble& x) { return Exact(x.head) + Exact(x.tail); }

// One part fails at `rate`; all else follows from p(t) = 1 - exp(-rate t).
std::string one_part(double rate) {
  return fmt::format("ctmc module m down : bool; [] !down -> {} : (down'=true); endmodule", rate);
}

std::string birth_and_death(int length, double up) {
  return fmt::format(
      "ctmc module m n : [0..{0}]; [] n<{0} -> {1} : (n'=n+1); [] n>0 -> 1 : (n'=n-1); endmodule", length,
      up);
}

constexpr Accuracy kNoFloor{1e-6, 0};

// On the fast path, and for all states at once.
void expect_each_way(const std::string& model, const std::string& property, double truth,
                     const Accuracy& accuracy = kNoFloor) {
  for (const std::string& text : {property, from_all_states(property)}) {
    INFO(text);
    const Estimate estimate = check(model, text, {.accuracy = accuracy});
    expect(estimate, truth, accuracy);
    CHECK(estimate.is_proved());
  }
}

TEST_CASE("DirectedOperationsEncloseTheExactResultNarrowly") {
  std::mt19937 random(12);
  std::uniform_real_distribution<double> unit(-1, 1);
  const auto draw = [&] {
    const double head =
        random() % 3 == 0 ? 1 : std::ldexp(unit(random), static_cast<int>(random() % 80) - 40);
    return exact_sum(head, std::ldexp(head * unit(random), -static_cast<int>(random() % 400)));
  };
  const auto expect_around = [](const auto& apply, const Exact& truth, const Exact& allowed_width) {
    const Exact low = exact_value(apply(Round::kDown)), high = exact_value(apply(Round::kUp));
    CHECK((low <= truth && truth <= high && high - low <= allowed_width));
  };
  for (int trial = 0; trial < 300; ++trial) {
    const DoubleDouble a = draw(), b = draw();
    const Exact x = exact_value(a), y = exact_value(b);
    INFO("trial ", trial);
    expect_around([&](Round round) { return rounded_sum(a, b, round); }, x + y, (abs(x) + abs(y)) * 1e-30);
    expect_around([&](Round round) { return rounded_product(a, b, round); }, x * y, abs(x * y) * 1e-30);
    expect_around([&](Round round) { return rounded_quotient(a, b, round); }, x / y, abs(x / y) * 1e-30);
    if (trial % 10 != 0) continue;
    if (x > 0) expect_around([&](Round round) { return rounded_log(a, round); }, log(x), abs(log(x)) * 1e-14);
    if (abs(y) < 20)
      expect_around([&](Round round) { return rounded_exp(b, round); }, exp(y),
                    std::min(exp(y), abs(exp(y) - 1)) * 1e-13);
  }
}

TEST_CASE("OverflowAndUnderflowStayOnTheirSide") {
  CHECK(std::isfinite(rounded_product({1e300}, {1e300}, Round::kDown).head));
  CHECK(std::isinf(rounded_product({1e300}, {1e300}, Round::kUp).head));
  CHECK(rounded_product({1e-300}, {1e-300}, Round::kUp).head > 0);
  CHECK(rounded_quotient({1e-300}, {1e300}, Round::kUp).head > 0);
  CHECK(rounded_exp({-1e4}, Round::kUp).head > 0);
  CHECK(rounded_exp({-1e4}, Round::kDown).head == 0);
}

TEST_CASE("TheRiskOfAFleetKeepsItsDigits") {
  for (const double rate : {1e-3, 1e-11, 1e-17, 1e-200}) {
    INFO("rate ", rate);
    const std::string model = one_part(rate);
    expect_each_way(model, "1-pow(1-P=? [ F<=1 down ], 1000000)", -std::expm1(-1e6 * rate));
    expect_each_way(model, "1-pow(P=? [ G<=1 !down ], 1000000)", -std::expm1(-1e6 * rate));
    expect_each_way(model, "1-(1-P=? [ F<=1 down ])*(1-P=? [ F<=2 down ])", -std::expm1(-3 * rate));
    expect_each_way(model, "1/P=? [ G<=1 !down ]-1", std::expm1(rate));
    expect_each_way(model, "-log(1-P=? [ F<=1 down ], 2)", rate / std::log(2.));
    expect_each_way(model, "1-P=? [ F<=1 down ] < 1", 1);
  }
}

TEST_CASE("OperandsBelowTheFloorGetTheirDigitsWhereTheResultNeedsThem") {
  // 30 stages of rate 1 within the time 1/2.
  const std::string model = "ctmc module m n : [0..30]; [] n<30 -> 1 : (n'=n+1); endmodule";
  const auto at_least = [](int stages) {
    long double sum = 0;
    for (int k = stages; k < 100; ++k) sum += std::exp(k * std::log(0.5L) - 0.5L - std::lgamma(k + 1.0L));
    return static_cast<double>(sum);
  };
  expect_each_way(model, "P=? [ F<=0.5 n=30 ] / P=? [ F<=0.5 n>=29 ]", at_least(30) / at_least(29), {});
  expect_each_way(model, "-log(P=? [ F<=0.5 n=30 ], 10)", -std::log10(at_least(30)), {});
  expect_each_way(model, "1e40*P=? [ F<=0.5 n=30 ]", 1e40 * at_least(30), {});
  expect_each_way(model, "pow(P=? [ F<=0.5 n=30 ], 0.1)", std::pow(at_least(30), 0.1), {});
  for (const double factor : {0.99, 1.01}) {
    const std::string threshold = fmt::format("P>{} [ F<=0.5 n=30 ]", factor * at_least(30));
    expect_each_way(model, threshold, factor < 1 ? 1 : 0, {});
    expect_each_way(model, "P=? [ F=0 " + threshold + " ]", factor < 1 ? 1 : 0, {});
  }
}

TEST_CASE("AComplementIsSolvedAsItsOwnEvent") {
  expect_each_way(birth_and_death(3000, 0.5), "1-S=? [ n<30 ]", 0x1p-30, {});
  expect_each_way(birth_and_death(3000, 0.5), "1-S=? [ n<300 ]", 0x1p-300);
  expect_each_way(birth_and_death(1, 1e-30), "log(1-S=? [ n=0 ], 10)", -30);
  expect_each_way(one_part(1), "1-P=? [ F<=200 down ]", std::exp(-200.));
  expect_each_way(one_part(1), "P>0.9999999999999999 [ F<=40 down ]", 1);
  expect_each_way("ctmc module m s : [0..2]; [] s=0 -> 1 : (s'=1) + 1e-30 : (s'=2); endmodule",
                  "1-P=? [ X s=1 ]", 1e-30);
}

TEST_CASE("ExactResultsRoundOutwardsAndCompareAsInTheModel") {
  const std::string model = birth_and_death(2, 1);
  expect_each_way(model, "1-pow(1-1e-20*P=? [ F n=2 ], 1000)", 1e-17);
  CHECK(check(model, "P=? [ F n=2 ]/3").error > 0);
  CHECK(check(model, "filter(avg, n=0 ? 1 : 0) = 1/3").value == 1);
  CHECK(check(model, "floor(log(filter(count, true)*3, 3))").value == 2);
  CHECK(check(model, "pow(-2*P=? [ F n=2 ], 3)").value == -8);
}

TEST_CASE("WhatUnderflowsIsNotCalledZero") {
  const Estimate tiny = check(birth_and_death(2000, 0.5), "filter(state, P=? [ n>0 U n=2000 ], n=1)");
  CHECK(tiny.value < 1e-300);
  CHECK(tiny.error > 0);
  std::string tree = "toplevel \"top\"; \"top\" and", events;
  for (int i = 0; i < 40; ++i) {
    tree += fmt::format(" \"e{}\"", i);
    events += fmt::format("\"e{}\" lambda=1e-10;", i);
  }
  CHECK(solve_one(problem_of(tree + ";" + events, {"P=? [ F<=1 \"failed\" ]"}, "", "tree.dft"))[0].error > 0);
}

TEST_CASE("ATreeKeepsTheDigitsOfBothOutcomes") {
  const std::string tree = R"(toplevel "top"; "top" and "a" "b"; "a" lambda=1e-12; "b" lambda=1e-12;)";
  const SolutionVector results =
      solve_one(problem_of(tree, {"1-pow(P=? [ G<=1 !\"failed\" ], 1e6)", "1-P=? [ F<=1e14 \"failed\" ]"}, "",
                           "tree.dft"),
                {kNoFloor});
  expect(results[0], 1e6 * std::pow(std::expm1(-1e-12), 2), kNoFloor);
  expect(results[1], 2 * std::exp(-100.), kNoFloor);
}

TEST_CASE("NothingIsProvedUntilShown") {
  CHECK_FALSE(Estimate{}.is_proved());
  // Two states tie for the best, which no error bound can show.
  const std::string twins =
      "ctmc module m s : [0..2]; [] s=0 -> 1 : (s'=1); [] s=1 -> 1 : (s'=0) ; [] s<2 -> 1 : (s'=2); "
      "endmodule";
  const Estimate tied = check(twins, "filter(count, filter(argmin, P=? [ F<=1 s=2 ]))");
  CHECK(tied.value == 2);
  CHECK_FALSE(tied.is_proved());
  CHECK(check(twins, "filter(count, filter(argmax, P=? [ F<=1 s=2 ]))").is_proved());
}

TEST_CASE("AnUndefinedResultIsRefused") {
  expect_text(message_of<InputError>([] { return check(one_part(1), "P=? [ F false ]/P=? [ F false ]"); }),
              "has no value");
  expect_text(message_of<LimitError>([] { return check(one_part(1), "log(0.1-P=? [ F<=1 down ], 2)"); }),
              "undefined operation");
}

}  // namespace
}  // namespace ratebound
