#include "engine/faulttree/circuit.h"

#include <algorithm>
#include <functional>
#include <set>

namespace ratebound {
namespace {

// Each round can uncover modules for the next. After three, the Aralia trees have no more.
constexpr int kRegroupingRounds = 3;

bool are_of_one_kind(const CircuitGate& a, const CircuitGate& b) {
  return (a.is_or() && b.is_or()) || (a.is_and() && b.is_and());
}

// `inputs_of` gives the new inputs of an `and` or `or`, from the new signals of the gates before it.
using NewInputs =
    std::function<std::vector<Signal>(Signal gate, const std::vector<Signal>& images, Circuit& built)>;

Signal rebuild(Circuit& circuit, Signal root, const std::vector<std::vector<Signal>>& readers,
               const NewInputs& inputs_of) {
  Circuit built;
  std::vector<Signal> images(root + 1, kTrueSignal);
  for (Signal i = kTrueSignal + 1; i <= root; ++i) {
    const CircuitGate& gate = circuit[i];
    if (readers[i].empty() && i != root) continue;
    if (gate.is_or() || gate.is_and()) {
      const std::vector<Signal> inputs = inputs_of(i, images, built);
      images[i] = built.at_least(gate.is_or() ? 1 : inputs.size(), inputs);
      continue;
    }
    std::vector<Signal> inputs = gate.inputs;
    for (Signal& input : inputs) input = images[input];
    images[i] = gate.kind == CircuitGate::Kind::kVariable ? built.variable(gate.number)
                : gate.kind == CircuitGate::Kind::kNot    ? built.negation(inputs[0])
                                                          : built.at_least(gate.number, std::move(inputs));
  }
  circuit = std::move(built);
  return images[root];
}

Signal merge_nested_gates(Circuit& circuit, Signal root) {
  const std::vector<std::vector<Signal>> readers = circuit.readers(root);
  return rebuild(circuit, root, readers,
                 [&](Signal gate, const std::vector<Signal>& images, const Circuit& built) {
                   std::vector<Signal> inputs;
                   for (const Signal input : circuit[gate].inputs) {
                     const CircuitGate& image = built[images[input]];
                     if (readers[input].size() == 1 && are_of_one_kind(circuit[gate], image)) {
                       inputs.insert(inputs.end(), image.inputs.begin(), image.inputs.end());
                     } else {
                       inputs.push_back(images[input]);
                     }
                   }
                   return inputs;
                 });
}

Signal group_twins(Circuit& circuit, Signal root) {
  const std::vector<std::vector<Signal>> readers = circuit.readers(root);
  const std::vector<bool> is_module = circuit.modules(root);
  std::map<std::vector<Signal>, std::vector<Signal>> twins;  // By their readers.
  for (Signal i = kTrueSignal + 1; i < root; ++i) {
    const auto is_like_first = [&](Signal reader) {
      return are_of_one_kind(circuit[reader], circuit[readers[i][0]]);
    };
    if (is_module[i] && std::ranges::all_of(readers[i], is_like_first)) twins[readers[i]].push_back(i);
  }
  return rebuild(circuit, root, readers, [&](Signal gate, const std::vector<Signal>& images, Circuit& built) {
    std::vector<Signal> inputs;
    for (const Signal input : circuit[gate].inputs) {
      const auto group = is_module[input] ? twins.find(readers[input]) : twins.end();
      if (group != twins.end() && group->second[0] != input) continue;
      std::vector<Signal> members = group == twins.end() ? std::vector{input} : group->second;
      for (Signal& member : members) member = images[member];
      inputs.push_back(built.at_least(circuit[gate].is_or() ? 1 : members.size(), members));
    }
    return inputs;
  });
}

}  // namespace

Signal Circuit::add(CircuitGate gate) {
  CircuitGate key = gate;
  std::ranges::sort(key.inputs);
  const auto [entry, is_new] = known_.try_emplace(std::move(key), gates_.size());
  if (is_new) gates_.push_back(std::move(gate));
  return entry->second;
}

Signal Circuit::negation(Signal input) {
  if (input <= kTrueSignal) return kTrueSignal - input;
  return gates_[input].kind == CircuitGate::Kind::kNot ? gates_[input].inputs[0]
                                                       : add({CircuitGate::Kind::kNot, 0, {input}});
}

Signal Circuit::at_least(std::size_t count, std::vector<Signal> inputs) {
  std::erase(inputs, kFalseSignal);
  count -= std::min(count, std::erase(inputs, kTrueSignal));
  if (count == 0 || count > inputs.size()) return count == 0 ? kTrueSignal : kFalseSignal;
  if (count == 1 || count == inputs.size()) {
    std::set<Signal> seen;
    std::erase_if(inputs, [&](Signal input) { return !seen.insert(input).second; });
    count = std::min(count, inputs.size());
  }
  return inputs.size() == 1 ? inputs[0] : add({CircuitGate::Kind::kAtLeast, count, std::move(inputs)});
}

std::vector<std::vector<Signal>> Circuit::readers(Signal root) const {
  std::vector<std::vector<Signal>> found(root + 1);
  for (Signal i = root; i > kTrueSignal; --i) {
    if (i != root && found[i].empty()) continue;
    std::ranges::reverse(found[i]);
    for (const Signal input : gates_[i].inputs) found[input].push_back(i);
  }
  return found;
}

// In a depth-first search, a gate is a module if all that it reaches is visited only while it is open. Dutuit
// and Rauzy, "A linear-time algorithm to find modules of fault trees", 1996.
std::vector<bool> Circuit::modules(Signal root) const {
  struct Times {
    std::size_t entered = 0, left = 0, last_visit = 0;
    std::size_t earliest_below = ~std::size_t{0}, latest_below = 0;
  };
  std::vector<Times> times(root + 1);
  std::size_t clock = times[root].entered = 1;
  for (std::vector<std::pair<Signal, std::size_t>> path{{root, 0}}; !path.empty();) {
    const Signal gate = path.back().first;
    if (path.back().second == gates_[gate].inputs.size()) {
      times[gate].left = ++clock;
      path.pop_back();
      continue;
    }
    const Signal next = gates_[gate].inputs[path.back().second++];
    times[next].last_visit = ++clock;
    if (times[next].entered != 0) continue;
    times[next].entered = clock;
    path.emplace_back(next, 0);
  }
  std::vector<bool> is_module(root + 1);
  for (Signal i = 0; i <= root; ++i) {
    Times& own = times[i];
    for (const Signal input : gates_[i].inputs) {
      own.earliest_below = std::min({own.earliest_below, times[input].earliest_below, times[input].entered});
      own.latest_below = std::max({own.latest_below, times[input].latest_below, times[input].last_visit});
    }
    is_module[i] = own.entered != 0 && own.earliest_below > own.entered && own.latest_below < own.left;
  }
  return is_module;
}

Signal regroup(Circuit& circuit, Signal root) {
  for (int round = 0; round < kRegroupingRounds && root > kTrueSignal; ++round)
    root = group_twins(circuit, merge_nested_gates(circuit, root));
  return root;
}

}  // namespace ratebound
