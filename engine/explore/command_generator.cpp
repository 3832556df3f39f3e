#include "engine/explore/command_generator.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/explore/command_rewards.h"
#include "engine/explore/enabled_moves.h"
#include "engine/explore/initial_states.h"
#include "engine/explore/module_order.h"
#include "engine/model/limits.h"

namespace ratebound {
namespace {

struct Rule {
  std::vector<int> ports;
  int action = kSilent;
  std::optional<Symbolic> mark;  // Of a timed action.
};

class CommandGenerator final : public Generator {
 public:
  CommandGenerator(const Model& model, std::span<const InitialWeight> initial_weights,
                   std::vector<int> structures, std::vector<AlikeModules> alike, const PassingRules& rules)
      : model_(model), initial_weights_(initial_weights) {
    layout = StateLayout(model.variables);
    ordered_modules = order_.emplace(layout, std::move(alike)).modules();
    rewards = std::move(structures);
    moves_.emplace(model, number_ports(), layout, values);
    for (const int structure : rewards) {
      earners_.emplace_back(model, model.rewards[structure], *this);
      rewards_transitions_ |= earners_.back().rewards_transitions();
    }
    starts_at_random = model.start || (has_immediate_edges(model) && initial_weights.empty());
    if (!has_immediate_edges(model)) return;
    vanishing_.emplace(rules, *this, [this](State state, ValueId weight, Successors& out) {
      immediate_ = {weight};
      fire_enabled(state, out);
      immediate_.reset();
    });
  }

  bool initial_states(Successors& out, std::size_t max_states) override {
    if (model_.start) append_start(*model_.start, *this, out);
    const bool has_weights =
        model_.start || initial_states_of(model_, initial_weights_, *this, out, max_states);
    if (vanishing_ && !model_.start) pass_initial_states(out);
    order_->sort(out.states);
    return has_weights;
  }

  void successors(State state, Successors& out) override {
    const std::size_t first = out.rates.size();
    if (vanishing_) vanishing_->require_tangible(state);
    fire_enabled(state, out);
    if (vanishing_) vanishing_->pass_through(out, first);
    for (CommandRewards& earner : earners_) out.rewards.push_back(earner.finish(state));
    if (ordered_modules > 0) order_->sort(out.states);
  }

 private:
  // While the edges without a rate are fired, and not the others.
  struct ImmediateFiring {
    ValueId weight = kOneValue;
    std::vector<int> edges;  // Of the one choice so far.
  };

  void pass_initial_states(Successors& out) {
    const std::size_t count = out.rates.size();
    vanishing_->pass_through(out, 0);
    const bool has_earned = std::ranges::any_of(earners_, &CommandRewards::has_transition_rewards);
    if (has_earned || (count > 1 && out.rates.size() > count))
      throw InputError(
          "the Markov automaton earns a reward, or branches from several initial states, before any time "
          "passes, which is not supported");
  }

  void fire_enabled(State state, Successors& out) {
    for (const int port : ready_ports_) ready_[port].clear();
    ready_ports_.clear();
    for (const Move& move : moves_->in(state)) {
      if (move.port == kSilent) {
        const Move* alone = &move;
        fire({&alone, 1}, silent_, state, out);
        continue;
      }
      if (ready_[move.port].empty()) ready_ports_.push_back(move.port);
      ready_[move.port].push_back(&move);
    }
    for (const int port : ready_ports_) {
      for (const Rule& rule : rules_led_by_[port]) {
        if (std::ranges::none_of(rule.ports, [&](int other) { return ready_[other].empty(); })) {
          fire_all(rule, state, out);
        }
      }
    }
  }

  std::vector<std::unordered_map<int, int>> number_ports() {
    std::vector<std::unordered_map<int, int>> ports(model_.modules.size());
    for (const Synchronisation& synchronisation : model_.synchronisations) {
      Rule rule{.action = synchronisation.action};
      if (model_.schedule.is_timed(rule.action))
        rule.mark = values.specialise(
            *reference(Op::kInstant, rule.action, Type::kReal, model_.actions[rule.action]), {});
      for (const auto& [module, action] : synchronisation.participants) {
        const auto [entry, added] = ports[module].try_emplace(action, ready_.size());
        if (added) ready_.emplace_back();
        rule.ports.push_back(entry->second);
      }
      rules_led_by_.resize(ready_.size());
      if (!rule.ports.empty()) rules_led_by_[rule.ports[0]].push_back(rule);
    }
    return ports;
  }

