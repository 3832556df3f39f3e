#include "parsers/openpsa/value_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "engine/model/limits.h"
#include "parsers/openpsa/deviates.h"
#include "parsers/openpsa/operators.h"
#include "parsers/text/nesting_guard.h"

namespace ratebound {
namespace {

bool is_plain_number(const XmlElement& xml) { return xml.tag == "float" || xml.tag == "int"; }

// The c of a time c t, or null.
Expr pace_of(const Expr& time) {
  if (time->op == Op::kVariable) return literal(1);
  if (std::ranges::count_if(time->operands, [](const Expr& operand) { return operand->has_variable; }) != 1 ||
      (time->op != Op::kMultiply && (time->op != Op::kDivide || time->operands[1]->has_variable)))
    return nullptr;
  std::vector<Expr> operands = time->operands;
  Expr& inner = *std::ranges::find_if(operands, [](const Expr& operand) { return operand->has_variable; });
  inner = pace_of(inner);
  return inner ? make(time->op, std::move(operands)) : nullptr;
}

// From the arguments of a <periodic-test> but its last.
void set_tests(const XmlElement& xml, const std::vector<Expr>& x, Element& event) {
  event.rate = x[0];
  event.is_hidden = true;
  event.is_renewed = x.size() == 3;
  if (x.size() <= 4) {
    event.repair = event.is_renewed ? nullptr : x[1];
    event.test = {x[x.size() - 2], x.back()};
    return;
  }
  if (!is_literal(x[7], 0) && !is_literal(x[7], 1))
    xml.children[7]->fail("expected true or false here: whether the component is available during its test");
  event.repair = x[2];
  event.test = {.period = x[3],
                .first = x[4],
                .duration = x[6],
                .rate_during = x[1],
                .damage = x[5],
                .coverage = x[8],
                .bad_repair = x[9],
                .is_available = is_literal(x[7], 1) || is_literal(x[6], 0)};
}

}  // namespace

MefValueReader::MefValueReader(const MefDefinitions& definitions, const Overrides& overrides,
                               ParsedModel& parsed)
    : definitions_(definitions), overrides_(overrides), parsed_(parsed) {
  for (const MefDefinition& parameter : definitions.parameters())
    parameter_names_[&parameter] = new_name(parameter.name);
}

void MefValueReader::mark_probability(const Expr& value) {
  if (value->op == Op::kParameter) parsed_.constants[value->index].meaning = Meaning::kProbability;
}

void MefValueReader::set_probability(Element& event, const Expr& value) {
  mark_probability(value);
  event.probability = value->has_parameter ? make(Op::kMin, {value, literal(1)}) : value;
  if (value->has_parameter) event.uncapped = value;
}

// One that properties and options can spell.
std::string MefValueReader::new_name(const std::string& wanted) {
  std::string stem = wanted;
  std::ranges::replace_if(
      stem, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; }, '_');
  std::string name = stem;
  for (int number = 2; !taken_.insert(name).second; ++number) name = fmt::format("{}_{}", stem, number);
  return name;
}

Expr MefValueReader::settable(const std::string& name, const Location& where, const Expr& value) {
  if (value->has_variable) return value;
  return parsed_.model.names[name] = overrides_.apply({name, value->type, where}, value, parsed_.constants);
}

Expr MefValueReader::open_parameter(const std::string& name, const Location& where) {
  parsed_.constants.push_back({name, Type::kReal, where});
  return parsed_.model.names[name] =
             reference(Op::kParameter, static_cast<int>(parsed_.constants.size() - 1), Type::kReal, name);
}

Expr MefValueReader::value_of(const XmlElement& xml, const MefDefinition& owner) {
  const NestingGuard guard(depth_, xml.where);
  const auto [entry, is_new] = values_.try_emplace(&xml);
  if (!is_new && !entry->second) xml.fail(fmt::format("the definition of '{}' is cyclic", owner.name));
  if (!is_new) return entry->second;
  try {
    const std::size_t tests_before = path_tests_;
    Expr value = entry->second = read_value(xml, owner);
    units_.check(xml, owner);
    if (path_tests_ != tests_before) values_.erase(entry);  // It has another value on another path.
    return value;
  } catch (const InputError&) {  // Another event may need it too.
    values_.erase(entry);
    throw;
  }
}

