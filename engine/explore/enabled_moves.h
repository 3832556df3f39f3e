// Finds the branches that are enabled in a state, each with its rate and its effect on the packed bits.
#pragma once

#include <unordered_map>
#include <vector>

#include "engine/explore/projection.h"
#include "engine/explore/value_table.h"
#include "engine/model/model.h"

namespace ratebound {

struct Move {
  const Branch* branch = nullptr;
  int port = kSilent;  // Stands for the pair of module and action.
  ValueId rate = kZeroValue;
  std::uint32_t effect = 0;  // See EnabledMoves::apply.
  bool faulty = false;       // Its rate or update is wrong, which counts only if it really fires.
};

// Commands are gathered in groups that read few variables. A group's moves are computed once for each
// valuation of those, so a state costs one table look-up a group.
class EnabledMoves {
 public:
  // `ports[m][a]` is the port of action a in module m. A command whose action has none can never fire.
  EnabledMoves(const Model& model, const std::vector<std::unordered_map<int, int>>& ports,
               const StateLayout& layout, ValueTable& values);

  // Valid until the next call. Throws InputError if a guard has no value.
  [[nodiscard]] std::span<const Move> in(State state);

  // The bits that a move writes, word by word.
  [[nodiscard]] Word written(const Move& move, std::size_t word) const {
    return effects_[move.effect + 2 * word];
  }
  [[nodiscard]] Word apply(const Move& move, std::size_t word, Word before) const {
    return (before & ~written(move, word)) | effects_[move.effect + 2 * word + 1];
  }

  // Throws the error of a faulty move.
  [[noreturn]] void fail(const Move& move, State state);

 private:
  struct PortCommand {
    const Command* command = nullptr;
    int port = kSilent;
  };
  struct Group {
    Projection projection;
    std::vector<Move> moves;                   // Of all valuations so far, one after another.
    std::vector<std::uint32_t> first_move{0};  // By valuation, and one more.
    // Commands whose guard asks for one value of `selector` are looked up by it, not tried one by one.
    int selector = 0;
    std::unordered_map<double, std::vector<PortCommand>> selected;
    std::vector<PortCommand> others;
  };

  struct Cluster {
    std::vector<PortCommand> commands;
    std::vector<int> variables;  // That they read, ascending.
  };

  [[nodiscard]] static Cluster cluster_of(std::vector<PortCommand> commands);
  void join(Cluster single, std::vector<Cluster>& clusters) const;
  [[nodiscard]] Group group_of(const Cluster& cluster) const;
  void compute(const Group& group, State state, std::vector<Move>& out);
  [[nodiscard]] Move move_of(const Branch& branch);

  const Model& model_;
  const StateLayout& layout_;
  ValueTable& values_;
  std::vector<Group> groups_;
  std::vector<Move> enabled_;
  std::vector<Word> effects_;  // For each move, a mask and the new bits of each word.
  std::size_t remembered_effects_ = 0;
  std::vector<double> variables_;
};

}  // namespace ratebound
