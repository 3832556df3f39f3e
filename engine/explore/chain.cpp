#include "engine/explore/chain.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "engine/explore/state_function.h"

namespace ratebound {
namespace {

constexpr std::array kBuiltInLabels{Op::kInitial, Op::kDeadlock, Op::kFrontier};

StateSet built_in_label(const Chain& chain, Op op) {
  if (op == Op::kFrontier) return chain.unexplored;
  StateSet states(chain.size());
  if (op == Op::kInitial) {
    for (const Edge& start : chain.initial) states[start.target] = 1;
  } else {
    for (StateId state = 0; state < chain.size(); ++state) states[state] = chain.is_deadlock(state) ? 1 : 0;
  }
  return states;
}

// The built-in labels become three more variables, after the model's.
template <class Result>
std::vector<Result> evaluate_everywhere(const Chain& chain, const Expr& expression) {
  const std::size_t first_label = chain.layout.fields().size();
  std::map<std::size_t, StateSet> labels;
  const Expr plain = rewrite(expression, [&](const Expr& part) -> Expr {
    if (!part->has_query) return part;
    if (!part->operands.empty()) return nullptr;
    const std::size_t index =
        first_label + (std::ranges::find(kBuiltInLabels, part->op) - kBuiltInLabels.begin());
    if (!labels.contains(index)) labels[index] = built_in_label(chain, part->op);
    return reference(Op::kVariable, static_cast<int>(index), Type::kBool, symbol(part->op));
  });
  PackedExpression packed(labels.empty() ? plain : boolean(true), chain.layout);
  const Projection projection(chain.layout, variables_in({&expression, 1}));
  std::vector<double> variables(first_label + kBuiltInLabels.size());
  const auto with_labels = [&](StateId id) {
    projection.unpack(chain.state(id), variables);
    for (const auto& [index, members] : labels) variables[index] = members[id];
    return evaluate(*plain, variables);
  };
  std::vector<Result> results(chain.size());
  for (StateId id = 0; id < chain.size(); ++id) {
    try {
      results[id] = static_cast<Result>(labels.empty() ? packed(chain.state(id)) : with_labels(id));
    } catch (const InputError& error) {
      throw in_state(error, chain.layout, chain.state(id));
    }
  }
  return results;
}

}  // namespace

void add_initial_weight(Chain& chain, StateId state, ValueId weight, ValueTable& values) {
  if (state == chain.initial.size()) chain.initial.push_back({state, kZeroValue});
  chain.initial[state].rate = values.intern(values.add(values[chain.initial[state].rate], values[weight]));
}

void end_row_of_merged_states(Graph& graph, ValueTable& values) {
  std::vector<Edge>& edges = graph.edges;
  const auto key = [](const Edge& edge) { return std::pair(edge.target, edge.rate); };
  std::size_t kept = graph.first_edge.back();
  std::ranges::sort(std::span(edges).subspan(kept), {}, key);
  for (std::size_t first = kept, end = kept; first < edges.size(); first = end) {
    const Edge edge = edges[first];
    while (end < edges.size() && key(edges[end]) == key(edge)) ++end;
    for (std::size_t copies = end - first; copies > 0; copies -= std::bit_floor(copies))
      edges[kept++] = {edge.target, values.intern_rate(values.multiply(
                                        {static_cast<double>(std::bit_floor(copies))}, values[edge.rate]))};
  }
  edges.resize(kept);
  graph.first_edge.push_back(static_cast<std::uint32_t>(kept));
}

StateSet satisfying_states(const Chain& chain, const Expr& condition) {
  return evaluate_everywhere<std::uint8_t>(chain, condition);
}

std::vector<double> state_values(const Chain& chain, const Expr& expression) {
  return evaluate_everywhere<double>(chain, expression);
}

bool is_state_expression(const Expr& expression) {
  if (expression->has_parameter || is_query(expression->op) || expression->op == Op::kFilter) return false;
  return !expression->has_query || std::ranges::all_of(expression->operands, is_state_expression);
}

std::vector<Word> keys_of(const Chain& chain) {
  if (chain.layout.words() == 1) return chain.packed_states;
  std::vector<Word> keys(chain.size());
  std::size_t bits = 0;
  for (const Field& field : chain.layout.fields()) {
    std::int64_t least = field.high, most = field.low;
    for (StateId state = 0; state < chain.size(); ++state) {
      least = std::min(least, field.read(chain.state(state)));
      most = std::max(most, field.read(chain.state(state)));
    }
    if (least >= most) continue;
    const std::size_t shift = std::exchange(bits, bits + std::bit_width(static_cast<Word>(most - least)));
    if (bits > std::numeric_limits<Word>::digits) return {};
    for (StateId state = 0; state < chain.size(); ++state)
      keys[state] |= static_cast<Word>(field.read(chain.state(state)) - least) << shift;
  }
  return keys;
}

}  // namespace ratebound
