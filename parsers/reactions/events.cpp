#include "parsers/reactions/events.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxOutcomes = 4096;  // Of one transition.
constexpr std::size_t kMaxRepeatedEvents = 4;

Expr with_values(const Expr& expr, const NewValues& values) {
  return rewrite(expr, [&](const Expr& part) -> Expr {
    if (!part->has_variable) return part;
    return part->op == Op::kVariable && values.contains(part->index) ? values.at(part->index).value : nullptr;
  });
}

void add_variables(const Expr& expr, std::set<int>& variables) {
  visit(expr, [&](const Expr& part) {
    if (part->op == Op::kVariable) variables.insert(part->index);
  });
}

bool overlap(const std::set<int>& some, const std::set<int>& others) {
  return std::ranges::any_of(some, [&](int variable) { return others.contains(variable); });
}

Expr negation(const Expr& condition) { return make(Op::kNot, {condition}, condition->where); }

// A comparison of the time, as "the instant has passed" or its opposite.
struct Passing {
  Expr instant;
  bool is_negated = false;
};

// A horizon at an instant sees the state before it, whereas "time >= 5" holds at 5. So its instant comes
// earlier by a rounding error. A negative instant has passed at the start.
Passing passing_of(const Node& comparison, bool is_whole_trigger) {
  const bool is_left = comparison.operands[0]->op == Op::kTransient;
  const Expr& time = comparison.operands[is_left ? 1 : 0];
  const Op op = comparison.op;
  if (comparison.operands[is_left ? 0 : 1]->op != Op::kTransient || time->has_variable ||
      time->has_transient || op == Op::kNotEqual || (op == Op::kEqual && !is_whole_trigger))
    throw InputError(
        comparison.where,
        "a trigger can only compare the time with a constant, as in time >= 5; for what repeats, write "
        "a reaction, and fire it with " +
            mention(Option::kEvery));
  const bool is_negated = op != Op::kEqual && is_left != (op == Op::kGreater || op == Op::kGreaterEqual);
  const bool is_reached = is_negated == (op == Op::kGreater || op == Op::kLess);
  const Expr instant = real_product(time, literal(is_reached ? 1 - 4 * kTimeResolution : 1));
  if (is_literal(instant)) return {is_reached && instant->number == 0 ? literal(-1) : instant, is_negated};
  return {make(Node{
              .op = Op::kRequire,
              .name = "this trigger's time must lie after the start; time > 0 does",
              .operands = {make(is_reached ? Op::kGreater : Op::kGreaterEqual, {time, literal(0)}), instant},
              .where = comparison.where}),
          is_negated};
}

GuardedChange failed(GuardedChange outcome, const Network::Event& event, const Assignment& any,
                     const std::string& message) {
  outcome.values[any.variable] = {any.variable,
                                  make(Node{.op = Op::kRequire,
                                            .name = message,
                                            .operands = {boolean(false), literal(0, Type::kInt)},
                                            .where = event.where}),
                                  event.where};
  return outcome;
}

}  // namespace

NetworkEvents::NetworkEvents(const Network& network, SymbolTable& symbols, Model& model) {
  for (const Network::Event& event : network.events) {
    if (event.changes.empty()) continue;
    if (event.delay && !is_literal(symbols.number(event.delay), 0))
      throw InputError(
          event.where,
          fmt::format("the event '{}' has a delay, which is not supported, since a Markov chain has no "
                      "memory; trigger it at a time, or let a reaction with that mean delay do its work",
                      event.name));
    Rule& rule = rules_.emplace_back(Rule{&event, symbols.truth(event.trigger)});
    for (const Network::Change& change : event.changes)
      rule.assignments.push_back(symbols.assignment(change));
    if (!event.priority) continue;
    const Expr priority = symbols.number(event.priority);
    if (!is_literal(priority) || std::isnan(priority->number))
      throw InputError(event.where,
                       fmt::format("the priority of the event '{}' must be a fixed number", event.name));
    rule.priority = priority->number;
  }
  std::ranges::stable_sort(rules_, std::greater(),
                           [](const Rule& each) { return each.priority.value_or(-kInfinity); });
  read_clocks(symbols, model);
  for (Rule& rule : rules_) {
    add_variables(rule.trigger, rule.watched);
    rule.touched = rule.watched;
    for (const Assignment& assignment : rule.assignments) {
      rule.written.insert(assignment.variable);
      rule.touched.insert(assignment.variable);
      add_variables(assignment.value, rule.touched);
    }
  }
}

