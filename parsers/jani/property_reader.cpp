#include "parsers/jani/property_reader.h"

#include <fmt/format.h>

#include <set>

#include "engine/model/range.h"

namespace ratebound {
namespace {

using Accumulation = std::set<std::string>;

class PropertyReader {
 public:
  PropertyReader(const JaniScope& globals, Model& model) : globals_(globals), model_(model) {
    reader_.other_operator = [this](const JsonValue& json) { return property_operator(json); };
  }

  Expr read_whole(const JsonValue& json) {
    root_ = &json;
    return read(json);
  }

 private:
  Expr read(const JsonValue& json) { return reader_.read(json, globals_); }
  Expr condition(const JsonValue& json) {
    return reader_.read(json, globals_, Type::kBool, "a state formula");
  }
  static Expr negated(const Expr& formula) { return make(Op::kNot, {formula}, formula->where); }

  Expr property_operator(const JsonValue& json) {
    const std::string& op = json.at("op").text();
    if (op == "initial" || op == "deadlock")
      return make(op == "initial" ? Op::kInitial : Op::kDeadlock, {}, json.where);
    if (op == "filter") return filter(json);
    if (op == "Emin" || op == "Emax") return expectation(json);
    if (op == "Smin" || op == "Smax") return long_run(json);
    if (op == "U" || op == "W" || op == "R" || op == "F" || op == "G") {
      json.fail(fmt::format("LTL is not supported: \"{}\" must stand directly under Pmin or Pmax", op));
    }
    if (op != "Pmin" && op != "Pmax") return nullptr;
    json.allow_only({"op", "exp"});
    return probability(json.at("exp"));
  }

  Expr filter(const JsonValue& json) {
    static const std::map<std::string, Filter> functions{
        {"min", Filter::kMin},     {"max", Filter::kMax},       {"sum", Filter::kSum},
        {"avg", Filter::kAverage}, {"count", Filter::kCount},   {"∀", Filter::kForAll},
        {"∃", Filter::kExists},    {"argmin", Filter::kArgMin}, {"argmax", Filter::kArgMax},
        {"values", Filter::kState}};
    json.allow_only({"op", "fun", "values", "states"});
    const JsonValue& function = json.at("fun");
    if (!functions.contains(function.text()))
      function.fail(fmt::format("the filter \"{}\" is not supported", function.text()));
    const bool is_outermost = &json == root_;
    Expr values = read(json.at("values"));
    const Expr states = condition(json.at("states"));
    // The values of the initial states are what a formula means anyway, also under an initial distribution.
    if (is_outermost && function.text() == "values" && states->op == Op::kInitial) return values;
    return make(Op::kFilter, {values, states}, json.where, static_cast<int>(functions.at(function.text())));
  }

  Expr probability(const JsonValue& path) {
    const std::string op = path.kind == JsonValue::Kind::kObject ? path.at("op").text() : "";
    const bool is_unary = op == "F" || op == "G";
    if (!is_unary && op != "U" && op != "W" && op != "R") {
      path.fail("LTL is not supported: expected one of U, W, R, F and G over state formulas");
    }
    is_unary ? path.allow_only({"op", "exp", "time-bounds"})
             : path.allow_only({"op", "left", "right", "time-bounds"});
    Expr from = literal(0), to = literal(kInfinity);
    if (const JsonValue* bounds = path.find("time-bounds")) {
      bounds->allow_only({"lower", "upper", "lower-exclusive", "upper-exclusive"});
      if (const JsonValue* lower = bounds->find("lower")) from = read(*lower);
      if (const JsonValue* upper = bounds->find("upper")) to = read(*upper);
      if (bounds->flag("lower-exclusive") || bounds->flag("upper-exclusive")) {
        to = make(Node{.op = Op::kRequire,
                       .name = "this time interval is empty",
                       .operands = {make(Op::kLess, {from, to}), to},
                       .where = bounds->where});
      }
      // Past time 0, the left side has to hold in the first state too, even if the right side does.
      if (bounds->flag("lower-exclusive") && !is_unary) {
        from = make(Node{.op = Op::kRequire,
                         .name = "an exclusive lower time bound of 0 on \"" + op + "\" is not supported",
                         .operands = {make(Op::kGreater, {from, literal(0)}), from},
                         .where = bounds->where});
      }
    }
    const Expr a = is_unary ? boolean(true) : condition(path.at("left"));
    const Expr b = condition(path.at(is_unary ? "exp" : "right"));
    const auto until = [&](Op kind, const Expr& left, const Expr& right) {
      return make(kind, {left, right, from, to}, path.where);
    };
    if (op == "G") return until(Op::kNotUntil, a, negated(b));
    if (op == "R") return until(Op::kNotUntil, negated(a), negated(b));
    if (op == "W")
      return until(Op::kNotUntil, make(Op::kAnd, {a, negated(b)}), make(Op::kAnd, {negated(a), negated(b)}));
    return until(Op::kUntil, a, b);
  }

