#include "engine/faulttree/order_race.h"

#include <algorithm>
#include <list>
#include <set>

#include "engine/faulttree/diagram_builder.h"
#include "engine/system/limit_error.h"

namespace ratebound {
namespace {

// All three are tuned on the Aralia trees. Most modules are done before a second attempt starts. In a long
// race, the attempt with the most gates behind it gets most of the time.
constexpr std::size_t kHeadStart = 20'000, kLongRace = 500'000, kLeadersShare = 4;

enum class OrderRule : std::uint8_t {
  kBySize,     // Under `or` the small inputs first, and otherwise the large.
  kBySharing,  // The inputs with the most readers first.
  kSifted,     // As kBySize, and then as sifting finds it.
};

struct ModuleWalk {
  std::vector<Signal> leaves, gates;  // Each gate after its inputs.
};

ModuleWalk walk_module(const Circuit& circuit, const CircuitShape& shape, Signal module, OrderRule rule) {
  ModuleWalk walk;
  std::set<Signal> seen;
  for (std::vector<std::pair<Signal, bool>> pending{{module, false}}; !pending.empty();) {
    const auto [signal, is_done] = pending.back();
    pending.pop_back();
    if (!is_done && !seen.insert(signal).second) continue;
    if (is_done || circuit[signal].inputs.empty() || (shape.is_module[signal] && signal != module)) {
      (is_done ? walk.gates : walk.leaves).push_back(signal);
      continue;
    }
    pending.emplace_back(signal, true);
    std::vector<Signal> inputs = circuit[signal].inputs;
    std::ranges::stable_sort(inputs, {}, [&, is_or = circuit[signal].is_or()](Signal input) {
      const double weight = shape.weights[input], sharing = static_cast<double>(shape.readers[input].size());
      return rule == OrderRule::kBySharing ? std::pair(-sharing, -weight)
                                           : std::pair(is_or ? weight : -weight, -sharing);
    });
    for (auto input = inputs.rbegin(); input != inputs.rend(); ++input) pending.emplace_back(*input, false);
  }
  return walk;
}

class DiagramAttempt {
 public:
  DiagramAttempt(const Circuit& circuit, const CircuitShape& shape, Signal module, OrderRule rule,
                 const Monitor& monitor)
      : circuit_(circuit),
        shape_(shape),
        walk_(walk_module(circuit, shape, module, rule)),
        builder_(walk_.leaves, rule == OrderRule::kSifted, monitor) {
    for (std::uint32_t level = 0; level < walk_.leaves.size(); ++level)
      functions_[walk_.leaves[level]] = builder_.variable_at(level);
  }

  [[nodiscard]] std::size_t gates_done() const { return done_; }
  [[nodiscard]] bool is_done() const { return done_ == walk_.gates.size(); }
  [[nodiscard]] std::size_t work() const { return builder_.work(); }
  [[nodiscard]] DiagramForest result() { return builder_.extract(); }

  // Builds the next gate, unless that takes more than all the work so far. Then the next try may
  // take twice that.
  void advance() {
    const Signal signal = walk_.gates[done_];
    const CircuitGate& gate = circuit_[signal];
    std::vector<DiagramBuilder::Function> inputs(gate.inputs.size());
    std::ranges::transform(gate.inputs, inputs.begin(), [&](Signal input) { return functions_.at(input); });
    builder_.limit_work(2 * builder_.work() + kHeadStart);
    const DiagramBuilder::Function output = gate.kind == CircuitGate::Kind::kNot
                                                ? builder_.negation(inputs[0])
                                                : builder_.at_least(gate.number, std::move(inputs));
    if (!output) return;
    functions_[signal] = output;
    ++done_;
    for (const Signal input : gate.inputs) {
      if (++reads_[input] == shape_.readers[input].size()) functions_.erase(input);
    }
  }

 private:
  const Circuit& circuit_;
  const CircuitShape& shape_;
  ModuleWalk walk_;
  DiagramBuilder builder_;
  std::map<Signal, DiagramBuilder::Function> functions_;  // That are still to be read.
  std::map<Signal, std::size_t> reads_;
  std::size_t done_ = 0;
};

}  // namespace

CircuitShape::CircuitShape(const Circuit& circuit, Signal root)
    : readers(circuit.readers(root)), is_module(circuit.modules(root)), weights(root + 1, 1) {
  for (Signal i = 0; i <= root; ++i) {
    if (circuit[i].inputs.empty() || is_module[i]) continue;
    weights[i] = 0;
    for (const Signal input : circuit[i].inputs) weights[i] += weights[input];
  }
}

DiagramForest module_diagram(const Circuit& circuit, const CircuitShape& shape, Signal module,
                             const Monitor& monitor) {
  std::list<DiagramAttempt> attempts;
  DiagramAttempt& first = attempts.emplace_back(circuit, shape, module, OrderRule::kBySize, monitor);
  while (!first.is_done() && first.work() < kHeadStart) first.advance();
  if (first.is_done()) return first.result();
  for (const OrderRule rule : {OrderRule::kBySharing, OrderRule::kSifted})
    attempts.emplace_back(circuit, shape, module, rule, monitor);
  for (;;) {
    const DiagramAttempt* leader = &*std::ranges::max_element(attempts, {}, &DiagramAttempt::gates_done);
    const auto next = std::ranges::min_element(attempts, {}, [&](const DiagramAttempt& attempt) {
      return &attempt == leader && attempt.work() > kLongRace
                 ? kLongRace + (attempt.work() - kLongRace) / kLeadersShare
                 : attempt.work();
    });
    try {
      next->advance();
      if (next->is_done()) return next->result();
    } catch (const LimitError&) {
      if (attempts.size() == 1) throw;
      attempts.erase(next);
    }
  }
}

}  // namespace ratebound
