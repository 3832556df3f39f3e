#include "engine/faulttree/decomposition.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "engine/faulttree/symmetry.h"
#include "engine/faulttree/untying.h"

namespace ratebound {
namespace {

std::string structure_text(const ChainPart& part) {
  std::string text = fmt::format("{} {};", part.is_first_failure, fmt::join(part.tree.outputs(), " "));
  for (const Element& element : part.tree.elements) {
    text += fmt::format("{} [{}] {} {};", attributes_of(element), fmt::join(element.children, " "),
                        element.trigger, element.module);
  }
  return text;
}

class Decomposer {
 public:
  Decomposer(FaultTree tree, CertainEvents certain)
      : tree_(std::move(tree)), links_(tree_), certain_(certain) {}

  Decomposition run(bool is_first_failure, const Monitor& monitor) {
    for (PlacedPart& placed : find_chain_parts(tree_, is_first_failure)) add_part(std::move(placed));
    // In a loop of dependencies, each round takes an element from the round before. Until nothing changes,
    // every round fails at least one more of those.
    Signal top = kFalseSignal;
    for (std::size_t round = 0; round <= looped_.size(); ++round) {
      last_round_ = std::exchange(signals_, {});
      top = signal_of(tree_.top, 0);
    }
    result_.diagram = diagram_of(circuit_, top, variables_, monitor);
    return std::move(result_);
  }

 private:
  void add_part(PlacedPart placed) {
    const std::vector<std::uint64_t> outcomes = placed.part.outcomes;
    const auto [entry, is_new] = part_numbers_.try_emplace(structure_text(placed.part), result_.parts.size());
    if (is_new) result_.parts.push_back(std::move(placed.part));
    result_.sources.push_back({.part = entry->second});
    for (const int output : placed.outputs) result_.sources.back().outputs.push_back(tree_[output].name);
    for (std::size_t i = 0; i < placed.outputs.size(); ++i) {
      const auto is_failed = [&](std::size_t outcome) { return (outcomes[outcome] >> i & 1U) != 0; };
      Signal failed = is_failed(outcomes.size() - 1) ? kTrueSignal : kFalseSignal;
      for (std::size_t j = outcomes.size() - 1; j-- > 0;) {
        const Signal chosen = circuit_.variable(variables_ + j);
        failed = is_failed(j) ? circuit_.at_least(1, {chosen, failed})
                              : circuit_.at_least(2, {circuit_.negation(chosen), failed});
      }
      part_outputs_[placed.outputs[i]] = failed;
    }
    variables_ += outcomes.size() - 1;
  }

  Signal source_of(int element, Element event) {
    if ((event.is_helper || certain_ == CertainEvents::kConstants) && !event.is_mended() &&
        event.law == Law::kRates && is_literal(event.rate, 0)) {
      if (!event.probability || is_literal(event.probability, 0)) return kFalseSignal;
      if (is_literal(event.probability, 1) && !event.share) return kTrueSignal;
    }
    const auto [entry, is_new] = own_variables_.try_emplace(element, variables_);
    if (is_new) {
      result_.sources.push_back({std::move(event)});
      ++variables_;
    }
    return circuit_.variable(entry->second);
  }

  Signal event_signal(int i, std::size_t depth) {
    Element event = tree_[i];
    const std::vector<int>& dependencies = links_.dependencies[i];
    if (is_independent_event(tree_, dependencies)) {
      if (!dependencies.empty()) event.probability = tree_[dependencies[0]].probability;
      return source_of(i, std::move(event));
    }
    event.is_helper = true;  // Its own failure is only one of its causes.
    std::vector<Signal> causes{source_of(i, std::move(event))};
    for (const int each : dependencies) {
      const Element& dependency = tree_[each];
      const Signal coin = source_of(
          each, {.name = dependency.name + (dependency.trigger == kNoElement ? " at the start" : ""),
                 .rate = literal(0),
                 .probability = dependency.probability,
                 .is_helper = true});
      causes.push_back(dependency.trigger == kNoElement
                           ? coin
                           : circuit_.at_least(2, {coin, signal_of(dependency.trigger, depth + 1)}));
    }
    return circuit_.at_least(1, std::move(causes));
  }

  Signal gate_signal(const Element& gate, std::size_t depth) {
    std::vector<Signal> inputs;
    for (const int child : gate.children) inputs.push_back(signal_of(child, depth + 1));
    return gate.kind == ElementKind::kNot ? circuit_.negation(inputs[0])
                                          : circuit_.at_least(gate.threshold, std::move(inputs));
  }

  Signal signal_of(int i, std::size_t depth) {
    if (part_outputs_.contains(i)) return part_outputs_.at(i);
    if (signals_.contains(i)) return signals_.at(i);
    if (!open_.insert(i).second) {
      looped_.insert(i);
      return last_round_.contains(i) ? last_round_.at(i) : kFalseSignal;
    }
    check_nesting(depth / 2, tree_[i].where);
    const Signal signal = tree_[i].is_gate() ? gate_signal(tree_[i], depth) : event_signal(i, depth);
    open_.erase(i);
    return signals_[i] = signal;
  }

  FaultTree tree_;
  Links links_;
  CertainEvents certain_;
  Circuit circuit_;
  std::size_t variables_ = 0;
  std::map<int, std::size_t> own_variables_;
  std::map<int, Signal> part_outputs_, signals_, last_round_;
  std::set<int> open_, looped_;
  std::map<std::string, std::size_t> part_numbers_;
  Decomposition result_;
};

}  // namespace

Decomposition decompose(const FaultTree& tree, const TreeQuestion& question, const Monitor& monitor,
                        CertainEvents certain) {
  return Decomposer(untied({tree.elements, question.element}), certain)
      .run(question.is_first_failure, monitor);
}

}  // namespace ratebound