  static Accumulation accumulation(const JsonValue& json) {
    Accumulation kinds;
    for (const JsonValue* kind : json.list("accumulate")) {
      if (kind->text() != "time" && kind->text() != "steps" && kind->text() != "exit") {
        kind->fail(fmt::format("accumulating on \"{}\" is not supported", kind->text()));
      }
      kinds.insert(kind->text());
    }
    return kinds;
  }

  // "steps" reads a variable after the transition. So it gets a transient twin, which every
  // update of it sets too.
  Expr after_transition(const Expr& variable) {
    const auto [entry, added] =
        twins_.try_emplace(variable->index, static_cast<int>(model_.transient_defaults.size()));
    if (added) {
      model_.transient_defaults.push_back(variable);
      for (Module& module : model_.modules) {
        for (Command& command : module.commands) {
          for (Branch& branch : command.branches) {
            for (const Assignment& update : branch.assignments) {
              if (update.variable == variable->index)
                branch.transients.push_back({entry->second, update.value, update.where});
            }
          }
        }
      }
    }
    return reference(Op::kTransient, entry->second, variable->type, variable->name + "'");
  }

  int add_reward(const JsonValue& json, const Accumulation& kinds) {
    const Expr in_state = ExpressionReader().read(json, globals_, Type::kReal, "a reward");
    RewardStructure reward{.is_internal = true};
    if (kinds.contains("time")) reward.state_items.push_back({.guard = boolean(true), .value = in_state});
    if (kinds.contains("exit")) reward.per_transition = in_state;
    if (kinds.contains("steps")) {
      ExpressionReader on_step;
      on_step.meaning = [&](const JaniSymbol& symbol) -> Expr {
        if (symbol.transient >= 0)
          return reference(Op::kTransient, symbol.transient, symbol.type, "transient");
        return symbol.in_state->op == Op::kVariable ? after_transition(symbol.in_state) : nullptr;
      };
      const Expr earned = on_step.read(json, globals_, Type::kReal, "a reward");
      reward.per_transition =
          reward.per_transition ? make(Op::kAdd, {reward.per_transition, earned}, json.where) : earned;
    }
    model_.rewards.push_back(std::move(reward));
    return static_cast<int>(model_.rewards.size()) - 1;
  }

  Expr expectation(const JsonValue& json) {
    json.allow_only({"op", "exp", "accumulate", "reach", "time-instant"});
    const JsonValue *goal = json.find("reach"), *instant = json.find("time-instant");
    const Accumulation kinds = accumulation(json);
    if (goal != nullptr && instant != nullptr)
      json.fail("\"reach\" together with \"time-instant\" is not supported");
    if (kinds.empty() && instant == nullptr)
      json.fail("an expected value with neither \"accumulate\" nor \"time-instant\" is not supported");
    if (kinds.empty())
      return make(Op::kRewardAt, {read(*instant)}, json.where, add_reward(json.at("exp"), {"time"}));
    const int reward = add_reward(json.at("exp"), kinds);
    if (goal != nullptr) return make(Op::kRewardUntil, {condition(*goal)}, json.where, reward);
    return make(Op::kRewardUpTo, {instant != nullptr ? read(*instant) : literal(kInfinity)}, json.where,
                reward);
  }

  Expr long_run(const JsonValue& json) {
    json.allow_only({"op", "exp", "accumulate"});
    const Expr value = read(json.at("exp"));
    const Accumulation kinds = accumulation(json);
    if (value->type == Type::kBool && (kinds.empty() || kinds == Accumulation{"time"}))
      return make(Op::kLongRun, {value}, json.where);
    return make(Op::kRewardLongRun, {}, json.where,
                add_reward(json.at("exp"), kinds.empty() ? Accumulation{"steps", "time"} : kinds));
  }

  const JaniScope& globals_;
  Model& model_;
  ExpressionReader reader_;
  std::map<int, int> twins_;
  const JsonValue* root_ = nullptr;
};

}  // namespace

Expr read_jani_property(const JsonValue& json, const JaniScope& globals, Model& model) {
  return PropertyReader(globals, model).read_whole(json);
}

}  // namespace ratebound