// Fixed instants have a known order, and so share a clock. Each other one gets its own.
void NetworkEvents::read_clocks(SymbolTable& symbols, Model& model) {
  const auto replace_time = [&](const std::function<Expr(const Expr& instant)>& has_passed) {
    std::vector<Expr> triggers;
    triggers.reserve(rules_.size());
    for (const Rule& rule : rules_) {
      triggers.push_back(rewrite(rule.trigger, [&](const Expr& part) -> Expr {
        if (!part->has_transient) return part;
        if (!is_comparison(part->op)) return nullptr;
        const auto [instant, is_negated] = passing_of(*part, part == rule.trigger);
        const Expr passed = is_literal(instant) && instant->number < 0 ? boolean(true) : has_passed(instant);
        return is_negated ? negation(passed) : passed;
      }));
    }
    return triggers;
  };
  std::set<double> fixed;
  replace_time([&](const Expr& instant) {
    if (is_literal(instant)) fixed.insert(instant->number);
    return boolean(false);
  });
  std::map<std::string, Expr> readings;  // By the instant's text, or "" for the fixed ones.
  const auto reading = [&](const Expr& instant) {
    Expr& known = readings[is_literal(instant) ? "" : to_string(instant)];
    if (known) return known;
    Clock& clock = clocks_.emplace_back(Clock{static_cast<int>(model.variables.size())});
    if (!is_literal(instant)) clock.instants = {instant};
    for (const double time : is_literal(instant) ? fixed : std::set<double>())
      clock.instants.push_back(literal(time));
    const Expr none = literal(0, Type::kInt),
               all = literal(static_cast<double>(clock.instants.size()), Type::kInt);
    model.variables.push_back({symbols.fresh_name("clock"), Type::kInt, none, all, none, instant->where});
    const std::string& name = model.variables.back().name;
    return known = model.names[name] = reference(Op::kVariable, clock.variable, Type::kInt, name);
  };
  const std::vector<Expr> triggers = replace_time([&](const Expr& instant) {
    const auto earlier = is_literal(instant) ? std::distance(fixed.begin(), fixed.find(instant->number)) : 0;
    return make(Op::kGreater, {reading(instant), literal(static_cast<double>(earlier), Type::kInt)});
  });
  for (std::size_t i = 0; i < rules_.size(); ++i) rules_[i].trigger = triggers[i];
}

std::vector<GuardedChange> NetworkEvents::outcomes(const GuardedChange& transition,
                                                   const NewValues& known) const {
  Cascade cascade{transition};
  for (const Rule& rule : rules_)
    cascade.triggers.push_back(known.empty() ? rule.trigger : with_values(rule.trigger, known));
  for (const auto& entry : transition.values) cascade.changed.insert(entry.first);
  std::vector<GuardedChange> out;
  look_at_triggers(std::move(cascade), 0, out);
  return out;
}

void NetworkEvents::start(std::vector<Variable>& variables) const {
  if (std::ranges::none_of(rules_, [](const Rule& rule) { return rule.event->fires_at_start; })) return;
  Cascade cascade{{boolean(true)}};
  for (int v = 0; v < std::ssize(variables); ++v) cascade.outcome.values[v] = {v, variables[v].initial};
  for (const Rule& rule : rules_)
    cascade.triggers.push_back(
        rule.event->fires_at_start ? boolean(false) : with_values(rule.trigger, cascade.outcome.values));
  std::vector<GuardedChange> out;
  look_at_triggers(std::move(cascade), 0, out);
  for (const auto& [guard, values] : out) {
    for (const auto& [v, assignment] : values) {
      if (assignment.value != variables[v].initial)
        variables[v].initial =
            make(Op::kIf, {guard, assignment.value, variables[v].initial}, assignment.where);
    }
  }
}

