#include "engine/model/alike_modules.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <unordered_map>

#include "engine/system/hashing.h"

namespace ratebound {
namespace {

// The search stops after numbering this many nodes, which takes about a second.
constexpr std::size_t kMostNumbered = 5'000'000;
constexpr int kNoModule = -1, kSeveralModules = -2;

bool is_associative(Op op) {
  return op == Op::kAnd || op == Op::kOr || op == Op::kAdd || op == Op::kMultiply || op == Op::kMin ||
         op == Op::kMax;
}
bool is_commutative(Op op) {
  return is_associative(op) || op == Op::kEqual || op == Op::kNotEqual || op == Op::kIff;
}

using FormKey = std::vector<std::uint64_t>;

// Gives equal numbers to equal lists, and only to those.
class FormNumbers {
 public:
  std::uint64_t of_list(const FormKey& key) {
    ++work;
    return numbers_.try_emplace(key, numbers_.size() + 1).first->second;
  }
  std::uint64_t of_set(FormKey key) {
    std::ranges::sort(key);
    return of_list(key);
  }

  std::size_t work = 0;

 private:
  struct Hash {
    std::size_t operator()(const FormKey& key) const { return hash_words(key); }
  };
  std::unordered_map<FormKey, std::uint64_t, Hash> numbers_;
};

// What each index becomes.
struct Exchange {
  std::vector<int> modules, variables, actions;
};

// The numbers of a problem's parts after an exchange.
class ExchangedForm {
 public:
  ExchangedForm(const Exchange& exchange, FormNumbers& numbers) : exchange_(exchange), numbers_(numbers) {}

  std::uint64_t of(const Expr& expr) {
    if (!expr) return 0;
    if (const auto known = known_.find(expr.get()); known != known_.end()) return known->second;
    FormKey key;
    add_operands(*expr, key);
    // Operands that need the chain keep their places: S=? [ a ] and S=? [ b ] are each solved by itself.
    if (is_commutative(expr->op) && !expr->has_query) std::ranges::sort(key);
    key.insert(key.end(), {static_cast<std::uint64_t>(expr->op), static_cast<std::uint64_t>(expr->type),
                           std::bit_cast<std::uint64_t>(expr->number),
                           static_cast<std::uint64_t>(
                               expr->op == Op::kVariable ? exchange_.variables[expr->index] : expr->index)});
    return known_[expr.get()] = numbers_.of_list(key);
  }

  std::uint64_t of(const Variable& variable) {
    return numbers_.of_list({static_cast<std::uint64_t>(variable.type), of(variable.low), of(variable.high)});
  }

  std::uint64_t of(const Module& module) {
    return set_of(module.commands, [&](const Command& command) {
      return FormKey{action(command.action), of(command.guard),
                     set_of(command.branches, [&](const Branch& branch) { return key_of(branch); })};
    });
  }

  std::uint64_t of(const Problem& problem) {
    const Model& model = problem.model;
    FormKey key(model.modules.size());
    for (std::size_t m = 0; m < key.size(); ++m) key[exchange_.modules[m]] = of(model.modules[m]);
    key.push_back(set_of(model.synchronisations, [&](const Synchronisation& together) {
      return FormKey{
          action(together.action),
          set_of(together.participants, [&](const Synchronisation::Participant& each) {
            return FormKey{static_cast<std::uint64_t>(exchange_.modules[each.module]), action(each.action)};
          })};
    }));
    const auto item_key = [&](const RewardItem& item) {
      return FormKey{action(item.action), of(item.guard), of(item.value)};
    };
    for (const int structure : rewards_used(problem.measures)) {
      const RewardStructure& reward = model.rewards[structure];
      key.insert(key.end(), {set_of(reward.state_items, item_key), set_of(reward.transition_items, item_key),
                             of(reward.per_transition), of(reward.entered)});
    }
    for (const TimedAction& timed : model.schedule.actions) key.push_back(action(timed.action));
    for (const Expr& value : model.transient_defaults) key.push_back(of(value));
    for (const Measure& measure : problem.measures) key.push_back(of(measure.formula));
    return numbers_.of_list(key);
  }

 private:
  void add_operands(const Node& node, FormKey& key) {
    for (const Expr& operand : node.operands) {
      ++numbers_.work;
      const bool is_flattened = operand->op == node.op && is_associative(node.op) && !node.has_query;
      is_flattened ? add_operands(*operand, key) : key.push_back(of(operand));
    }
  }

  [[nodiscard]] std::uint64_t action(int index) const {
    return index == kSilent ? 0 : 1 + exchange_.actions[index];
  }

  FormKey key_of(const Branch& branch) {
    return {
        of(branch.rate),
        set_of(
            branch.assignments,
            [&](const Assignment& each) {
              return FormKey{static_cast<std::uint64_t>(exchange_.variables[each.variable]), of(each.value)};
            }),
        set_of(branch.transients, [&](const Assignment& each) {
          return FormKey{static_cast<std::uint64_t>(each.variable), of(each.value)};
        })};
  }

  template <class Item, class KeyOf>
  std::uint64_t set_of(const std::vector<Item>& items, const KeyOf& key_of_item) {
    FormKey members(items.size());
    for (std::size_t i = 0; i < items.size(); ++i) members[i] = numbers_.of_list(key_of_item(items[i]));
    return numbers_.of_set(std::move(members));
  }

