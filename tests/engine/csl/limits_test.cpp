// Input past a limit is refused by name; input that is merely large is not.
#include "tests/model_checks.h"

namespace ratebound {
namespace {

template <class Piece>
std::string repeated(int count, Piece piece) {
  std::string text;
  for (int i = 0; i < count; ++i) text += piece(std::to_string(i), std::to_string(i + 1));
  return text;
}

std::string with_rate(const std::string& rate, const std::string& definitions = "") {
  return "ctmc " + definitions + " module m s : [0..1]; [] s=0 -> " + rate + " : (s'=1); endmodule";
}

std::string limit_of(const std::string& model, const std::string& property = "T=? [ F s=1 ]",
                     const SolverOptions& options = {}) {
  return message_of<LimitError>([&] { return check(model, property, options); });
}

TEST_CASE("DeepNestingIsRefused") {
  expect_text(limit_of(with_rate(std::string(100000, '(') + "1")), "nesting depth exceeds the limit of 1000");
  expect_text(limit_of(with_rate(std::string(100000, '-') + "1")), "nesting depth");
  expect_text(limit_of(with_rate("s" + repeated(5000, [](auto, auto) { return "/2"; }))), "nesting depth");
  expect_text(limit_of(with_rate(
                  "f0", repeated(5000, [](auto i, auto j) { return "formula f" + i + "=f" + j + ";"; }))),
              "nesting depth");
  expect_text(limit_of(with_rate("1") + " system " + std::string(100000, '(')), "nesting depth");
  expect_text(limit_of(with_rate("1"), repeated(5000, [](auto, auto) { return "P>0 [ X "; })),
              "nesting depth");
  expect(check(with_rate(std::string(900, '(') + "2" + std::string(900, ')')), "T=? [ F s=1 ]"), 0.5);
}

TEST_CASE("ExponentialExpansionIsRefused") {
  const auto doubling = [](auto i, auto j) { return "formula f" + j + "=f" + i + "+f" + i + ";"; };
  expect_text(limit_of(with_rate("f60", "formula f0=s+1;" + repeated(60, doubling))),
              "formula expansion exceeds the limit");
  const auto partner = [](auto i, auto) {
    return " module p" + i + " [go] true -> 1 : true + 1 : true; endmodule";
  };
  expect_text(limit_of(with_rate("1") + repeated(40, partner)), "limit of 1000000 synchronisations");
}

TEST_CASE("LongFlatInputIsFine") {
  expect(check(with_rate("s" + repeated(50000, [](auto, auto) { return "+1"; })), "T=? [ F s=1 ]"),
         1 / 50000.0);
  const auto command = [](auto i, auto j) { return "[] s=" + i + " -> 2 : (s'=" + j + ");"; };
  expect(
      check("ctmc module m s : [0..20000];" + repeated(20000, command) + " endmodule", "T=? [ F s=20000 ]"),
      10000);
}

TEST_CASE("TooManyStepsAreRefused") {
  const char* model =
      "ctmc module m s : [0..2000]; b : bool; [] true -> 1e6 : (b'=!b); [] s<2000 -> 1e-3 : (s'=s+1); "
      "endmodule";
  expect_text(limit_of(model, "P=? [ F<=2e6 s=2000 ]", {.max_steps = 1000}),
              "limit of 1000 steps (" + mention(Option::kMaxSteps));
}

TEST_CASE("AValueBelowItsErrorHasNoDigits") {
  // The count is Poisson with the mean 1, so the truth is 4.6e-49.
  const std::string counter = "ctmc module m n : int; [] true -> 1 : (n'=n+1); endmodule";
  const Estimate hidden = check(counter, "P=? [ F=1 n>=40 ]");
  CHECK(hidden.value == 0);
  CHECK((hidden.error > 4.7e-49 && hidden.error <= 1e-12));
  CHECK(check(counter, "P=? [ F=1 n>=40 ]", {.accuracy = {1e-6, 0}}).value ==
        doctest::Approx(4.6214e-49).scale(0).epsilon(1e-4));
}

TEST_CASE("TheBestStateIsToldApartBelowTheFloor") {
  const std::string race =
      "ctmc module m s : [0..2]; [] s=0 -> 1e-15 : (s'=2) + 1e-9 : (s'=1); [] s=1 -> 3e-15 : (s'=2); "
      "endmodule";
  CHECK(check(race, "filter(count, filter(argmax, P=? [ F<=1 s=2 ], s<2))").value == 1);
}

}  // namespace
}  // namespace ratebound