// From rule `first` on. Where a trigger may or may not have turned, the cascade goes both ways.
void NetworkEvents::look_at_triggers(Cascade cascade, std::size_t first,
                                     std::vector<GuardedChange>& out) const {
  const bool is_start = cascade.changed.empty();
  for (std::size_t r = first; r < rules_.size(); ++r) {
    const Rule& rule = rules_[r];
    if (!overlap(rule.watched, cascade.changed) && !(is_start && is_literal(cascade.triggers[r]))) continue;
    const Expr holds = with_values(rule.trigger, cascade.outcome.values);
    const auto is_own = [&](const Due& each) { return each.rule == r; };
    const bool may_lapse = !rule.event->is_persistent && std::ranges::any_of(cascade.due, is_own);
    const Expr turns = may_lapse              ? negation(holds)
                       : is_literal(holds, 0) ? holds
                                              : make(Op::kAnd, {negation(cascade.triggers[r]), holds});
    const auto turn = [&](Cascade& turned) {
      turned.triggers[r] = boolean(!may_lapse);
      if (may_lapse) return static_cast<void>(std::erase_if(turned.due, is_own));
      turned.due.push_back({r, turned.outcome.values});
    };
    cascade.triggers[r] = holds;
    if (is_literal(turns, 1)) turn(cascade);
    if (is_literal(turns)) continue;
    Cascade turned = cascade;
    turn(turned);
    turned.outcome.guard = make(Op::kAnd, {cascade.outcome.guard, turns});
    look_at_triggers(std::move(turned), r + 1, out);
    if (out.size() > kMaxOutcomes)
      throw LimitError(fmt::format("{}: one reaction can set off events in more ways than the limit of {}",
                                   to_string(rule.event->where), kMaxOutcomes));
    cascade.outcome.guard = make(Op::kAnd, {cascade.outcome.guard, negation(turns)});
  }
  let_next_happen(std::move(cascade), out);
}

void NetworkEvents::let_next_happen(Cascade cascade, std::vector<GuardedChange>& out) const {
  if (cascade.due.empty()) return out.push_back(std::move(cascade.outcome));
  const auto first = std::ranges::min_element(cascade.due, {}, &Due::rule);
  const Due next = std::move(*first);
  cascade.due.erase(first);
  const Rule& rule = rules_[next.rule];
  const auto fail = [&](const std::string& message) {
    out.push_back(failed(cascade.outcome, *rule.event, rule.assignments[0], message));
  };
  check_nesting(cascade.happened, rule.event->where);
  if (++cascade.happened > rules_.size() + kMaxRepeatedEvents)
    return fail(fmt::format("the event '{}' and others keep triggering each other", rule.event->name));
  for (const Due& waiting : cascade.due) {
    const Rule& other = rules_[waiting.rule];
    if (rule.priority && rule.priority == other.priority &&
        (overlap(rule.written, other.touched) || overlap(other.written, rule.touched)))
      return fail(
          fmt::format("the events '{}' and '{}' happen together, in an order that is left to chance; give "
                      "them different priorities",
                      rule.event->name, other.event->name));
  }
  const NewValues read = rule.event->reads_at_trigger ? next.at_trigger : cascade.outcome.values;
  for (const auto& [variable, value, where] : rule.assignments)
    cascade.outcome.values[variable] = {variable, with_values(value, read), where};
  cascade.changed = rule.written;
  look_at_triggers(std::move(cascade), 0, out);
}

}  // namespace ratebound
