#include "engine/faulttree/tree_generator.h"

#include <array>

#include <fmt/format.h>
#include "engine/explore/command_rewards.h"
#include "engine/explore/initial_states.h"
#include "engine/faulttree/influence.h"
#include "engine/faulttree/transitions.h"

namespace ratebound {
namespace {

constexpr std::array<const char*, kForgotten + 1> kStatusWords{"up", "failed", "fail-safe", "settled"};

void require_rates(const Element& event) {
  if (event.law == Law::kRates) return;
  const bool is_formula = event.law == Law::kFormula;
  throw InputError(
      event.where,
      fmt::format(
          "'{}' has {}, which gives no CTMC. It can stand under static gates, in a split tree and for {}",
          event.name, is_formula ? "a formula of the time" : "a log-normal lifetime",
          is_formula ? "the probability at one time or its average, such as P=? [ F=100 \"failed\" ]"
                     : "a measure of when one element fails"));
}

constexpr std::array<const char*, kOutForTest + 1> kTestWords{"no", "in repair", "under test",
                                                              "out for its test"};

class TreeGenerator final : public Generator {
 public:
  TreeGenerator(FaultTree tree, const Model& model, std::vector<int> structures)
      : tree_(std::move(tree)), outputs_(tree_.outputs()), transitions_(tree_, values), start_(model.start) {
    starts_at_random = true;
    layout.add({.name = "failed", .type = Type::kBool, .high = 1});
    for (const int element : tree_.observed)
      layout.add({.name = tree_[element].name + "_failed", .type = Type::kBool, .high = 1});
    const bool has_repairs = is_reversible(tree_);
    std::vector<bool> is_module(tree_.size());
    for (const Element& element : tree_.elements) {
      if (element.module != kNoElement) is_module[element.module] = true;
    }
    for (int i = 0; i < tree_.size(); ++i) {
      const Element& element = tree_[i];
      const auto children = static_cast<int>(element.children.size());
      store(i, &ElementState::status, "", kForgotten, kStatusWords);
      store(i, &ElementState::count, ".phase", element.phases - 1);
      store(i, &ElementState::test, ".tested",
            element.test.duration                      ? kOutForTest
            : element.is_hidden && !element.is_renewed ? kInRepair
                                                       : kBetweenTests,
            kTestWords);
      if (element.kind == ElementKind::kSpare)
        store(i, &ElementState::count, ".uses", has_repairs ? children : children - 1);
      if (element.kind == ElementKind::kPand && has_repairs)
        store(i, &ElementState::count, ".in_order", children);
      store(i, &ElementState::doomed, ".doomed", transitions_.links().dependencies[i].empty() ? 0 : 1);
      store(i, &ElementState::claimed, ".claimed", transitions_.links().spare_gates[i].empty() ? 0 : 1);
      store(i, &ElementState::active, ".active", is_module[i] ? 1 : 0);
    }
    rewards = std::move(structures);
    for (const int structure : rewards) {
      earners_.emplace_back(model, model.rewards[structure], *this);
      is_flow_.push_back(model.rewards[structure].is_flow);
    }
  }

  bool initial_states(Successors& out, std::size_t /*max_states*/) override {
    start_ ? append_start(*start_, *this, out) : append(transitions_.initial_distribution(), out);
    return true;
  }

  void successors(State packed, Successors& out) override {
    TreeState state(tree_.size());
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      state[stored_[i].first].*stored_[i].second =
          static_cast<std::uint16_t>(layout.fields()[outputs_.size() + i].read(packed));
    }
    const std::size_t first = out.rates.size();
    append(transitions_.rates_from(state), out);
    const std::size_t first_jump = out.rates.size();
    append(transitions_.jumps_from(state), out);
    for (std::size_t r = 0; r < earners_.size(); ++r) {
      CommandRewards& earner = earners_[r];
      for (std::size_t i = first;
           earner.rewards_transitions() && i < (is_flow_[r] ? first_jump : out.rates.size()); ++i)
        earner.add_transition(packed, State(out.states).subspan(i * packed.size(), packed.size()), kSilent,
                              out.rates[i], {});
      RewardRate& earned = out.rewards.emplace_back(earner.finish(packed));
      if (is_flow_[r]) earned.state = earned.total;
    }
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
      for (std::size_t i = 0; i < outputs_.size(); ++i)
        layout.fields()[i].write(packed, state[outputs_[i]].status == kFailed ? 1 : 0);
      for (std::size_t i = 0; i < stored_.size(); ++i) {
        const Field& field = layout.fields()[outputs_.size() + i];
        packed[field.word] |= field.encode(state[stored_[i].first].*stored_[i].second);
      }
      out.rates.push_back(values.intern_rate(weight.value));
    }
  }

  FaultTree tree_;
  std::vector<int> outputs_;
  TreeTransitions transitions_;
  std::shared_ptr<const StartDistribution> start_;
  std::vector<CommandRewards> earners_;
  std::vector<bool> is_flow_;                   // By earner.
  std::vector<std::pair<int, Member>> stored_;  // What the fields after the outputs hold.
};

}  // namespace

std::unique_ptr<Generator> make_tree_generator(const FaultTree& tree, const Model& model,
                                               std::vector<int> rewards) {
  check_numbers(tree);
  const FaultTree relevant = pruned(tree);
  for (const Element& element : relevant.elements) require_rates(element);
  // Without repairs, each state forgets what does not matter to it.
  return std::make_unique<TreeGenerator>(is_reversible(tree) ? relevant : tree, model, std::move(rewards));
}

}  // namespace ratebound
