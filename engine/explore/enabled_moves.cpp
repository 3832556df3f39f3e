#include "engine/explore/enabled_moves.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "engine/explore/state_function.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxMemoEntries = std::size_t{1} << 22U;
constexpr std::size_t kMaxLoneCommands = 32;  // A larger module is searched by its selector instead.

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

}  // namespace

EnabledMoves::EnabledMoves(const Model& model, const std::vector<std::unordered_map<int, int>>& ports,
                           const StateLayout& layout, ValueTable& values)
    : layout_(layout), values_(values), variables_(layout.fields().size()) {
  for (std::size_t m = 0; m < model.modules.size(); ++m) {
    std::vector<PortCommand> commands;
    for (const Command& command : model.modules[m].commands) {
      if (command.action == kSilent) commands.push_back({&command});
      if (ports[m].contains(command.action)) commands.push_back({&command, ports[m].at(command.action)});
    }
    Projection whole = projection_of(commands);
    if (whole.keys() > 0 || commands.size() > kMaxLoneCommands) {
      add_group(commands, std::move(whole));
      continue;
    }
    for (const PortCommand& command : commands) add_group({&command, 1}, projection_of({&command, 1}));
  }
}

Projection EnabledMoves::projection_of(std::span<const PortCommand> commands) const {
  std::vector<Expr> read;
  for (const PortCommand& entry : commands) {
    read.push_back(entry.command->guard);
    for (const Branch& branch : entry.command->branches) {
      read.push_back(branch.rate);
      for (const Assignment& assignment : branch.assignments) read.push_back(assignment.value);
    }
  }
  return {layout_, read};
}

void EnabledMoves::add_group(std::span<const PortCommand> commands, Projection projection) {
  Group group{.projection = std::move(projection)};
  std::map<int, std::size_t> votes;
  for (const PortCommand& entry : commands) {
    const auto equality = leading_equality(*entry.command->guard);
    if (equality && ++votes[equality->first] >= votes[group.selector]) group.selector = equality->first;
  }
  for (const PortCommand& entry : commands) {
    const auto equality = leading_equality(*entry.command->guard);
    (equality && equality->first == group.selector ? group.selected[equality->second] : group.others)
        .push_back(entry);
  }
  if (memo_entries_ + group.projection.keys() <= kMaxMemoEntries) {
    memo_entries_ += group.projection.keys();
    group.memo.resize(group.projection.keys());
  }
  (group.memo.empty() ? plain_ : remembering_).push_back(std::move(group));
}

Move EnabledMoves::move_of(const Branch& branch) {
  const Symbolic rate = values_.specialise(*branch.rate, {variables_});
  if (rate.is_zero()) return {};
  if (!std::isfinite(rate.coefficient) || (rate.is_number() && rate.coefficient < 0)) {
    throw InputError(branch.where, fmt::format("the rate of this command is {}: {}",
                                               std::isfinite(rate.coefficient) ? "negative" : "not finite",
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
  for (Group& group : remembering_) {
    Slice& slice = group.memo[group.projection.key(state)];
    if (slice.begin > slice.end) {
      const auto begin = static_cast<std::uint32_t>(remembered_.size());
      compute(group, state, remembered_);
      slice = {begin, static_cast<std::uint32_t>(remembered_.size())};
      remembered_effects_ = effects_.size();
    }
    for (std::uint32_t i = slice.begin; i < slice.end; ++i) enabled_.push_back(remembered_[i]);
  }
  for (const Group& group : plain_) compute(group, state, enabled_);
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