Expr MefValueReader::read_value(const XmlElement& xml, const MefDefinition& owner) {
  if (xml.tag == "define-parameter") return parameter_value(owner);
  if (is_deviate(xml)) return deviate_value(xml, owner);
  if (xml.tag == "switch") return switch_value(xml, owner);
  if (is_plain_number(xml) || xml.tag == "bool" || xml.tag == "parameter" || is_mission_time(xml))
    xml.require_children(0, 0);
  if (is_plain_number(xml)) return literal(xml.number("value"), Type::kReal, xml.where);
  if (const std::optional<bool> truth = constant_truth(xml)) return boolean(*truth, xml.where);
  if (is_mission_time(xml)) {
    const Expr hours = reference(Op::kVariable, 0, Type::kReal, "time", xml.where);
    return hours_of_mission_time(xml) == 1 ? hours
                                           : make(Op::kDivide, {hours, literal(hours_of_mission_time(xml))});
  }
  if (xml.tag == "parameter") {
    const MefDefinition& parameter = definitions_.parameter(xml, owner.path);
    return value_of(*parameter.xml, parameter);
  }
  if (xml.tag == "test-initiating-event" || xml.tag == "test-functional-event") {
    if (!holds_on_path_)
      xml.fail(fmt::format("<{}> is supported only within an event tree's instructions", xml.tag));
    ++path_tests_;
    return boolean(holds_on_path_(xml));
  }
  parsed_.has_tests |= xml.tag == "periodic-test";
  return apply_mef_operator(xml, arguments_of(xml, owner, false));
}

std::vector<Expr> MefValueReader::arguments_of(const XmlElement& xml, const MefDefinition& owner,
                                               bool is_law) {
  std::vector<Expr> x;
  for (const XmlElement* child : xml.children) x.push_back(as_number(value_of(*child, owner)));
  const std::string_view dimensions = dimensions_of(xml);
  const std::vector<double> factors = units_.factors_for(xml, owner);
  for (std::size_t i = 0; i < dimensions.size(); ++i) {
    const bool is_scale = xml.tag == "Weibull" && i == 0;
    if (is_law && (dimensions[i] == 'r' || is_scale) && is_plain_number(*xml.children[i])) {
      const char* suffix = is_scale                     ? "_scale"
                           : dimensions.find('r') == i  ? "_rate"
                           : dimensions.rfind('r') == i ? "_repair"
                                                        : "_test_rate";
      x[i] = settable(new_name(owner.name + suffix), xml.children[i]->where, x[i]);
    }
    if (is_law && dimensions[i] == 't' && xml.tag == "periodic-test" && dimensions.find('t') == i &&
        is_plain_number(*xml.children[i])) {
      const bool starts_alike = is_literal(x[i + 1], x[i]->number);
      x[i] = settable(new_name(owner.name + "_test"), xml.children[i]->where, x[i]);
      if (starts_alike) x[i + 1] = x[i];
    }
    if (dimensions[i] == '-' && xml.tag != "Weibull") mark_probability(x[i]);
    if (dimensions[i] == 't' && (xml.tag != "Weibull" || i + 1 == dimensions.size())) {
      visit(x[i], [&](const Expr& part) {
        if (part->op == Op::kParameter) parsed_.constants[part->index].meaning = Meaning::kSchedule;
      });
    }
    if (factors[i] != 1) x[i] = make(Op::kMultiply, {x[i], literal(factors[i])});
  }
  return x;
}

Expr MefValueReader::parameter_value(const MefDefinition& parameter) {
  const XmlElement& body = parameter.xml->only_child();
  const Expr value = value_of(body, parameter);
  return is_deviate(body) ? value : settable(parameter_names_.at(&parameter), parameter.xml->where, value);
}

Expr MefValueReader::switch_value(const XmlElement& xml, const MefDefinition& owner) {
  xml.require_children(1, kMaxNesting);
  Expr value = as_number(value_of(*xml.children.back(), owner));
  for (std::size_t i = xml.children.size() - 1; i-- > 0;) {
    const XmlElement& branch = *xml.children[i];
    if (branch.tag != "case")
      branch.fail("expected <case> here; only the last value of a <switch> stands alone");
    branch.require_children(2, 2);
    const Expr condition = make(Op::kNotEqual, {as_number(value_of(*branch.children[0], owner)), literal(0)});
    value = make(Op::kIf, {condition, as_number(value_of(*branch.children[1], owner)), value});
  }
  return value;
}

