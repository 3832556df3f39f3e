#include "engine/faulttree/diagram_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "engine/system/limit_error.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxDiagramNodes = 60'000'000;
// Below this, a diagram costs a millisecond whatever its order. Tuned, like the next two.
constexpr std::size_t kFirstTidying = 4096;
constexpr std::size_t kPlacesOfAResult = 4;  // In the table of nodes, for each in that of results.
constexpr std::size_t kTidyingGrowth = 3;
// Sifting touches this many nodes in the time of one step of an operation. It may take as long as building
// the diagrams did at least, and a small one some 20 ms. Both are measured.
constexpr std::size_t kSiftedInAStep = 30, kLeastSiftingSteps = 100'000;
constexpr DiagramId kUnknown = ~DiagramId{0};

}  // namespace

DiagramBuilder::DiagramBuilder(std::vector<std::uint32_t> order, bool reorders, const Monitor& monitor)
    : monitor_(monitor),
      next_tidying_(kFirstTidying),
      next_sifting_(reorders ? kFirstTidying / 2 : kMaxDiagramNodes) {
  take({.order = std::move(order)});
}

DiagramBuilder::Function DiagramBuilder::held(DiagramId id) {
  const auto function = std::make_shared<DiagramId>(id);
  functions_.push_back(function);
  return function;
}

DiagramBuilder::Function DiagramBuilder::variable_at(std::uint32_t level) {
  return held(node({level, kFalseDiagram, kTrueDiagram}));
}

void DiagramBuilder::make_room() {
  monitor_.poll();
  if (nodes_.size() > kFirstTidying)
    monitor_.show({"building the decision diagram", static_cast<double>(nodes_.size()), 0, "nodes"});
  if (nodes_.size() > kMaxDiagramNodes)
    throw LimitError(fmt::format("the decision diagram of the static gates exceeds the limit of {} nodes",
                                 kMaxDiagramNodes));
  const std::size_t places = std::bit_ceil(3 * nodes_.size() + 32);
  constexpr std::size_t kBytesOfAPlace =
      sizeof(DiagramId) + sizeof(DiagramNode) + sizeof(Remembered) / kPlacesOfAResult;
  if (nodes_.size() > kFirstTidying)
    require_memory(static_cast<double>(places * kBytesOfAPlace), "the decision diagram");
  unique_.assign(places, 0);
  for (DiagramId id = kTrueDiagram + 1; id < nodes_.size(); ++id) {
    std::size_t place = nodes_[id].hash() & (places - 1);
    while (unique_[place] != 0) place = (place + 1) & (places - 1);
    unique_[place] = id;
  }
  // What was remembered stays in one of the copies, where it is looked for.
  const std::size_t old = computed_.size();
  computed_.resize(std::max(old, places / kPlacesOfAResult));
  for (std::size_t i = old; old > 0 && i < computed_.size(); ++i) computed_[i] = computed_[i - old];
}

DiagramId DiagramBuilder::node(const DiagramNode& wanted) {
  if (wanted.if_false == wanted.if_true) return wanted.if_true;
  if (2 * nodes_.size() > unique_.size()) make_room();
  const std::size_t mask = unique_.size() - 1;
  std::size_t place = wanted.hash() & mask;
  for (; unique_[place] != 0; place = (place + 1) & mask) {
    if (nodes_[unique_[place]] == wanted) return unique_[place];
  }
  nodes_.push_back(wanted);
  return unique_[place] = static_cast<DiagramId>(nodes_.size() - 1);
}