  // Fires every combination of one ready move at each port, counting like an odometer.
  void fire_all(const Rule& rule, State state, Successors& out) {
    const std::size_t count = rule.ports.size();
    choice_.assign(count, 0);
    parts_.resize(count);
    for (std::size_t turned = 0; turned < count;) {
      for (std::size_t i = 0; i < count; ++i) parts_[i] = ready_[rule.ports[i]][choice_[i]];
      fire(parts_, rule, state, out);
      if (out.rates.size() > kMaxSynchronisations) {
        throw LimitError(
            fmt::format("one state exceeds the limit of {} synchronisations", kMaxSynchronisations));
      }
      for (turned = 0; turned < count && ++choice_[turned] == ready_[rule.ports[turned]].size(); ++turned) {
        choice_[turned] = 0;
      }
    }
  }

  // Moves that fire together are immediate if none has a rate.
  bool is_their_turn(std::span<const Move* const> parts, State state) {
    std::vector<int> edges;
    for (const Move* part : parts) edges.push_back(part->branch->immediate_edge);
    const bool is_immediate = std::ranges::count(edges, 0) == 0;
    if (!immediate_ || !is_immediate) return !immediate_ && !is_immediate;
    if (!immediate_->edges.empty() && immediate_->edges != edges)
      fail(*parts[0],
           "this edge and another without a rate are enabled together, so the Markov automaton has a choice "
           "and is no CTMC",
           state);
    immediate_->edges = std::move(edges);
    return true;
  }

  void fire(std::span<const Move* const> parts, const Rule& rule, State state, Successors& out) {
    if (vanishing_ && !is_their_turn(parts, state)) return;
    ValueId rate = immediate_ ? immediate_->weight : kOneValue;
    for (const Move* part : parts) {
      if (part->faulty) moves_->fail(*part, state);
      rate = product(rate, *part, state);
    }
    for (std::size_t word = 0; word < state.size(); ++word) {
      Word bits = state[word], written = 0;
      for (const Move* part : parts) {
        if ((written & moves_->written(*part, word)) != 0) {
          fail(*part, "two synchronising commands update the same variable", state);
        }
        written |= moves_->written(*part, word);
        bits = moves_->apply(*part, word, bits);
      }
      out.states.push_back(bits);
    }
    if (rule.mark) rate = values.intern_rate(values.multiply(values[rate], *rule.mark));
    out.rates.push_back(rate);
    if (!rewards_transitions_) return;
    for (CommandRewards& earner : earners_)
      earner.add_transition(state, State(out.states).last(state.size()), rule.action, rate, parts);
  }

  ValueId product(ValueId rate, const Move& part, State state) {
    if (rate == kOneValue) return part.rate;
    if (part.rate == kOneValue) return rate;
    const Symbolic joint = values.multiply(values[rate], values[part.rate]);
    if (joint.is_zero() || !std::isfinite(joint.coefficient)) {
      fail(part, "the product of the synchronising rates is not finite, or too small for a double", state);
    }
    return values.intern_rate(joint);
  }

  [[noreturn]] void fail(const Move& move, const std::string& message, State state) const {
    throw in_state(InputError(move.branch->where, message), layout, state);
  }

  const Model& model_;
  std::span<const InitialWeight> initial_weights_;
  std::optional<EnabledMoves> moves_;
  std::optional<ModuleOrder> order_;
  std::optional<VanishingStates> vanishing_;
  std::optional<ImmediateFiring> immediate_;
  std::vector<CommandRewards> earners_;
  bool rewards_transitions_ = false;
  std::vector<std::vector<Rule>> rules_led_by_;  // By their first port.
  const Rule silent_{};

  // Scratch of successors().
  std::vector<std::vector<const Move*>> ready_;  // By port.
  std::vector<int> ready_ports_;
  std::vector<std::size_t> choice_;
  std::vector<const Move*> parts_;
};

}  // namespace

std::unique_ptr<Generator> make_command_generator(const Model& model,
                                                  std::span<const InitialWeight> initial_weights,
                                                  std::vector<int> rewards, std::vector<AlikeModules> alike,
                                                  const PassingRules& rules) {
  return std::make_unique<CommandGenerator>(model, initial_weights, std::move(rewards), std::move(alike),
                                            rules);
}

}  // namespace ratebound
