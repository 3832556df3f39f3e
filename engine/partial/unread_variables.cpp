#include "engine/partial/unread_variables.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <set>

#include "engine/explore/projection.h"
#include "engine/model/alike_modules.h"
#include "engine/partial/state_box.h"

namespace ratebound {
namespace {

// An update, or else a rate, that nothing will evaluate any more.
struct Omission {
  const Command* command = nullptr;
  const Branch* branch = nullptr;
  const Assignment* update = nullptr;
};

// Whether no integer operation in it can fail.
bool is_defined(const Expr& expr, const StateBox& box) {
  bool holds = true;
  visit(expr, [&](const Expr& part) {
    if (part->op == Op::kRequire) holds = false;
    if (part->type != Type::kInt || part->op == Op::kIf) return;
    if (part->op == Op::kModulo) holds = holds && box.range(part->operands[1]).low > 0;
    if (part->op == Op::kPower) holds = holds && box.range(part->operands[1]).low >= 0;
    holds = holds && is_known(box.majorant(part));
  });
  return holds;
}

// Whether it has a value, and a legal one, wherever its guard holds.
bool is_harmless(const Omission& omission, const StateBox& declared) {
  const StateBox box = declared.where(omission.command->guard);
  if (omission.update == nullptr) {
    const auto [low, high] = box.range(omission.branch->rate);
    return is_defined(omission.command->guard, declared) && is_defined(omission.branch->rate, box) &&
           low >= 0 && (std::isfinite(high) || is_known(box.majorant(omission.branch->rate)));
  }
  const Range value = box.range(omission.update->value), allowed = declared[omission.update->variable];
  return value.low >= allowed.low && value.high <= allowed.high && is_defined(omission.update->value, box);
}

class ConeOfInfluence {
 public:
  explicit ConeOfInfluence(const Problem& problem)
      : model_(problem.model), is_read_(model_.variables.size()), writers_(is_read_.size()) {
    list_commands();
    for (const Measure& measure : problem.measures) read(measure.formula);
    for (const InitialWeight& weight : problem.initial_weights) read(weight.states);
    if (model_.initial_states) read(model_.initial_states);
    for (int v = 0; v < std::ssize(is_read_); ++v) {
      if (!model_.variables[v].initial || !is_literal(model_.variables[v].initial)) read(v);
    }
    for (const int structure : rewards_used(problem.measures)) read(model_.rewards[structure]);
    // Any transition of a timed action changes the shares of the others.
    for (const Synchronisation& together : model_.synchronisations) {
      if (model_.schedule.is_timed(together.action)) keep(together);
    }
    // Each sample is checked again with its own values.
    const std::vector<double> typical(problem.parameters.size() + 1, 0.5);
    const StateBox declared(model_, typical);
    for (close(); keep_what_may_be_faulty(declared);) close();
  }

  [[nodiscard]] std::size_t unread() const { return std::ranges::count(is_read_, false); }

  [[nodiscard]] std::vector<Omission> omissions() const {
    std::vector<Omission> all;
    for (const Module& module : model_.modules) {
      for (const Command& command : module.commands) {
        for (const Branch& branch : command.branches) {
          if (!kept_.contains(&command)) all.push_back({&command, &branch});
          for (const Assignment& update : branch.assignments) {
            if (!is_read_[update.variable]) all.push_back({&command, &branch, &update});
          }
        }
      }
    }
    return all;
  }

  [[nodiscard]] Model smaller_model() const {
    Model smaller = model_;
    for (std::size_t v = 0; v < is_read_.size(); ++v) {
      Variable& variable = smaller.variables[v];
      variable.is_dropped = !is_read_[v];
      if (variable.is_dropped && variable.type == Type::kInt) variable.low = variable.high = variable.initial;
    }
    for (std::size_t m = 0; m < model_.modules.size(); ++m) {
      smaller.modules[m].commands.clear();
      for (const Command& command : model_.modules[m].commands) {
        if (!kept_.contains(&command)) continue;
        for (Branch& branch : smaller.modules[m].commands.emplace_back(command).branches)
          std::erase_if(branch.assignments,
                        [&](const Assignment& update) { return !is_read_[update.variable]; });
      }
    }
    return smaller;
  }

 private:
  using Port = std::pair<int, int>;  // A module and an action.

  void list_commands() {
    for (int m = 0; m < std::ssize(model_.modules); ++m) {
      for (const Command& command : model_.modules[m].commands) {
        commands_at_[port_of_[&command] = {m, command.action}].push_back(&command);
        for (const Branch& branch : command.branches) {
          for (const Assignment& update : branch.assignments)
            writers_[update.variable].push_back({&command, &branch, &update});
        }
      }
    }
    for (const Synchronisation& together : model_.synchronisations) {
      for (const auto& [module, action] : together.participants)
        partners_[{module, action}].push_back(&together);
    }
  }

  void read(int variable) {
    if (!is_read_[variable]) new_variables_.push_back(variable);
    is_read_[variable] = true;
  }

  void read(const Expr& expr) {
    for (const int variable : variables_in({&expr, 1})) read(variable);
  }

