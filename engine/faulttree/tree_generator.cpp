#include "engine/faulttree/tree_generator.h"

#include <array>

#include "engine/faulttree/transitions.h"

namespace ratebound {
namespace {

constexpr std::array<const char*, kForgotten + 1> kStatusWords{"up", "failed", "fail-safe", "settled"};

class TreeGenerator final : public Generator {
 public:
  explicit TreeGenerator(const FaultTree& tree) : tree_(tree), transitions_(tree, values) {
    check_values(tree, [](const Expr& value) {
      return is_literal(value) ? std::optional(value->number) : std::nullopt;
    });
    layout.add({.name = "failed", .type = Type::kBool, .high = 1});
    std::vector<bool> is_module(tree.size());
    for (const Element& element : tree.elements) {
      if (element.module != kNoElement) is_module[element.module] = true;
    }
    for (int i = 0; i < tree.size(); ++i) {
      const Element& element = tree[i];
      const bool is_spare_gate = element.kind == ElementKind::kSpare;
      store(i, &ElementState::status, "", kForgotten, kStatusWords);
      store(i, &ElementState::count, is_spare_gate ? ".uses" : ".phase",
            (is_spare_gate ? static_cast<int>(element.children.size()) : element.phases) - 1);
      store(i, &ElementState::doomed, ".doomed", transitions_.links().dependencies[i].empty() ? 0 : 1);
      store(i, &ElementState::claimed, ".claimed", transitions_.links().spare_gates[i].empty() ? 0 : 1);
      store(i, &ElementState::active, ".active", is_module[i] ? 1 : 0);
    }
  }

  bool initial_states(Successors& out, std::size_t /*max_states*/) override {
    append(transitions_.initial_distribution(), out);
    return true;
  }

  void successors(State packed, Successors& out) override {
    TreeState state(tree_.size());
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      state[stored_[i].first].*stored_[i].second =
          static_cast<std::uint16_t>(layout.fields()[i + 1].read(packed));
    }
    append(transitions_.rates_from(state), out);
  }

 private:
  using Member = std::uint16_t ElementState::*;

  void store(int element, Member member, const char* suffix, int highest,
             std::span<const char* const> words = {}) {
    if (highest == 0) return;
    layout.add({.name = tree_[element].name + suffix, .high = highest, .words = words});
    stored_.emplace_back(element, member);
  }

  void append(const TreeOutcomes& outcomes, Successors& out) {
    for (const auto& [state, weight] : outcomes) {
      out.states.resize(out.states.size() + layout.words());
      const std::span<Word> packed = std::span(out.states).last(layout.words());
      packed[0] = state[tree_.top].status == kFailed ? 1 : 0;
      for (std::size_t i = 0; i < stored_.size(); ++i) {
        const Field& field = layout.fields()[i + 1];
        packed[field.word] |= field.encode(state[stored_[i].first].*stored_[i].second);
      }
      out.rates.push_back(values.intern_rate(weight.value));
    }
  }

  const FaultTree& tree_;
  TreeTransitions transitions_;
  std::vector<std::pair<int, Member>> stored_;  // What the fields after the first hold.
};

}  // namespace

std::unique_ptr<Generator> make_tree_generator(const FaultTree& tree) {
  return std::make_unique<TreeGenerator>(tree);
}

}  // namespace ratebound
