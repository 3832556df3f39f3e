#include "engine/longrun/flow_certificate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/matrix/double_double.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

struct EdgeFlow {
  double flow = 0;
  std::uint32_t from = 0, to = 0;
};

struct Imbalance {
  DoubleDouble value;
  double error = 0;

  void add(const DoubleDouble& term, double its_error = 0) {
    error += its_error + double_double_error(2) * std::max(std::abs(value.head), std::abs(term.head)) +
             4 * kUnderflow;
    value = value + term;
  }
};

// Kruskal's algorithm, with the edges' directions ignored.
std::vector<EdgeFlow> strongest_tree(std::vector<EdgeFlow> edges, std::size_t states) {
  std::ranges::sort(edges, std::greater<>(), &EdgeFlow::flow);
  std::vector<std::uint32_t> leader(states);
  std::iota(leader.begin(), leader.end(), 0U);
  const auto leader_of = [&](std::uint32_t state) {
    while (leader[state] != state) state = leader[state] = leader[leader[state]];
    return state;
  };
  std::vector<EdgeFlow> tree;
  for (const EdgeFlow& edge : edges) {
    const std::uint32_t one = leader_of(edge.from), other = leader_of(edge.to);
    if (one != other) tree.push_back(edge);
    leader[std::max(one, other)] = std::min(one, other);
  }
  return tree;
}

}  // namespace

double stationary_error(const Subchain& part, const LaneVector& table, const LaneVector& p,
                        std::size_t lane) {
  std::vector<EdgeFlow> edges;
  std::vector<Imbalance> imbalances(part.size());
  for (std::uint32_t state = 0; state < part.size(); ++state) {
    for (const Entry& entry : part.rates.row(state)) {
      const double flow = p[state][lane] * table[entry.value()][lane];
      if (!(flow >= kUnderflow && std::isfinite(flow))) return kInfinity;
      edges.push_back({flow, state, entry.column()});
      imbalances[state].add({-flow});
      imbalances[entry.column()].add({flow});
    }
  }
  // The tree is taken apart leaf by leaf. A leaf's one edge is the exclusive or of all that it still has.
  const std::vector<EdgeFlow> tree = strongest_tree(std::move(edges), part.size());
  std::vector<std::uint32_t> degrees(part.size()), remaining(part.size());
  for (std::uint32_t e = 0; e < tree.size(); ++e) {
    for (const std::uint32_t end : {tree[e].from, tree[e].to}) {
      ++degrees[end];
      remaining[end] ^= e;
    }
  }
  // Each row's flows were rounded. The root needs no edge, since the imbalances add up to 0.
  double changes = roundings(part.size());
  const std::uint32_t root = tree.front().from;
  for (std::uint32_t state = 0; state < part.size(); ++state) {
    for (std::uint32_t leaf = state; degrees[leaf] == 1 && leaf != root;) {
      const EdgeFlow& edge = tree[remaining[leaf]];
      const std::uint32_t parent = edge.from ^ edge.to ^ leaf;
      changes += (std::abs(imbalances[leaf].value.head) + imbalances[leaf].error) / edge.flow;
      imbalances[parent].add(imbalances[leaf].value, imbalances[leaf].error);
      remaining[parent] ^= remaining[leaf];
      degrees[leaf] = 0;
      --degrees[leaf = parent];
    }
  }
  return 2 * changes;
}

}  // namespace ratebound
