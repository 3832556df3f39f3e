#include "engine/faulttree/chain_parts.h"

#include <algorithm>
#include <map>
#include <set>

#include "engine/explore/explorer.h"
#include "engine/faulttree/influence.h"
#include "engine/faulttree/tree_generator.h"
#include "engine/faulttree/tree_schedule.h"

namespace ratebound {
namespace {

// Each outcome is a measure at every time, and finding them explores the part once more. A larger part gains
// more from forgetting and symmetry, which several outputs hinder. Both are tuned.
constexpr std::size_t kMaxOutcomes = 64, kMaxConditionedStates = 20'000;
constexpr std::size_t kMaxOutputs = 64;  // The bits of an outcome.

// None if there are too many, or if they depend on an order that the gates above may not see.
std::vector<std::uint64_t> outcomes_of(const FaultTree& part, std::size_t max_states) {
  const std::size_t outputs = part.outputs().size();
  if (outputs > kMaxOutputs) return {};
  std::optional<Chain> chain;
  try {
    const Problem scheduled = with_tree_schedule({.dynamics = std::make_shared<const FaultTree>(part)});
    chain = explore_if_within(max_states, *make_tree_generator(*scheduled.tree()), {});
  } catch (const InputError&) {
    return {};
  } catch (const LimitError&) {
    return {};
  }
  std::set<std::uint64_t, std::greater<>> outcomes;
  for (StateId state = 0; chain && state < chain->size(); ++state) {
    std::uint64_t outcome = 0;
    for (std::size_t i = 0; i < outputs; ++i)
      outcome |= static_cast<std::uint64_t>(chain->layout.fields()[i].read(chain->state(state))) << i;
    outcomes.insert(outcome);
  }
  if (outcomes.size() > kMaxOutcomes) return {};
  return {outcomes.begin(), outcomes.end()};
}

class PartFinder {
 public:
  explicit PartFinder(FaultTree& tree)
      : tree_(tree),
        links_(tree),
        influences_(direct_influences(tree, links_)),
        joined_to_(tree.size(), kNoElement) {}

  // Only `or` passes on that something has ever failed. Below, all that interacts is one part.
  void watch_first_failure() {
    std::vector<int> causes;
    std::set<int> seen;
    for (std::vector<int> pending{tree_.top}; !pending.empty();) {
      const int element = pending.back();
      pending.pop_back();
      if (!seen.insert(element).second) continue;
      const std::vector<int>& children = tree_[element].children;
      if (tree_[element].is_or() && links_.recovers[element] && links_.restrictions_above[element].empty()) {
        pending.insert(pending.end(), children.rbegin(), children.rend());
      } else {
        causes.push_back(element);
      }
    }
    std::vector<int> inputs;
    for (const std::vector<int>& group : independent_groups(influences_, causes)) {
      const bool recovers = std::ranges::any_of(group, [&](int cause) { return links_.recovers[cause]; });
      const int first = group[0];
      if (group.size() == 1 && tree_[first].is_mended() && needs_no_chain_unrepaired(first)) {
        Element& event = tree_.elements[first];
        event.repair = nullptr;
        event.test = {};
        event.is_hidden = false;
        inputs.push_back(first);
        continue;
      }
      inputs.push_back(add_gate(group, 1));
      if (!recovers) continue;
      absorb(inputs.back(), inputs.back());
      first_failures_.insert(inputs.back());
    }
    tree_.top = add_gate(inputs, 1);
  }

  std::vector<PlacedPart> run() {
    const std::vector<int> relevant = influences_of(influences_, tree_.top);
    for (const int element : relevant) {
      if (needs_chain(element)) absorb(element, element);
    }
    for (const int element : relevant) {
      if (!is_in_chain(element) && tree_[element].kind == ElementKind::kAtLeast) lift(element);
    }
    std::map<std::vector<int>, ChainPart> accepted;
    for (bool again = true; again;) {
      again = false;
      for (const auto& [root, outputs] : outputs_by_part()) {
        if (accepted.contains(outputs)) continue;
        ChainPart part = part_with(outputs);
        again = part.outcomes.empty();
        if (again) {
          grow_to_one_output(root);

          break;
        }
        accepted.emplace(outputs, std::move(part));
      }
    }
    std::vector<PlacedPart> parts;
    for (const auto& [root, outputs] : outputs_by_part())
      parts.push_back({std::move(accepted.at(outputs)), outputs});
    return parts;
  }

 private:
  [[nodiscard]] bool is_in_chain(int element) const { return joined_to_[element] != kNoElement; }

  int root_of(int element) {
    while (joined_to_[element] != element) element = joined_to_[element] = joined_to_[joined_to_[element]];
    return element;
  }

  // A test that renews wear, or that takes time, changes even the first failure.
  [[nodiscard]] bool needs_no_chain_unrepaired(int event) const {
    return tree_[event].shown_phases == 0 && !tree_[event].test.duration &&
           links_.inspections[event].empty() && tree_[event].module == kNoElement &&
           links_.restrictions_above[event].empty() &&
           is_independent_event(tree_, links_.dependencies[event]);
  }

  [[nodiscard]] bool needs_chain(int i) const {
    const Element& element = tree_[i];
    if (element.kind == ElementKind::kDependency)
      return element.trigger != kNoElement && links_.recovers[element.trigger];
    if (element.kind != ElementKind::kEvent) return !element.is_static_gate();
    return element.module != kNoElement || !links_.inspections[i].empty() ||
           (element.is_mended() &&
            (element.phases > 1 || !is_independent_event(tree_, links_.dependencies[i])));
  }

  int add_gate(const std::vector<int>& children, std::size_t threshold) {
    influences_.push_back(children);
    joined_to_.push_back(kNoElement);
    return tree_.add_gate(ElementKind::kAtLeast, children, threshold);
  }

