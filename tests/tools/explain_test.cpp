#include <cmath>
#include <set>

#include "engine/csl/problem_chain.h"
#include "engine/explore/explorer.h"
#include "tests/model_checks.h"
#include "tests/tools/commands.h"
#include "tools/report/exports/chain_exports.h"
#include "tools/report/figures/study_statistics.h"
#include "tools/report/text/state_names.h"

namespace ratebound {
namespace {

constexpr const char* kLine = R"(ctmc const double k;
module m s : [0..2]; [a] s=0 -> 2*k : (s'=1) + 1 : (s'=1); [] s=1 -> 3 : (s'=2) + k : (s'=0); endmodule
rewards s=1 : 4; [a] true : 1; endrewards)";

TEST_CASE("TheWalkthroughEndsAtTheCheckedValue") {
  for (const char* property :
       {"P=? [ F<=1 s=2 ]", "P=? [ F=1 s=1 ]", "P=? [ s=0 U[0.5,1] s=1 ]", "P=? [ G[0.5,1] s<2 ]",
        "P=? [ s=0 W[0.5,1] s=2 ]", "P=? [ s<2 U=1 s>0 ]", "R=? [ I=1 ]", "R=? [ C<=1 ]"}) {
    const Problem problem = problem_of(kLine, {property}, "k=1");
    const Chain chain = explore(*make_generator(problem), {});
    CAPTURE(std::string(property));
    const Estimate checked = solve_one(problem)[0];
    for (const std::optional<double> rate : {std::optional<double>(), {5000}}) {
      const Walkthrough walk = walk_through(chain, chain.values.evaluate({}), problem.measures[0].formula,
                                            {.accuracy = {.epsilon = 1e-12}}, {rate, 10'000});
      CHECK(std::abs(walk.result.value - checked.value) <= walk.result.error + checked.error);
      CHECK(walk.result.error < (rate ? 1e-9 : 1e-10));
      CHECK(walk.terms.back().sum == doctest::Approx(walk.result.value).epsilon(1e-10));
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "ExplainShowsTheTutorialsTable") {
  const Words lamp{"explain", example("lamp"), "--const", "fail=1,replace=3", "--prop", "P=? [ F=0.5 dark ]"};
  const auto with = [&](const Words& more) {
    Words words = lamp;
    words.insert(words.end(), more.begin(), more.end());
    return words;
  };
  const Json terms = json_of(with({"--steps", "5"}))["terms"];
  REQUIRE(terms.size() == 5);
  CHECK(terms[3]["weight"].get<double>() == doctest::Approx(std::exp(-1.5) * 1.5 * 1.5 * 1.5 / 6));
  CHECK(terms[3]["value"].get<double>() == doctest::Approx(7. / 27));
  CHECK(terms[4]["sum"].get<double>() == doctest::Approx(0.2115).epsilon(1e-4));

  const auto last_tick = [&](const Words& more) {
    return json_of(with(more))["phases"][0]["last"].get<int>();
  };
  CHECK(last_tick({"--epsilon", "0.01"}) < last_tick({}));
  CHECK(last_tick({"--floor", "0.01"}) == last_tick({}));
  CHECK(json_of(with({"--rate", "4"}))["terms"][1]["value"] == 0.25);
  check_refusal(with({"--rate", "2.9"}),
                "--rate: q = 2.9 must be positive and at least the largest exit rate, 3");

  const std::string text = succeed(with({"--rate", "200", "--out", path("out")})).out;
  const Json phase = json_of(with({"--rate", "200"}))["phases"][0];
  for (const std::string& point : {"L = " + phase["first"].dump(), "R = " + phase["last"].dump()}) {
    CHECK(has(text, point + '\n'));
    CHECK(has(read("out/poisson.svg"), point + '<'));
  }
}

TEST_CASE("ATreesStatesHaveDistinctShortNames") {
  const Problem tree = load_problem({.model = example("cooling")}).problem;
  const Chain chain = explore(*make_generator(tree), {});
  std::set<std::string> names;
  for (StateId state = 0; state < chain.size(); ++state) names.insert(state_name(chain, state));
  CHECK(names.size() == chain.size());
  CHECK(names.contains("Alarm failed"));
}

TEST_CASE("ExportsHoldTheChain") {
  const Chain chain = explore(*make_generator(problem_of(kLine, {})), {});
  expect_text(chain_dot(chain), "s0 -> s1 [label=\"2*k\"]");
  CHECK(chain_sta(chain) == "(s)\n0:(0)\n1:(1)\n2:(2)\n");
  CHECK(chain_tra(chain, chain.values.evaluate(std::vector{0.5})) == "3 4\n0 1 2\n1 0 0.5\n1 2 3\n2 2 1\n");
  const Model labelled =
      problem_of(kLine + std::string(R"( label "a b" = s>0; label "a_b" = s=2; label "open" = s>k;)"), {})
          .model;
  CHECK(chain_lab(chain, labelled) ==
        "0=\"init\" 1=\"deadlock\" 2=\"a_b\" 3=\"a_b_\"\n0: 0\n1: 2\n2: 1 2 3\n");
  const Problem tree = problem_of(R"(toplevel "a\&<b>"; "a\&<b>" lambda=1;)", {}, "", "t.dft");
  expect_text(chain_dot(explore(*make_generator(tree), {})), R"(a\\&amp;<b> up")");
}

TEST_CASE_FIXTURE(Workspace, "CheckWritesARowForEachState") {
  const std::string model =
      write("m.sm", "ctmc module m n : [0..2] init 2; b : bool; [] n>0 -> 2 : (n'=n-1) & (b'=!b); endmodule");
  Words words{"check", model, "--prop",
              R"("=time": filter(printall, T=? [ F n=0 ], n>0); "n": P>0 [ X b ]; S=? [ b ])"};
  expect_text(succeed(words).err, "--vector FILE.csv");
  words.insert(words.end(), {"--vector", path("v.csv")});
  for (int run = 0; run < 2; ++run) {
    succeed(words);
    CHECK(read("v.csv") ==
          "n,b,'=time,n_,long-run probability\n0,false,,false,1\n1,true,0.5,false,0\n2,false,1,true,0\n");
  }
  write("v.csv", "mine\n");
  check_refusal(words, "another --vector");
  CHECK(read("v.csv") == "mine\n");
  words.back() = model;
  check_refusal(words, "is an input");
}

TEST_CASE("RankCorrelationsSeeMonotoneDependenceOnly") {
  const SolvedSamples samples{
      .measures = {"rises", "falls", "flat"},
      .parameters = {{"p"}, 4, {1, 2, 3, 4}},
      .solutions = SolutionTable::from_rows(3, {1, 9, 5, 10, 3, 5, 1e3, 2, 5, 1e9, 1, 5})};
  const std::vector<double> found = rank_correlations(samples, std::vector<std::size_t>{0, 1, 2})[0];
  CHECK(found[0] == doctest::Approx(1));
  CHECK(found[1] == doctest::Approx(-1));
  CHECK(found[2] == 0);
}

}  // namespace
}  // namespace ratebound