// With its own stack, since a path tests as many variables as the tree has events.
DiagramId DiagramBuilder::combine(Operation operation, DiagramId a, DiagramId b) {
  const auto place_of = [&](DiagramId x, DiagramId y) -> Remembered& {
    return computed_[DiagramNode{static_cast<std::uint32_t>(operation), x, y}.hash() &
                     (computed_.size() - 1)];
  };
  const auto known = [&](DiagramId x, DiagramId y) {  // For x <= y.
    if (x == y) return operation == Operation::kXor ? kFalseDiagram : x;
    if (x == kFalseDiagram) return operation == Operation::kAnd ? x : y;
    if (x == kTrueDiagram && operation != Operation::kXor) return operation == Operation::kOr ? x : y;
    const Remembered& earlier = place_of(x, y);
    return earlier.a == x && earlier.b == y && earlier.operation == operation ? earlier.result : kUnknown;
  };
  struct Call {
    DiagramId a, b, a_if_true, b_if_true;
    DiagramNode result;
  };
  for (std::vector<Call> calls;;) {
    if (a > b) std::swap(a, b);
    DiagramId result = known(a, b);
    if (result == kUnknown) {
      const std::uint32_t level = std::min(nodes_[a].level, nodes_[b].level);
      const DiagramNode left = nodes_[a].level == level ? nodes_[a] : DiagramNode{level, a, a},
                        right = nodes_[b].level == level ? nodes_[b] : DiagramNode{level, b, b};
      calls.push_back({a, b, left.if_true, right.if_true, {level, kUnknown, kUnknown}});
      a = left.if_false;
      b = right.if_false;
      continue;
    }
    for (; !calls.empty() && calls.back().result.if_false != kUnknown; calls.pop_back()) {
      Call& call = calls.back();
      call.result.if_true = result;
      result = node(call.result);
      place_of(call.a, call.b) = {call.a, call.b, result, operation};
      if (++work_ % kFirstTidying == 0) monitor_.poll();
      if (work_ > work_limit_) return kUnknown;
    }
    if (calls.empty()) return result;
    calls.back().result.if_false = result;
    a = calls.back().a_if_true;
    b = calls.back().b_if_true;
  }
}

DiagramBuilder::Function DiagramBuilder::apply(Operation operation, const Function& f, const Function& g) {
  if (!f || !g) return nullptr;
  if (nodes_.size() >= next_tidying_) tidy();
  const DiagramId result = combine(operation, *f, *g);
  return result == kUnknown ? nullptr : held(result);
}

DiagramBuilder::Function DiagramBuilder::at_least(std::size_t count, std::vector<Function> inputs) {
  // enough[k]: at least k of the inputs from i on. Going upwards puts each new input above the
  // diagrams so far.
  std::ranges::stable_sort(inputs, {}, [&](const Function& input) { return nodes_[*input].level; });
  const std::size_t total = inputs.size();
  std::vector<Function> enough(count + 1, constant(false));
  enough[0] = constant(true);
  for (std::size_t i = inputs.size(); i-- > 0; inputs.pop_back()) {
    const std::size_t fewest = count > i ? count - i : 1;
    for (std::size_t k = std::min(count, total - i); k >= fewest; --k)
      enough[k] = apply(Operation::kOr, apply(Operation::kAnd, inputs[i], enough[k - 1]), enough[k]);
    if (fewest > 1) enough[fewest - 1] = nullptr;
  }
  return enough[count];
}

DiagramForest DiagramBuilder::extract() {
  std::erase_if(functions_, [](const std::weak_ptr<DiagramId>& function) { return function.expired(); });
  std::vector<DiagramId> renumbered(nodes_.size());
  for (const std::weak_ptr<DiagramId>& function : functions_) renumbered[*function.lock()] = 1;
  for (std::size_t i = nodes_.size(); --i > kTrueDiagram;) {
    if (renumbered[i] != 0) renumbered[nodes_[i].if_false] = renumbered[nodes_[i].if_true] = 1;
  }
  renumbered[kFalseDiagram] = kFalseDiagram;
  renumbered[kTrueDiagram] = kTrueDiagram;
  DiagramForest forest{.order = order_};
  for (DiagramId i = kTrueDiagram + 1; i < nodes_.size(); ++i) {
    if (renumbered[i] == 0) continue;
    renumbered[i] = static_cast<DiagramId>(forest.nodes.size());
    forest.nodes.push_back({nodes_[i].level, renumbered[nodes_[i].if_false], renumbered[nodes_[i].if_true]});
  }
  for (const std::weak_ptr<DiagramId>& function : functions_)
    forest.roots.push_back(renumbered[*function.lock()]);
  return forest;
}

void DiagramBuilder::take(DiagramForest forest) {
  for (std::size_t i = 0; i < forest.roots.size(); ++i) *functions_[i].lock() = forest.roots[i];
  nodes_ = std::move(forest.nodes);
  order_ = std::move(forest.order);
  computed_.clear();
  make_room();
}

void DiagramBuilder::tidy() {
  DiagramForest forest = extract();
  if (forest.nodes.size() >= next_sifting_) {
    work_ +=
        sift(forest, kSiftedInAStep * (kLeastSiftingSteps + forest.nodes.size()), monitor_) / kSiftedInAStep;
    next_sifting_ = 2 * forest.nodes.size();
  }
  next_tidying_ = std::max(kFirstTidying, kTidyingGrowth * forest.nodes.size());
  take(std::move(forest));
}

}  // namespace ratebound
