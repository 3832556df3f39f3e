#include "engine/explore/initial_states.h"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "engine/model/range.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxFruitlessWork = 200'000'000;  // Operators evaluated without finding a state.

constexpr double kRoundedProbabilities = 2e-3;  // Three times 0.333 will do for 1.

// Finds the valuations that satisfy a condition by halving ranges and discarding those where it cannot hold:
// trying every combination would take for ever on `init x1=0 & ... & x30=0 endinit`.
class Enumeration {
 public:
  Enumeration(const StateLayout& layout, std::vector<Range> box, Expr condition)
      : layout_(layout), box_(std::move(box)), condition_(std::move(condition)) {}

  std::vector<Word> states(std::size_t max_states) {
    struct Choice {
      std::size_t variable;
      Range whole;
      bool in_upper_half = false;
    };
    std::vector<Choice> choices;
    for (;;) {
      std::size_t free = choices.empty() ? 0 : choices.back().variable;
      while (free < box_.size() && box_[free].low == box_[free].high) ++free;
      if (free == box_.size()) {
        try_point(max_states);
      } else if (may_hold()) {
        choices.push_back({free, box_[free]});
        box_[free].high = middle(box_[free]);
        continue;
      }
      for (; !choices.empty() && choices.back().in_upper_half; choices.pop_back()) {
        box_[choices.back().variable] = choices.back().whole;
      }
      if (choices.empty()) return std::move(found_);
      choices.back().in_upper_half = true;
      box_[choices.back().variable] = {middle(choices.back().whole) + 1, choices.back().whole.high};
    }
  }

 private:
  static double middle(const Range& range) { return range.low + std::floor((range.high - range.low) / 2); }

  [[nodiscard]] Range range(const Node& node) const {
    if (node.op == Op::kLiteral) return {node.number, node.number};
    if (node.op == Op::kVariable) return box_[node.index];
    std::vector<Range> operands;
    for (const Expr& operand : node.operands) operands.push_back(range(*operand));
    return apply_to_ranges(node.op, operands);
  }

  bool may_hold() {
    if ((fruitless_work_ += condition_->size + 20) > kMaxFruitlessWork) {
      throw LimitError(fmt::format("{}: the search for initial states exceeds the limit of {} operations",
                                   to_string(condition_->where), kMaxFruitlessWork));
    }
    return range(*condition_).high != 0;
  }

  void try_point(std::size_t max_states) {
    std::vector<double> point;
    for (const Range& value : box_) point.push_back(value.low);
    if (evaluate(*condition_, point) == 0) return;
    fruitless_work_ = 0;
    if (found_.size() / layout_.words() == max_states) {
      throw LimitError(fmt::format("the initial states exceed the limit of {} states ({})", max_states,
                                   mention(Option::kMaxStates)));
    }
    require_memory(4. * sizeof(Word) * static_cast<double>(found_.size()), "the set of initial states");
    found_.resize(found_.size() + layout_.words());
    for (std::size_t i = 0; i < point.size(); ++i) {
      layout_.fields()[i].write(std::span(found_).last(layout_.words()), static_cast<std::int64_t>(point[i]));
    }
  }

  const StateLayout& layout_;
  std::vector<Range> box_;
  Expr condition_;
  std::vector<Word> found_;
  std::size_t fruitless_work_ = 0;
};

std::vector<Range> declared_box(const Model& model, const StateLayout& layout) {
  std::vector<Range> box;
  for (const Variable& variable : model.variables) {
    const Field& field = layout.fields()[box.size()];
    Range& range = box.emplace_back(Range{static_cast<double>(field.low), static_cast<double>(field.high)});
    if (!variable.initial) continue;
    const double value = evaluate(*variable.initial, {});
    if (value < range.low || value > range.high) {
      throw InputError(variable.where,
                       fmt::format("the initial value {} of '{}' is outside its range [{}..{}]", value,
                                   field.name, field.low, field.high));
    }
    range = {value, value};
  }
  return box;
}

std::vector<double> probabilities(std::span<const InitialWeight> entries, const StateLayout& layout,
                                  State states) {
  const std::size_t words = layout.words();
  std::vector<double> weights(states.size() / words), variables(layout.fields().size());
  std::vector<bool> applied(entries.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t v = 0; v < variables.size(); ++v) {
      variables[v] = static_cast<double>(layout.fields()[v].read(states.subspan(i * words, words)));
    }
    for (std::size_t e = 0; e < entries.size(); ++e) {
      if (evaluate(*entries[e].states, variables) == 0) continue;
      weights[i] += entries[e].weight;
      applied[e] = true;
    }
  }
  for (std::size_t e = 0; e < entries.size(); ++e) {
    if (!applied[e])
      throw InputError(entries[e].states->where, "this matches none of the model's initial states");
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.);
  if (!(total > 0 && std::isfinite(total)))
    throw InputError("the initial weights must have a positive, finite sum");
  if (entries[0].is_probability && std::abs(total - 1) > kRoundedProbabilities) {
    throw InputError(
        entries[0].states->where,
        fmt::format("the initial weights look like probabilities, but add up to {:.6g} over the states "
                    "that they match; add the states that are missing, or write the weights as whole numbers "
                    "to have them scaled",
                    total));
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

}  // namespace

bool initial_states_of(const Model& model, std::span<const InitialWeight> weights, Generator& generator,
                       Successors& out, std::size_t max_states) {
  const StateLayout& layout = generator.layout;
  const Expr condition = model.initial_states ? model.initial_states : boolean(true);
  out.states = Enumeration(layout, declared_box(model, layout), condition).states(max_states);
  if (out.states.empty()) throw InputError(condition->where, "no state satisfies the initial condition");
  if (weights.empty()) {
    out.rates.assign(out.states.size() / layout.words(), kOneValue);
    return out.rates.size() == 1;
  }
  for (const double probability : probabilities(weights, layout, out.states)) {
    out.rates.push_back(generator.values.intern({probability}));
  }
  return true;
}

void append_start(const StartDistribution& start, Generator& generator, Successors& out) {
  const StateLayout& layout = generator.layout;
  for (std::size_t i = 0; i < start.states.size(); ++i) {
    out.states.resize(out.states.size() + layout.words());
    for (std::size_t f = 0; f < layout.fields().size(); ++f)
      layout.fields()[f].write(std::span(out.states).last(layout.words()), start.states[i][f]);
    out.rates.push_back(generator.values.intern({start.weights[i]}));
  }
}

}  // namespace ratebound
