#include "engine/faulttree/cut_sets.h"

#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

// Families of sets over one module's levels, none of which holds a set within another.
class SetFamilies {
 public:
  explicit SetFamilies(const Monitor& monitor) : monitor_(monitor) {}

  [[nodiscard]] const std::vector<DiagramNode>& nodes() const { return nodes_; }

  DiagramId family(const DiagramNode& wanted) {
    if (wanted.if_true == kFalseDiagram) return wanted.if_false;
    const auto [entry, is_new] = known_.try_emplace(wanted, nodes_.size());
    if (is_new) nodes_.push_back(wanted);
    return entry->second;
  }

  // The sets of `sets` that hold none of `others`. With its own stack, since a path may be as long as
  // the tree is wide.
  DiagramId without_supersets(DiagramId sets, DiagramId others) {
    struct Call {
      DiagramId sets, others, if_false = 0;
      int returns = 0;
    };
    DiagramId result = 0;
    for (std::vector<Call> calls{{sets, others}}; !calls.empty();) {
      Call& call = calls.back();
      if (call.returns == 0 && is_known(call.sets, call.others, result)) {
        calls.pop_back();
        continue;
      }
      const DiagramNode own = nodes_[call.sets],
                        other = nodes_[call.others].level == own.level
                                    ? nodes_[call.others]
                                    : DiagramNode{own.level, call.others, kFalseDiagram};
      switch (call.returns++) {
        case 0: calls.push_back({own.if_false, other.if_false}); break;
        case 1:
          call.if_false = result;
          calls.push_back({own.if_true, other.if_true});
          break;
        case 2: calls.push_back({result, other.if_false}); break;
        default:
          result = family({own.level, call.if_false, result});
          remember({call.sets, call.others, result});
          calls.pop_back();
      }
    }
    return result;
  }

 private:
  struct NodeHash {
    std::size_t operator()(const DiagramNode& node) const noexcept { return node.hash(); }
  };
  struct Result {
    DiagramId sets = 0, others = 0, result = 0;
  };

  Result& place_of(DiagramId sets, DiagramId others) {
    return results_[DiagramNode{0, sets, others}.hash() & (results_.size() - 1)];
  }

  // It first drops the others that have a variable which no set has.
  bool is_known(DiagramId sets, DiagramId& others, DiagramId& result) {
    while (sets != kFalseDiagram && nodes_[others].level < nodes_[sets].level)
      others = nodes_[others].if_false;
    if (sets == kFalseDiagram || others <= kTrueDiagram || sets == others) {
      result = others == kFalseDiagram ? sets : kFalseDiagram;
      return true;
    }
    const Result& earlier = place_of(sets, others);
    if (earlier.sets != sets || earlier.others != others) return false;
    result = earlier.result;
    return true;
  }

  // A newer result replaces an older. The table grows with the work, so that few are lost.
  void remember(const Result& result) {
    constexpr std::size_t kMostResults = std::size_t{1} << 25U, kBetweenPolls = 1U << 16U, kBytesOfANode = 80;
    if (++work_ > 2 * results_.size() && results_.size() < kMostResults) {
      for (const Result& each : std::exchange(results_, std::vector<Result>(2 * results_.size()))) {
        if (each.sets != 0) place_of(each.sets, each.others) = each;
      }
    }
    place_of(result.sets, result.others) = result;
    if (work_ % kBetweenPolls != 0) return;
    monitor_.poll();
    monitor_.show({"finding the cut sets", static_cast<double>(nodes_.size()), 0, "nodes"});
    if (work_ % (16 * kBetweenPolls) == 0)
      require_memory(static_cast<double>(nodes_.size() * kBytesOfANode + results_.size() * sizeof(Result)),
                     "the cut sets");
  }

  const Monitor& monitor_;
  std::vector<DiagramNode> nodes_{{}, {}};
  std::unordered_map<DiagramNode, DiagramId, NodeHash> known_;
  std::vector<Result> results_ = std::vector<Result>(16);
  std::size_t work_ = 0;
};

// Appends the nodes that the root reaches, with their variables.
void add_module(const std::vector<DiagramNode>& nodes, DiagramId root,
                const std::vector<std::uint32_t>& order, CutSets& sets) {
  std::vector<DiagramId> renumbered(nodes.size());
  renumbered[root] = 1;
  for (DiagramId i = root; i > kTrueDiagram; --i) {
    if (renumbered[i] != 0) renumbered[nodes[i].if_false] = renumbered[nodes[i].if_true] = 1;
  }
  renumbered[kFalseDiagram] = kFalseDiagram;
  renumbered[kTrueDiagram] = kTrueDiagram;
  for (DiagramId i = kTrueDiagram + 1; i <= root; ++i) {
    if (renumbered[i] == 0) continue;
    renumbered[i] = static_cast<DiagramId>(sets.nodes.size());
    sets.nodes.push_back(
        {order[nodes[i].level], renumbered[nodes[i].if_false], renumbered[nodes[i].if_true]});
  }
  sets.roots.push_back(renumbered[root]);
}

}  // namespace

// Through a negation, a module may be true while nothing has failed. Its sets are then those
// that make it false.
CutSets minimal_cut_sets(const Diagram& diagram, const Monitor& monitor) {
  CutSets sets{diagram.variables};
  std::vector<bool> is_true_at_rest(diagram.variables);
  for (const DiagramForest& module : diagram.modules) {
    const auto from_rest = [&](DiagramId id) {
      DiagramNode node = module.nodes[id];
      if (is_true_at_rest[module.order[node.level]]) std::swap(node.if_false, node.if_true);
      return node;
    };
    DiagramId at_rest = module.roots[0];
    while (at_rest > kTrueDiagram) at_rest = from_rest(at_rest).if_false;
    is_true_at_rest.push_back(at_rest == kTrueDiagram && &module != &diagram.modules.back());
    std::vector<DiagramId> minimal{kFalseDiagram, kTrueDiagram};
    if (is_true_at_rest.back()) std::swap(minimal[0], minimal[1]);
    SetFamilies families(monitor);
    while (minimal.size() < module.nodes.size()) {
      const auto [level, if_false, if_true] = from_rest(static_cast<DiagramId>(minimal.size()));
      minimal.push_back(families.family(
          {level, minimal[if_false], families.without_supersets(minimal[if_true], minimal[if_false])}));
    }
    add_module(families.nodes(), minimal[module.roots[0]], module.order, sets);
  }
  return sets;
}

// The counts of a node are a polynomial, in which a variable stands for x and a module for its own.
std::vector<double> count_by_order(const CutSets& sets) {
  std::vector<std::vector<double>> counts{{}, {1}};
  counts.reserve(sets.nodes.size());
  const std::vector<double> single{0, 1};
  for (const auto& [variable, if_false, if_true] : std::span(sets.nodes).subspan(2)) {
    const std::vector<double>&own =
              variable < sets.variables ? single : counts[sets.roots[variable - sets.variables]],
          &rest = counts[if_true];
    std::vector<double> sum = counts[if_false];
    sum.resize(std::max(sum.size(), own.size() + rest.size() - 1));
    for (std::size_t i = 0; i < own.size(); ++i) {
      for (std::size_t j = 0; own[i] > 0 && j < rest.size(); ++j) sum[i + j] += own[i] * rest[j];
    }
    counts.push_back(std::move(sum));
  }
  return counts[sets.roots.back()];
}

}  // namespace ratebound
