// Symmetry, lumping and following the mass against the whole chain, on random formulas and random models.
#include "tests/random_formulas.h"

namespace ratebound {
namespace {

// Three modules a, b and c from one template, of which the last may differ in a rate, and a shared load.
std::string random_units(std::mt19937& random) {
  const auto rate = [&] { return static_cast<double>(1 + random() % 12) / 4; };
  const double wear = rate(), fail = rate(), mend = random() % 4 == 0 ? 0 : rate();
  const bool is_coupled = random() % 2 == 0, has_odd_one = random() % 4 == 0,
             starts_apart = random() % 3 == 0;
  std::string text = "ctmc\n";
  for (const char name : {'a', 'b', 'c'}) {
    text += fmt::format(
        "module unit_{0} {0} : [0..2] init {1}; [] {0}=0 -> {2}{3} : ({0}'=1); [] {0}=1 -> {4} : ({0}'=2) + "
        "0.5 : ({0}'=0);\n"
        "[] {0}=2 -> {5} : ({0}'=0); endmodule\n",
        name, starts_apart && name == 'a' ? 1 : 0, wear, is_coupled ? "*(1+a+b+c)" : "",
        has_odd_one && name == 'c' ? 2 * fail : fail, mend);
  }
  return text + "rewards true : a+b+c; endrewards";
}

TEST_CASE("EveryReductionAgreesWithTheWholeChainOnRandomFormulas") {
  std::mt19937 random(11);
  Summary methods;
  int compared = 0;
  for (int round = 0; round < 1500; ++round) {
    const std::string model = random_units(random);
    const std::string property =
        RandomFormulas(random, {{"a=1", "b=1", "c=1"}, {"a=2", "b=2", "c=2"}, {"a>0", "b>0"}}, true)
            .property();
    CAPTURE(model);
    CAPTURE(property);
    compared += agrees_with_plain(problem_of(model, {property}), {}, {.reduce = false}, &methods) ? 1 : 0;
  }
  CHECK(compared > 1200);
  CHECK(methods.has(Algorithm::kSymmetry));
  CHECK(methods.has(Algorithm::kLumping));
}

// Two alike queues that hardly ever pass 25, under a limit on states that makes the solver follow their mass.
TEST_CASE("FollowingTheMassAgreesWithTheWholeChainOnRandomFormulas") {
  std::mt19937 random(12);
  Summary methods;
  int compared = 0;
  for (int round = 0; round < 120; ++round) {
    const std::string model = fmt::format(
        "ctmc module one a : [0..79] init {}; [] a<79 -> {} : (a'=a+1); [] a>0 -> a : (a'=a-1); endmodule\n"
        "module two = one [a=b] endmodule rewards true : a+b; endrewards",
        random() % 2, 1 + random() % 2);
    const std::string property = RandomFormulas(random, {{"a=1", "b=1"}, {"a>2", "b>2"}}, true).property();
    CAPTURE(model);
    CAPTURE(property);
    try {
      compared +=
          agrees_with_plain(problem_of(model, {property}), {.max_states = 2000}, {.reduce = false}, &methods)
              ? 1
              : 0;
    } catch (const LimitError& error) {  // No part bounds the long run, or a nested formula.
      expect_text(error.what(), "limit of 2000 states");
    }
  }
  CHECK(compared > 30);
  CHECK(methods.has(Algorithm::kFollowing));
}

TEST_CASE("ThePartsOfAFormulaTellAlikeModulesApart") {
  const std::string twins =
      "ctmc module A a : [0..1]; [] a=0 -> 1 : (a'=1); [] a=1 -> 2 : (a'=0); endmodule module B = A [a=b] "
      "endmodule";
  expect(check(twins, "min(S=? [ a=1 ], S=? [ b=1 ])"), 1. / 3);
  expect(check(twins, "T=? [ (F a=1) & (F b=1) ]"), 1.5);
  CHECK(check(twins, "S>=0.5 [ a=1 ] | S>=0.5 [ b=1 ]").value == 0);
  CHECK(make_solver(problem_of(twins, {"S=? [ a=1 | b=1 ] * S=? [ b=1 & a=1 ]"}), {})->states() == 3);
}

}  // namespace
}  // namespace ratebound