Expr MefValueReader::deviate_value(const XmlElement& xml, const MefDefinition& owner) {
  const bool is_whole_parameter = parameter_names_.contains(&owner) && owner.xml->children[0] == &xml;
  const std::string name = is_whole_parameter ? parameter_names_.at(&owner) : new_name(owner.name);
  std::vector<Expr> arguments;
  for (const XmlElement* child : deviate_arguments(xml)) arguments.push_back(constant_value(*child, owner));
  const Expr mean = mean_of_deviate(xml, arguments);
  if (overrides_.fixed.contains(name) || overrides_.uncertain.contains(name))
    return open_parameter(name, xml.where);

  // A constant that is open only so that it can vary keeps its own value here.
  std::vector<Expr> own_values;
  for (const Parameter& constant : parsed_.constants)
    own_values.push_back(overrides_.fixed.contains(constant.name) ||
                                 overrides_.uncertain.contains(constant.name)
                             ? nullptr
                             : constant.defined_as);
  std::vector<double> numbers;
  for (const Expr& argument : arguments) {
    const Expr value = substitute(argument, own_values);
    if (is_literal(value)) numbers.push_back(value->number);
  }
  if (numbers.size() == arguments.size()) {
    parsed_.distributions.push_back({name, distribution_of_deviate(xml, numbers), to_string(xml.where)});
  } else if (overrides_.draws) {
    xml.fail(
        fmt::format("the arguments of the deviate '{0}' are set or uncertain themselves, which is not "
                    "supported; give it a distribution with {1}",
                    name, mention(Option::kParam, "'" + name + "=...'")));
  }
  return overrides_.draws ? open_parameter(name, xml.where) : parsed_.model.names[name] = mean;
}

Expr MefValueReader::constant_value(const XmlElement& xml, const MefDefinition& owner) {
  const Expr value = value_of(xml, owner);
  if (value->has_variable) xml.fail("this value must not depend on the <system-mission-time/>");
  return as_number(value);
}

Expr MefValueReader::value_on_path(const XmlElement& xml, const MefDefinition& owner, PathTest holds) {
  holds_on_path_ = std::move(holds);
  try {
    Expr value = as_number(value_of(xml, owner));
    holds_on_path_ = nullptr;
    return value;
  } catch (const InputError&) {
    holds_on_path_ = nullptr;
    throw;
  }
}

// A built-in whose last argument is a multiple of the time, and whose others are constant, is a law. The
// multiple speeds up its rates and shortens its times.
bool MefValueReader::read_built_in(const XmlElement& xml, const MefDefinition& owner, Element& event) {
  const std::string_view dimensions = dimensions_of(xml);
  if (dimensions.empty()) return false;
  std::vector<Expr> x = arguments_of(xml, owner, false);
  const Expr pace = pace_of(x.back());
  if (!pace || is_literal(pace, 0) ||
      std::any_of(x.begin(), x.end() - 1, [](const Expr& each) { return each->has_variable; }))
    return false;
  x = arguments_of(xml, owner, true);
  x.pop_back();
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (dimensions[i] != '-' && !is_literal(pace, 1))
      x[i] = make(dimensions[i] == 'r' ? Op::kMultiply : Op::kDivide, {x[i], pace});
  }
  if (xml.tag == "exponential") {
    event.rate = x[0];
  } else if (xml.tag == "GLM") {
    if (!is_literal(x[0], 0)) set_probability(event, x[0]);
    event.rate = x[1];
    event.repair = x[2];
  } else if (xml.tag == "Weibull") {
    event.law = Law::kWeibull;
    event.arguments = std::move(x);
  } else {
    set_tests(xml, x, event);
  }
  return true;
}

Element MefValueReader::event_with(const XmlElement* value, const MefDefinition& owner) {
  Element event{.name = owner.name, .rate = literal(0), .dormancy = literal(1), .where = owner.xml->where};
  if (value == nullptr) {
    set_probability(event, open_parameter(new_name(owner.name), event.where));
    return event;
  }
  // A parameter may stand for a built-in.
  const XmlElement* body = value;
  const MefDefinition* holder = &owner;
  for (std::size_t depth = 0; body->tag == "parameter" && depth < kMaxNesting; ++depth) {
    holder = &definitions_.parameter(*body, holder->path);
    body = &holder->xml->only_child();
  }
  if (const auto known = laws_.find(body); known != laws_.end() || read_built_in(*body, *holder, event)) {
    Element copy = known == laws_.end() ? laws_[body] = event : known->second;
    copy.name = event.name;
    copy.where = event.where;
    return copy;
  }
  const Expr probability = as_number(value_of(*value, owner));
  if (probability->has_variable) {
    event.law = Law::kFormula;
    event.arguments = {probability};
  } else {
    set_probability(event, is_plain_number(*value) ? settable(new_name(owner.name), event.where, probability)
                                                   : probability);
  }
  return event;
}

Element MefValueReader::house_event(const MefDefinition& house) {
  house.xml->require_children(0, 1);
  const std::optional<bool> truth =
      house.xml->children.empty() ? false : constant_truth(*house.xml->children[0]);
  if (!truth) house.xml->children[0]->fail("expected <constant> as the value of a house event");
  const Expr value = settable(new_name(house.name), house.xml->where, boolean(*truth));
  return {.name = house.name,
          .rate = literal(0),
          .dormancy = literal(1),
          .probability = as_number(value),
          .where = house.xml->where,
          .is_helper = true};
}

}  // namespace ratebound