  const Exchange& exchange_;
  FormNumbers& numbers_;
  std::unordered_map<const Node*, std::uint64_t> known_;
};

std::vector<int> unchanged(std::size_t count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

class SymmetrySearch {
 public:
  explicit SymmetrySearch(const Problem& problem)
      : problem_(problem), model_(problem.model), owned_(model_.modules.size()), actions_(owned_) {
    std::vector<int> owner(model_.variables.size(), kNoModule);
    for (int m = 0; m < std::ssize(model_.modules); ++m) {
      for (const Command& command : model_.modules[m].commands) {
        if (command.action != kSilent && std::ranges::count(actions_[m], command.action) == 0)
          actions_[m].push_back(command.action);
        for (const Branch& branch : command.branches) {
          for (const Assignment& each : branch.assignments)
            owner[each.variable] =
                owner[each.variable] == kNoModule || owner[each.variable] == m ? m : kSeveralModules;
        }
      }
    }
    for (int variable = 0; variable < std::ssize(owner); ++variable) {
      if (owner[variable] >= 0) owned_[owner[variable]].push_back(variable);
    }
  }

  std::vector<AlikeModules> run() {
    std::map<std::uint64_t, std::vector<int>> by_shape;
    for (int m = 0; m < std::ssize(owned_) && numbers_.work < kMostNumbered; ++m) {
      if (!owned_[m].empty()) by_shape[shape_of(m)].push_back(m);
    }
    std::vector<AlikeModules> found;
    for (const auto& entry : by_shape) {
      for (const std::vector<int>& modules : classes_among(entry.second)) {
        if (modules.size() < 2) continue;
        AlikeModules& alike = found.emplace_back();
        for (const int m : modules) alike.push_back(owned_[m]);
      }
    }
    return found;
  }

 private:
  // The same for alike modules: their own variables count by position, and all others and all actions as one.
  std::uint64_t shape_of(int m) {
    Exchange blurred{{}, std::vector(model_.variables.size(), -1), std::vector(model_.actions.size(), 0)};
    for (int i = 0; i < std::ssize(owned_[m]); ++i) blurred.variables[owned_[m][i]] = i;
    ExchangedForm form(blurred, numbers_);
    FormKey key{form.of(model_.modules[m])};
    for (const int variable : owned_[m]) key.push_back(form.of(model_.variables[variable]));
    return numbers_.of_list(key);
  }

  // One exchange and one rotation give every order. So do the exchanges of the first with each other.
  std::vector<std::vector<int>> classes_among(const std::vector<int>& modules) {
    if (modules.size() > 2 && can_rotate({modules[0], modules[1]}) && can_rotate(modules)) return {modules};
    std::vector<std::vector<int>> classes;
    for (const int m : modules) {
      const auto own = std::ranges::find_if(classes, [&](const std::vector<int>& each) {
        return can_rotate({each[0], m});
      });
      own == classes.end() ? classes.push_back({m}) : own->push_back(m);
    }
    return classes;
  }

  // Whether each of these modules can take the place of the next. Their own actions go with
  // them, in their order.
  bool can_rotate(const std::vector<int>& cycle) {
    if (numbers_.work >= kMostNumbered) return false;
    Exchange exchange{unchanged(owned_.size()), unchanged(model_.variables.size()),
                      unchanged(model_.actions.size())};
    if (original_ == 0) original_ = ExchangedForm(exchange, numbers_).of(problem_);
    std::vector<std::size_t> users(model_.actions.size());
    for (const int m : cycle) {
      for (const int action : actions_[m]) ++users[action];
    }
    const auto own_actions = [&](int m) {
      std::vector<int> own = actions_[m];
      std::erase_if(own, [&](int action) { return users[action] > 1; });
      return own;
    };
    for (std::size_t i = 0; i < cycle.size(); ++i) {
      const int from = cycle[i], to = exchange.modules[from] = cycle[(i + 1) % cycle.size()];
      for (std::size_t v = 0; v < owned_[from].size(); ++v)
        exchange.variables[owned_[from][v]] = owned_[to][v];
      const std::vector<int> before = own_actions(from), after = own_actions(to);
      if (before.size() != after.size()) return false;
      for (std::size_t a = 0; a < before.size(); ++a) exchange.actions[before[a]] = after[a];
    }
    return ExchangedForm(exchange, numbers_).of(problem_) == original_;
  }

  const Problem& problem_;
  const Model& model_;
  std::vector<std::vector<int>> owned_, actions_;  // By module.
  FormNumbers numbers_;
  std::uint64_t original_ = 0;
};

}  // namespace

bool mentions(std::span<const Measure> measures, Op op) {
  return std::ranges::any_of(measures,
                             [&](const Measure& each) { return find_operator(each.formula, op) != nullptr; });
}

bool allows_merging_states(std::span<const Measure> measures) {
  bool counts_states = false;
  for (const Measure& measure : measures) {
    visit(measure.formula, [&](const Expr& part) {
      const auto filter = static_cast<Filter>(part->index);
      counts_states =
          counts_states || (part->op == Op::kFilter && filter != Filter::kMin && filter != Filter::kMax &&
                            filter != Filter::kForAll && filter != Filter::kExists);
    });
  }
  return !counts_states;
}

// The initial states need not be symmetric themselves, unless a measure asks which they are.
std::vector<AlikeModules> find_alike_modules(const Problem& problem) {
  if (!problem.has_commands() || problem.model.modules.size() < 2 ||
      !allows_merging_states(problem.measures) || mentions(problem.measures, Op::kInitial) ||
      has_immediate_edges(problem.model))
    return {};
  return SymmetrySearch(problem).run();
}

}  // namespace ratebound
