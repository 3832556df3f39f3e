#include "parsers/faulttree/usual_measures.h"

#include <fmt/format.h>
#include <cmath>

#include "engine/model/fault_tree.h"
#include "engine/model/query.h"

namespace ratebound {
namespace {

Expr usual_chance(const Expr& states, double mission, bool is_average, Model& model) {
  const Time end{literal(mission)};
  if (!is_average) return formula_of(Until{boolean(true), states, end, end});
  model.rewards.push_back({.name = '{' + to_string(states) + '}',
                           .state_items = {{kSilent, states, literal(1)}},
                           .is_internal = true});
  return make(Op::kDivide, {formula_of(TimedReward{static_cast<int>(model.rewards.size()) - 1, end, true}),
                            end.expression});
}

Expr sequence_formula(const ParsedSequence& sequence, double mission, bool is_average, Model& model) {
  if (!sequence.refusal.empty()) throw InputError(sequence.refusal);
  std::vector<Expr> terms;
  for (const auto& [written, states] : sequence.ways) {
    const Expr factor = rewrite(
        written, [&](const Expr& part) { return part->op == Op::kVariable ? literal(mission) : nullptr; });
    if (is_literal(factor) && !(factor->number >= 0 && std::isfinite(factor->number)))
      throw InputError(
          fmt::format("the sequence '{}' collects the number {}, which must be finite and not negative",
                      sequence.name, factor->number));
    const Expr chance = states ? usual_chance(states, mission, is_average, model) : nullptr;
    terms.push_back(!chance                 ? factor
                    : is_literal(factor, 1) ? chance
                                            : make(Op::kMultiply, {factor, chance}));
  }
  return terms.size() == 1 ? terms[0] : make(Op::kAdd, std::move(terms));
}

}  // namespace

std::vector<NamedProperty> usual_measures(const ParsedModel& parsed, double mission) {
  const bool is_average = parsed.has_tests;
  if (parsed.sequences.empty())
    return {{.text = fmt::format(fmt::runtime(is_average ? R"(R{{"failed"}}=? [ C<={0} ] / {0})"
                                                         : R"(P=? [ F={} "failed" ])"),
                                 mission),
             .formula = [=](Model& model) {
               return usual_chance(output_variable(0), mission, is_average, model);
             }}};
  std::vector<NamedProperty> measures;
  measures.reserve(parsed.sequences.size());
  for (const ParsedSequence& sequence : parsed.sequences)
    measures.push_back(
        {sequence.name,
         fmt::format("the sequence {} {} {}", sequence.name, is_average ? "on average up to" : "at time",
                     mission),
         [=, &sequence](Model& model) { return sequence_formula(sequence, mission, is_average, model); }});
  return measures;
}

}  // namespace ratebound