  // Puts the element and its influences into the part of `member`, which may be the element itself.
  void absorb(int element, int member) {
    for (std::vector<int> pending{element}; !pending.empty();) {
      const int next = pending.back();
      pending.pop_back();
      if (!is_in_chain(next)) {
        joined_to_[next] = next;
        pending.insert(pending.end(), influences_[next].begin(), influences_[next].end());
        // Its trigger alone does not tell a dependent outside whether such a dependency has acted.
        const Element& each = tree_[next];
        if (each.kind == ElementKind::kDependency && (!is_literal(each.probability, 1) || needs_chain(next)))
          pending.insert(pending.end(), each.children.begin(), each.children.end());
      }
      const int root = root_of(member);
      joined_to_[root_of(next)] = root;
    }
  }

  // Of an `and` or `or`, some children join the part under a gate of their own. Any other
  // element joins whole.
  void absorb_inputs(int reader, const std::vector<int>& inputs) {
    const bool is_or = tree_[reader].is_or();
    if (inputs.size() == tree_[reader].children.size() || (!is_or && !tree_[reader].is_and()))
      return absorb(reader, reader);
    const int gate = add_gate(inputs, is_or ? 1 : inputs.size());
    const std::set<int> moved(inputs.begin(), inputs.end());
    Element& rest = tree_.elements[reader];
    std::erase_if(rest.children, [&](int child) { return moved.contains(child); });
    rest.children.push_back(gate);
    rest.threshold = is_or ? 1 : rest.children.size();
    influences_[reader].push_back(gate);
    absorb(gate, gate);
  }

  // A gate that reads only one part adds no states to it, and lets it forget more.
  void lift(int gate) {
    std::map<int, std::vector<int>> by_part;
    for (const int child : tree_[gate].children) {
      if (is_in_chain(child) && !first_failures_.contains(child)) by_part[root_of(child)].push_back(child);
    }
    for (const auto& [root, inputs] : by_part) {
      const Element& reader = tree_[gate];
      if (inputs.size() == reader.children.size() ||
          (inputs.size() > 1 && (reader.is_or() || reader.is_and())))
        absorb_inputs(gate, inputs);
    }
  }

  // What the static formula of an element outside the chains reads.
  [[nodiscard]] std::vector<int> inputs_of(int i) const {
    if (tree_[i].is_gate()) return tree_[i].children;
    std::vector<int> triggers;
    for (const int dependency : links_.dependencies[i]) {
      if (tree_[dependency].trigger != kNoElement) triggers.push_back(tree_[dependency].trigger);
    }
    return triggers;
  }

  // By element, those outside the chains that read it on behalf of the top.
  [[nodiscard]] std::map<int, std::vector<int>> readers() const {
    std::map<int, std::vector<int>> found{{tree_.top, {}}};
    for (std::vector<int> pending{tree_.top}; !pending.empty();) {
      const int reader = pending.back();
      pending.pop_back();
      if (is_in_chain(reader)) continue;
      for (const int input : inputs_of(reader)) {
        if (!found.contains(input)) pending.push_back(input);
        found[input].push_back(reader);
      }
    }
    return found;
  }

  std::map<int, std::vector<int>> outputs_by_part() {
    std::map<int, std::vector<int>> outputs;
    for (const auto& entry : readers()) {
      if (is_in_chain(entry.first)) outputs[root_of(entry.first)].push_back(entry.first);
    }
    return outputs;
  }

  // Without outcomes, if the part has to grow.
  [[nodiscard]] ChainPart part_with(const std::vector<int>& outputs) const {
    ChainPart part{part_of(tree_, influences_, outputs), {1, 0}, first_failures_.contains(outputs[0])};
    if (outputs.size() == 1) return part;
    // Growing over a negation would end all forgetting.
    const bool has_negation = std::ranges::count(tree_.elements, ElementKind::kNot, &Element::kind) > 0;
    part.outcomes = outcomes_of(part.tree, has_negation ? kDefaultMaxStates : kMaxConditionedStates);
    return part;
  }

  // Again and again, it takes in the lowest element where two of its outputs meet.
  void grow_to_one_output(int member) {
    for (std::vector<int> related; (related = outputs_by_part().at(root_of(member))).size() > 1;) {
      const std::map<int, std::vector<int>> read_by = readers();
      std::map<int, std::vector<int>> related_inputs;
      for (std::size_t next = 0; next < related.size(); ++next) {
        for (const int reader : read_by.at(related[next])) {
          if (!related_inputs.contains(reader)) related.push_back(reader);
          related_inputs[reader].push_back(related[next]);
        }
      }
      const auto meeting =
          std::ranges::find_if(related_inputs, [](const auto& entry) { return entry.second.size() > 1; });
      const auto& [reader, inputs] = *(meeting == related_inputs.end() ? related_inputs.begin() : meeting);
      inputs.size() > 1 ? absorb_inputs(reader, inputs) : absorb(reader, reader);
    }
  }

  FaultTree& tree_;
  Links links_;  // Of the tree's own elements, without the new gates.
  Influences influences_;
  std::vector<int> joined_to_;  // Towards the root of an element's part. kNoElement outside the chains.
  std::set<int> first_failures_;
};

}  // namespace

bool is_independent_event(const FaultTree& tree, const std::vector<int>& dependencies) {
  return dependencies.empty() || (dependencies.size() == 1 && tree[dependencies[0]].trigger == kNoElement &&
                                  tree[dependencies[0]].children.size() == 1);
}

std::vector<PlacedPart> find_chain_parts(FaultTree& tree, bool first_failure) {
  PartFinder finder(tree);
  if (first_failure) finder.watch_first_failure();
  return finder.run();
}

}  // namespace ratebound
