#include "engine/explore/enabled_moves.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/explore/state_function.h"

namespace ratebound {
namespace {

// Commands share a group as long as their variables have at most so many valuations. Tuned.
constexpr double kValuationsOfAGroup = 0x1p12;
constexpr std::size_t kGroupsToTry = 8;
// A module with more is searched by its selector, if most have one.
constexpr std::size_t kMaxLoneCommands = 32;

// The (variable, value) of a leading conjunct such as s=3.
std::optional<std::pair<int, double>> leading_equality(const Node& guard) {
  if (guard.op == Op::kAnd) return leading_equality(*guard.operands[0]);
  if (guard.op != Op::kEqual) return std::nullopt;
  for (const int side : {0, 1}) {
    const Expr& other = guard.operands[1 - side];
    if (guard.operands[side]->op == Op::kVariable && is_literal(other)) {
      return std::pair(guard.operands[side]->index, other->number);
    }
  }
  return std::nullopt;
}

int action_of(const Branch& branch, const Model& model) {
  for (const Module& module : model.modules) {
    for (const Command& command : module.commands) {
      if (std::ranges::any_of(command.branches, [&](const Branch& each) { return &each == &branch; }))
        return command.action;
    }
  }
  return kSilent;
}

}  // namespace

EnabledMoves::EnabledMoves(const Model& model, const std::vector<std::unordered_map<int, int>>& ports,
                           const StateLayout& layout, ValueTable& values)
    : model_(model), layout_(layout), values_(values), variables_(layout.fields().size()) {
  std::vector<Cluster> clusters;
  for (std::size_t m = 0; m < model.modules.size(); ++m) {
    std::vector<PortCommand> commands;
    for (const Command& command : model.modules[m].commands) {
      if (command.action == kSilent) commands.push_back({&command});
      if (ports[m].contains(command.action)) commands.push_back({&command, ports[m].at(command.action)});
    }
    if (commands.size() > kMaxLoneCommands) {
      Group whole = group_of(cluster_of(commands));
      if (2 * whole.others.size() < commands.size()) {
        groups_.push_back(std::move(whole));
        continue;
      }
    }
    for (const PortCommand& command : commands) join(cluster_of({command}), clusters);
  }
  for (const Cluster& cluster : clusters) groups_.push_back(group_of(cluster));
}

EnabledMoves::Cluster EnabledMoves::cluster_of(std::vector<PortCommand> commands) {
  std::vector<Expr> read;
  for (const PortCommand& entry : commands) {
    read.push_back(entry.command->guard);
    for (const Branch& branch : entry.command->branches) {
      read.push_back(branch.rate);
      for (const Assignment& assignment : branch.assignments) read.push_back(assignment.value);
    }
  }
  return {std::move(commands), variables_in(read)};
}

// Joins that one of the latest clusters to which it adds the fewest variables, or else starts a new one.
void EnabledMoves::join(Cluster single, std::vector<Cluster>& clusters) const {
  Cluster* best = nullptr;
  std::vector<int> best_union;
  for (Cluster& cluster : std::span(clusters).last(std::min(clusters.size(), kGroupsToTry))) {
    std::vector<int> both;
    std::ranges::set_union(cluster.variables, single.variables, std::back_inserter(both));
    double valuations = 1;
    for (const int variable : both) {
      const Field& field = layout_.fields()[variable];
      valuations *= static_cast<double>(field.high - field.low + 1);
    }
    const bool reads_the_same = both == cluster.variables && both == single.variables;
    if (valuations > kValuationsOfAGroup && !reads_the_same) continue;
    if (best != nullptr &&
        both.size() - cluster.variables.size() > best_union.size() - best->variables.size())
      continue;
    best = &cluster;
    best_union = std::move(both);
  }
  if (best == nullptr) return clusters.push_back(std::move(single));
  best->commands.push_back(single.commands[0]);
  best->variables = std::move(best_union);
}

EnabledMoves::Group EnabledMoves::group_of(const Cluster& cluster) const {
  Group group{.projection{layout_, cluster.variables}};
  std::map<int, std::size_t> votes;
  for (const PortCommand& entry : cluster.commands) {
    const auto equality = leading_equality(*entry.command->guard);
    if (equality && ++votes[equality->first] >= votes[group.selector]) group.selector = equality->first;
  }
  for (const PortCommand& entry : cluster.commands) {
    const auto equality = leading_equality(*entry.command->guard);
    (equality && equality->first == group.selector ? group.selected[equality->second] : group.others)
        .push_back(entry);
  }
  return group;
}

Move EnabledMoves::move_of(const Branch& branch) {
  const Symbolic rate = values_.specialise(*branch.rate, {variables_});
  if (rate.is_zero()) return {};
  if (!std::isfinite(rate.coefficient) || (rate.is_number() && rate.coefficient < 0)) {
    throw InputError(branch.where,
                     bad_rate_message(model_, action_of(branch, model_), std::isfinite(rate.coefficient),
                                      values_.to_string(rate)));
  }
  const std::size_t effect = effects_.size();
  effects_.resize(effect + 2 * layout_.words());
  for (const Assignment& assignment : branch.assignments) {
    const Field& field = layout_.fields()[assignment.variable];
    const auto value = static_cast<std::int64_t>(evaluate(*assignment.value, variables_));
    if (value < field.low || value > field.high) {
      throw InputError(
          assignment.where,
          fmt::format("this update sets '{}' to {}, outside {} [{}..{}]", field.name, value,
                      field.unbounded ? "the limit of an int," : "its range", field.low, field.high));
    }
    effects_[effect + 2 * field.word] |= field.mask();
    effects_[effect + 2 * field.word + 1] |= field.encode(value);
  }
  return {.rate = values_.intern_rate(rate), .effect = static_cast<std::uint32_t>(effect)};
}

void EnabledMoves::compute(const Group& group, State state, std::vector<Move>& out) {
  group.projection.unpack(state, variables_);
  const auto try_all = [&](std::span<const PortCommand> commands) {
    for (const auto& [command, port] : commands) {
      if (evaluate(*command->guard, variables_) == 0) continue;
      for (const Branch& branch : command->branches) {
        Move move{.rate = kOneValue, .faulty = true};
        try {
          move = move_of(branch);
        } catch (const InputError&) {
          // A partner may block this move for good; fail() repeats the error if none does.
        }
        move.branch = &branch;
        move.port = port;
        if (move.rate != kZeroValue) out.push_back(move);
      }
    }
  };
  try {
    try_all(group.others);
    if (group.selected.empty()) return;
    const auto selected = group.selected.find(variables_[group.selector]);
    if (selected != group.selected.end()) try_all(selected->second);
  } catch (const InputError& error) {
    throw in_state(error, layout_, state);
  }
}

std::span<const Move> EnabledMoves::in(State state) {
  enabled_.clear();
  effects_.resize(remembered_effects_);
  for (Group& group : groups_) {
    const std::uint32_t number = group.projection.number_of(state);
    if (number == Projection::kNone) {
      compute(group, state, enabled_);
      continue;
    }
    if (number + 1 == group.first_move.size()) {
      compute(group, state, group.moves);
      group.first_move.push_back(static_cast<std::uint32_t>(group.moves.size()));
      remembered_effects_ = effects_.size();
    }
    for (std::uint32_t i = group.first_move[number]; i < group.first_move[number + 1]; ++i)
      enabled_.push_back(group.moves[i]);
  }
  return enabled_;
}

void EnabledMoves::fail(const Move& move, State state) {
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    variables_[i] = static_cast<double>(layout_.fields()[i].read(state));
  }
  try {
    static_cast<void>(move_of(*move.branch));
  } catch (const InputError& error) {
    throw in_state(error, layout_, state);
  }
  throw std::logic_error("a faulty move had no error");
}

}  // namespace ratebound