  void read(RewardStructure reward) {
    for_each_expression(reward, [&](const Expr& expr) { read(expr); });
    if (reward.per_transition) {
      for (const Expr& value : model_.transient_defaults) read(value);
    }
    const auto earns = [&](int action) {
      return reward.per_transition ||
             std::ranges::count(reward.transition_items, action, &RewardItem::action) > 0;
    };
    for (const auto& [command, port] : port_of_) {
      if (command->action == kSilent && earns(kSilent)) keep(command);
    }
    for (const Synchronisation& together : model_.synchronisations) {
      if (earns(together.action)) keep(together);
    }
  }

  void keep(const Command* command) {
    if (kept_.insert(command).second) new_commands_.push_back(command);
  }

  void keep(const Synchronisation& together) {
    if (!kept_together_.insert(&together).second) return;
    for (const auto& [module, action] : together.participants) {
      for (const Command* command : commands_at_[{module, action}]) keep(command);
    }
  }

  void close() {
    while (!new_variables_.empty() || !new_commands_.empty()) {
      for (const int variable : std::exchange(new_variables_, {})) {
        for (const Omission& writer : writers_[variable]) {
          read(writer.update->value);
          keep(writer.command);
        }
      }
      for (const Command* command : std::exchange(new_commands_, {})) {
        read(command->guard);
        for (const Branch& branch : command->branches) {
          read(branch.rate);
          for (const Assignment& transient : branch.transients) read(transient.value);
        }
        for (const Synchronisation* together : partners_[port_of_[command]]) keep(*together);
      }
    }
  }

  // Returns whether there was any.
  bool keep_what_may_be_faulty(const StateBox& declared) {
    for (const Omission& omission : unread() > 0 ? omissions() : std::vector<Omission>()) {
      if (is_harmless(omission, declared)) continue;
      omission.update != nullptr ? read(omission.update->variable) : keep(omission.command);
    }
    return !new_variables_.empty() || !new_commands_.empty();
  }

  const Model& model_;
  std::vector<bool> is_read_;
  std::vector<std::vector<Omission>> writers_;  // By variable.
  std::map<const Command*, Port> port_of_;
  std::map<Port, std::vector<const Command*>> commands_at_;
  std::map<Port, std::vector<const Synchronisation*>> partners_;
  std::set<const Command*> kept_;
  std::set<const Synchronisation*> kept_together_;
  std::vector<int> new_variables_;  // Whose consequences are still to be drawn, like the next.
  std::vector<const Command*> new_commands_;
};

// A sample under which an omission may be faulty gets the whole model.
class ReadVariablesBackend final : public Solver {
 public:
  ReadVariablesBackend(std::unique_ptr<const Problem> whole, const ConeOfInfluence& cone,
                       BackendFactory factory)
      : whole_(std::move(whole)),
        factory_(std::move(factory)),
        omissions_(cone.omissions()),
        unread_(cone.unread()) {
    std::erase_if(omissions_, [&](const Omission& each) {
      return !structural_ && !(each.update == nullptr && each.branch->rate->has_parameter);
    });
    Problem smaller = *whole_;
    smaller.model = cone.smaller_model();
    smaller_ = factory_(smaller);
  }

  [[nodiscard]] bool uses_lanes() const override { return smaller_->uses_lanes(); }
  [[nodiscard]] std::size_t states() const override { return smaller_->states(); }
  [[nodiscard]] bool fits(const Sample& sample) const override {
    return may_omit(sample) && smaller_->fits(sample);
  }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    if (batch.size() == 1 && !may_omit(batch[0])) {
      std::call_once(unreduced_once_, [&] { unreduced_ = factory_(*whole_); });
      return unreduced_->solve_at_once(batch);
    }
    BatchSolution solved = smaller_->solve_at_once(batch);
    solved.summary.add({Algorithm::kUnreadVariables, Stop::kDone, unread_, states()});
    return solved;
  }

 private:
  [[nodiscard]] bool may_omit(const Sample& sample) const {
    if (omissions_.empty()) return true;
    const StateBox declared(whole_->model, sample.values);
    return std::ranges::all_of(omissions_, [&](const Omission& each) { return is_harmless(each, declared); });
  }

  std::unique_ptr<const Problem> whole_;
  BackendFactory factory_;
  bool structural_ = structural_parameter(*whole_).has_value();
  std::vector<Omission> omissions_;  // Those that depend on the sample.
  std::size_t unread_;
  std::unique_ptr<Solver> smaller_;
  mutable std::once_flag unreduced_once_;
  mutable std::unique_ptr<Solver> unreduced_;
};

}  // namespace

// A dropped command is a step that X would count, and may be what keeps a state from being a deadlock.
std::unique_ptr<Solver> without_unread_variables(const Problem& problem, const SolverOptions& options,
                                                 const BackendFactory& factory) {
  const auto is_mentioned = [&](Op op) { return mentions(problem.measures, op); };
  if (!reduces(options) || !problem.has_commands() || has_immediate_edges(problem.model) ||
      !allows_merging_states(problem.measures) ||
      std::ranges::any_of(std::array{Op::kNext, Op::kPathNext, Op::kDeadlock, Op::kInitial}, is_mentioned))
    return factory(problem);
  auto whole = std::make_unique<const Problem>(problem);
  const ConeOfInfluence cone(*whole);
  if (cone.unread() == 0) return factory(problem);
  return std::make_unique<ReadVariablesBackend>(std::move(whole), cone, factory);
}

}  // namespace ratebound
