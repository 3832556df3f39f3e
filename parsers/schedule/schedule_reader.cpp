#include "parsers/schedule/schedule_reader.h"

#include <fmt/format.h>

#include <numbers>

#include "parsers/schedule/profile_table.h"
#include "parsers/text/function_parser.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

std::string name_before_equals(Tokens& tokens, std::string_view what) {
  std::string name = tokens.expect_name(what);
  tokens.expect("=");
  return name;
}

class TimeResolver {
 public:
  TimeResolver(Scope& scope, const std::set<std::string>& given) : scope_(scope), given_(given) {}

  Expr number(const Expr& written, bool reads_time) {
    return written
               ? require_type(resolved(written, reads_time), Type::kReal, reads_time ? "a profile" : "a time")
               : nullptr;
  }

 private:
  Expr resolved(const Expr& written, bool reads_time) {
    if (written->op == Op::kName) return placed_at(meaning_of(written, reads_time), written->where);
    if (written->operands.empty()) return written;
    Node node = *written;
    for (Expr& operand : node.operands) operand = resolved(operand, reads_time);
    return make(std::move(node));
  }

  // A constant that has a profile stands for its own value here.
  Expr meaning_of(const Expr& use, bool reads_time) {
    const std::string& name = use->name;
    if (name == "time" && reads_time) return time_variable();
    if (name == "pi" && !scope_.has_name(name)) return literal(std::numbers::pi);
    if (!scope_.has_name(name) && given_.contains(name))
      scope_.define({.name = name, .type = Type::kReal, .where = use->where});
    const Expr meaning = scope_.resolve(use);
    if (meaning->has_variable || meaning->has_query)
      throw InputError(use->where, fmt::format("'{}' depends on the state, which a schedule cannot", name));
    return rewrite(meaning, [](const Expr& part) { return part->op == Op::kProfile ? literal(1) : nullptr; });
  }

  Scope& scope_;
  const std::set<std::string>& given_;
};

int action_named(const std::string& name, const Location& where, const Model& model) {
  std::vector<std::string> names;
  for (const Synchronisation& together : model.synchronisations) {
    if (together.action != kSilent && names.emplace_back(model.actions[together.action]) == name)
      return together.action;
  }
  throw InputError(where, fmt::format("the model has no action '{}'{}", name, did_you_mean(name, names)));
}

void require_constant(const Profile& profile, const Model& model, int index) {
  std::vector<std::string> constants;
  for (const auto& [name, meaning] : model.names) {
    bool has_it = false;
    visit(meaning, [&](const Expr& part) { has_it |= part->op == Op::kProfile && part->index == index; });
    if (has_it) return;
    if (!meaning->has_variable && name != profile.constant) constants.push_back(name);
  }
  throw InputError(profile.where, fmt::format("the model has no constant '{}'{}", profile.constant,
                                              did_you_mean(profile.constant, constants)));
}

}  // namespace

ScheduleReader::ScheduleReader(const ScheduleRequest& request, std::span<const std::string> constants) {
  for (const ScheduleRequest::Action& written : request.actions) read_actions(written);
  for (const std::string& text : request.profiles) {
    Tokens tokens(make_source(mention(Option::kProfile), text));
    Profile& profile = syntax_.profiles.emplace_back(Profile{.where = tokens.where()});
    profile.constant = name_before_equals(tokens, "a constant's name");
    profile.factor = FunctionParser(tokens).expression();
    if (!tokens.at(TokenKind::kEnd)) tokens.fail("an operator or the end of the profile");
  }
  if (!request.profile_table.empty())
    std::ranges::move(read_profile_table(request.profile_table, constants),
                      std::back_inserter(syntax_.profiles));
}

// After a comma comes another action if a name and "=" do, and else another time.
void ScheduleReader::read_actions(const ScheduleRequest::Action& written) {
  Tokens tokens(make_source(mention(written.is_periodic ? Option::kEvery : Option::kAt), written.text));
  FunctionParser parser(tokens);
  do {
    if (tokens.position() > 0 && !written.is_periodic && !tokens.at("=", 1)) {
      syntax_.actions.back().times.push_back(parser.arithmetic());
      continue;
    }
    TimedAction& timed = syntax_.actions.emplace_back(TimedAction{.where = tokens.where()});
    action_names_.push_back(name_before_equals(tokens, "an action's name"));
    timed.times = {parser.arithmetic()};
    if (written.is_periodic) timed.period = timed.times[0];
    if (written.is_periodic && tokens.accept("from")) timed.times = {parser.arithmetic()};
  } while (tokens.accept(","));
  if (!tokens.at(TokenKind::kEnd))
    tokens.fail(written.is_periodic ? "'from' and the first time, or the end"
                                    : "',' and another time, or the end");
}

void ScheduleReader::add_to(Model& model, Scope& scope, const std::set<std::string>& given) const {
  Schedule schedule = syntax_;
  TimeResolver resolver(scope, given);
  for (std::size_t i = 0; i < schedule.actions.size(); ++i) {
    TimedAction& timed = schedule.actions[i];
    timed.action = action_named(action_names_[i], timed.where, model);
    timed.period = resolver.number(timed.period, false);
    for (Expr& time : timed.times) time = resolver.number(time, false);
  }
  for (int i = 0; i < std::ssize(schedule.profiles); ++i) {
    require_constant(schedule.profiles[i], model, i);
    schedule.profiles[i].factor = resolver.number(schedule.profiles[i].factor, true);
  }
  std::ranges::copy(model.schedule.actions, std::back_inserter(schedule.actions));
  std::ranges::copy(model.schedule.profiles, std::back_inserter(schedule.profiles));
  model.schedule = std::move(schedule);
}

void check_schedule(Problem& problem) {
  Schedule& schedule = problem.model.schedule;
  if (schedule.empty()) return;
  if (has_immediate_edges(problem.model))
    throw InputError("a schedule needs a CTMC, and this is a Markov automaton");
  std::vector<bool> is_read(schedule.profiles.size());
  const auto note = [&](const Expr& expr, const char* forbidden) {
    if (!expr->has_parameter) return;
    visit(expr, [&](const Expr& part) {
      if (part->op != Op::kProfile) return;
      is_read[part->index] = true;
      if (forbidden != nullptr)
        throw InputError(expr->where, fmt::format("'{}' has a profile, so it cannot stand in {}",
                                                  schedule.profiles[part->index].constant, forbidden));
    });
  };
  for_each_expression(problem.model, [&](const Expr& expr, Role role) {
    if (role != Role::kDefinition)
      note(expr, role == Role::kStructure ? "a guard, an update or a range" : nullptr);
  });
  for (const Measure& measure : problem.measures) note(measure.formula, "a property outside R{...}");
  for (const InitialWeight& weight : problem.initial_weights) note(weight.states, "an initial condition");
  for (std::size_t i = 0; i < is_read.size(); ++i) {
    Profile& profile = schedule.profiles[i];
    if (is_read[i]) continue;
    if (!profile.is_own)
      throw InputError(profile.where, fmt::format("no rate or reward reads '{}'", profile.constant));
    profile.factor = literal(1);
  }
  if (std::ranges::count(is_read, true) == 0) schedule.profiles.clear();
}

}  // namespace ratebound
