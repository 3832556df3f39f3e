// The kinds of evidence on their way through formulas and stored batches.
#include <doctest/doctest.h>

#include "engine/csl/quantity_arithmetic.h"
#include "engine/model/query.h"
#include "tools/store/batch_codec.h"

namespace ratebound {
namespace {

constexpr std::array kAllEvidence{Evidence::kEstimated, Evidence::kStatistical, Evidence::kProved};

TEST_CASE("AThresholdInheritsTheWeakestEvidence") {
  const Expr first = formula_of(Next{.goal = boolean(true)});
  const Expr second = formula_of(Next{.goal = boolean(false)});
  const Expr threshold = make(Op::kGreater, {first, second});
  for (const Evidence a : kAllEvidence) {
    for (const Evidence b : kAllEvidence) {
      const Estimate result = estimate_of(evaluate_on_results(*threshold, {}, [&](const Node& query) {
        return quantity_of(&query == first.get() ? Estimate{0.7, 0.01, a} : Estimate{0.2, 0.01, b});
      }));
      CHECK(result.value == 1);
      CHECK(result.is_proved() == (a == Evidence::kProved && b == Evidence::kProved));
      CHECK((result.evidence == Evidence::kEstimated) ==
            (a == Evidence::kEstimated || b == Evidence::kEstimated));
    }
  }
}

TEST_CASE("AStoredBatchKeepsItsEvidence") {
  for (const Evidence a : kAllEvidence) {
    for (const Evidence b : kAllEvidence) {
      const SolvedBatch read = decode(
          encode({.batch = {Stage::kPartial, {}, {4, 5}}, .solutions = {{{0.5, 0, a}}, {{2, 0.25, b}}}}));
      CHECK(read.batch.stage == Stage::kPartial);
      CHECK(read.solutions[0][0].evidence == a);
      CHECK(read.solutions[1][0].evidence == b);
      CHECK(read.solutions[1][0].error == 0.25);
    }
  }
}

}  // namespace
}  // namespace ratebound
